Minimize
 obj: - 2 x1 + 0 x2
Subject To
 c1: - 100 x2 <= -20
Binary
 x2
End
