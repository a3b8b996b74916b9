Minimize
 obj: - x1 - x2 - 6 x3 - 6 x4 - 5 x5 - 5 x6
Subject To
 c1: + x1 + 5 x3 + 2 x5 <= 7
 c2: + x2 + 5 x4 + 2 x6 <= 7
 c3: + x3 + x4 <= 1
 c4: + x5 + x6 <= 1
Binary
 x1 x2 x3 x4 x5 x6
End
