Minimize
 obj: + 0 x1 + 0 x2
Subject To
 c1: + 3 x1 = -29.41
Bounds
 x1 free
 x2 = 4
General
 x2
End
