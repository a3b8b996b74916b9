Minimize
 obj: + 0 x1 + 0 x2 + 0 x3 + 0 x4 + 0 x5 + 0 x6 + 0 x7 + 10 x8 + 0 x9 + 0 x10
Subject To
 c1: - 6 x6 - 5 x7 + 9 x9 + 6 x10 <= 6
 c2: - 9 x1 - 6 x3 + 8 x4 + 5 x7 + 7 x10 = 71
 c3: - 10 x5 - 8 x7 + 8 x9 >= -53
 c4: - 5 x1 - 6 x2 + 2 x6 - 8 x9 <= 18
 c5: - 8 x5 - 4 x7 - 8 x9 >= -75
 c6: + 3 x1 - 8 x5 - 4 x7 - 8 x9 <= -71
 c7: - x2 + 5 x4 - 9 x6 + 8 x7 - 5 x8 - 10 x10 = 24
Bounds
 -8 <= x2 <= -7
 0 <= x5 <= 3
 0 <= x7 <= 10
 0 <= x8 <= 5
 -5 <= x9 <= 5
 0 <= x10 <= 10
Binary
 x1 x3 x4 x6
General
 x7 x8 x9 x10
End
