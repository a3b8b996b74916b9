NAME          knobhunt
ROWS
 N  obj
 E  c1
COLUMNS
    x1        c1                   1
    x2        obj                  8
    x2        c1                  -1
    x3        c1                  -1
    x4        c1                  -1
RHS
    RHS       c1               -4.15
BOUNDS
 UP BND       x1                   9
 UP BND       x2                  12
 UP BND       x3                   5
 UP BND       x4                  10
ENDATA
