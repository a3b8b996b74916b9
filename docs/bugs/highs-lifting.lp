Minimize
 obj: + 8 x1 + 0 x2 + x3 + 7 x4
Subject To
 c1: - 8 x1 + x2 <= 0
 c2: + x2 - 2 x3 - 200 x4 <= -16
 c3: + 2 x2 + x3 >= 10
Bounds
 0 <= x2 <= 5
Binary
 x1 x4
General
 x2
End
