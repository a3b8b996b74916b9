Minimize
 obj: + 0 x1 + 0 x2 + 0 x3 + 0 x4
Subject To
 c1: - 4 x1 <= -8
 c2: - 1.27 x1 - 2 x4 = -11.27
Bounds
 0 <= x2 <= 20
 -6 <= x3 <= -4
 0 <= x4 <= 4
General
 x2 x3
End
