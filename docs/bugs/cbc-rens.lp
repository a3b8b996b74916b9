Minimize
 obj: - 6 x1 - 10 x2 - 10 x3
Subject To
 c1: + 2 x1 + 4 x2 + 3 x3 <= 16
Bounds
 0 <= x3 <= 5
Binary
 x1 x2
End
