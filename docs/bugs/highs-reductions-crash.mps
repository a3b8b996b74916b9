NAME          knobhunt
ROWS
 N  obj
 G  c1
 L  c2
 L  c3
 G  c4
 G  c5
 G  c6
COLUMNS
    x1        c1                   2
    x1        c2                   5
    x1        c3                  -2
    x1        c4                  -1
    x1        c5                  -4
    x1        c6                   4
    x2        obj                  4
    x2        c1                   4
    x2        c2                   5
    x2        c3                  -2
    x2        c4                  -2
    x2        c5                   1
RHS
    RHS       c1                  42
    RHS       c2                 110
    RHS       c3                 -44
    RHS       c4                 -24
    RHS       c5                 -78
    RHS       c6                  80
BOUNDS
 UP BND       x1                  20
 UP BND       x2                   2
ENDATA
