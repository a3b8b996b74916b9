NAME          knobhunt
ROWS
 N  obj
 E  c1
 E  c2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        obj                  0
    x2        c2                  -3
    x3        obj                  0
    x4        c1                   4
    x5        c2                   5
    x6        obj                  0
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1                  -4
    RHS       c2                  50
BOUNDS
 UP BND       x1                   1
 UP BND       x2                  10
 UP BND       x3                   1
 LO BND       x4                  -1
 UP BND       x4                   2
 UP BND       x5                  20
 UP BND       x6                   1
ENDATA
