Minimize
 obj: + 0 x1 + 0 x2
Subject To
 c1: + 2 x1 + 3 x2 >= -2
 c2: + 2 x1 + 3 x2 <= 7
Bounds
 0 <= x1 <= 10
Binary
 x2
General
 x1
End
