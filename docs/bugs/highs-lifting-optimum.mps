NAME          knobhunt
ROWS
 N  obj
 L  c1
 L  c2
 E  c3
COLUMNS
    x1        c3                   1
    MARKER    'MARKER'                 'INTORG'
    x2        obj                  3
    x2        c1               -1000
    MARKER    'MARKER'                 'INTEND'
    x3        c1                   1
    x3        c3                   1
    x4        obj                 -3
    x4        c2                   1
    x4        c3                  -1
RHS
    RHS       c2                 100
    RHS       c3               -3.75
BOUNDS
 UP BND       x1                  14
 UP BND       x2                   1
ENDATA
