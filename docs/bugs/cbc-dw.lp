Minimize
 obj: + 0 x1
Subject To
Binary
 x1
End
