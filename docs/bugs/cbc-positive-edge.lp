Minimize
 obj: + 0 x1
Subject To
 c1: + 2 x1 >= 9
Bounds
 0 <= x1 <= 5
General
 x1
End
