Minimize
 obj: - 3 x1 - 3 x2 - 7 x3 - 2 x4 - 2 x5 - 5 x6 - 4 x7
Subject To
 c1: + 2 x1 + 8 x2 + 10 x4 + 3 x5 <= 18
 c2: + 12 x2 + 3 x5 + 7 x6 + 12 x7 >= -15
 c3: + x3 + x5 <= 1
 c4: + x2 - x4 <= 0
 c5: + 10 x1 + 6 x6 + 7 x7 <= -6
 c6: + 5 x1 + 8 x2 + 7 x3 + 4 x4 + 4 x6 <= 21
Bounds
 0 <= x6 <= 2
 -3 <= x7 <= -2
Binary
 x1 x2 x3 x4 x5
General
 x6 x7
End
