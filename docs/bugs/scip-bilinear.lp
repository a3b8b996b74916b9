Minimize
 obj: - x1 - 8 x2 - 3 x3
Subject To
 c1: + 12 x1 + 8 x2 + 8 x3 <= 18
Binary
 x1 x2 x3
End
