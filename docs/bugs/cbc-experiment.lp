Minimize
 obj: + 6 x1 + 6 x2 + 3 x3 + 4 x4 + 4 x5 + 10 x6 + 5 x7 + 8 x8
Subject To
 c1: + x3 + x4 = 1
 c2: + x1 + x6 = 1
 c3: + x2 + x8 = 1
 c4: + x2 + x4 = 1
 c5: + x2 + x4 = 1
 c6: + x3 + x4 = 1
 c7: - x5 - x7 >= -1
 c7_upper: - x5 - x7 <= 8
Binary
 x1 x2 x3 x4 x5 x6 x7 x8
End
