NAME          knobhunt
ROWS
 N  obj
 G  c1
 L  c2
 G  c3
 G  c4
 G  c5
 L  c6
 G  c7
 G  c8
COLUMNS
    x1        c2                  -2
    x1        c3                   5
    x1        c4                  -1
    x1        c5                   2
    x1        c6                   5
    x1        c8                   4
    x2        c1                   4
    x2        c2                  -2
    x2        c7                   1
RHS
    RHS       c1                   2
    RHS       c2                 -44
    RHS       c3                  97
    RHS       c4                 -20
    RHS       c5                  40
    RHS       c6                 100
    RHS       c7                   2
    RHS       c8                  80
BOUNDS
 UP BND       x1                  20
 UP BND       x2                   2
ENDATA
