NAME          knobhunt
ROWS
 N  obj
 L  c1
 G  c2
COLUMNS
    x1        c1                  -2
    x1        c2                  -2
RHS
    RHS       c1                  -4
    RHS       c2                  -4
BOUNDS
 UP BND       x1                   2
ENDATA
