Minimize
 obj: + 9 x1 + 2 x2 + 0 x3 + 4 x4
Subject To
 c1: - 4 x2 + x3 <= 0
 c2: + 3 x3 + 3 x1 <= 6
 c3: + 2 x4 + 2 x3 + 2 x1 = 22
Bounds
 0 <= x1 <= 10
 0 <= x3 <= 4
 0 <= x4 <= 11
Binary
 x2
General
 x4
End
