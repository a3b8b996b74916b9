Minimize
 obj: + 0 x1 + 0 x2 + 0 x3 + 0 x4
Subject To
 c1: + x2 + x3 + x4 = 1
 c2: + x1 + x4 = 1
 c3: + x1 + x3 = 1
Binary
 x1 x2 x3 x4
End
