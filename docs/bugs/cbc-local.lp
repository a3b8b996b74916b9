Maximize
 obj: - x1 - 7 x2
Subject To
 c1: - 2 x1 - 200 x2 <= -21
Binary
 x2
End
