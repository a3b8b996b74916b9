NAME          knobhunt
ROWS
 N  obj
 L  c1
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        obj                 -4
    x1        c1                  27
    x2        obj                 10
    x2        c1                 -43
    x3        obj                 -3
    x3        c1                  29
    x4        obj                -15
    x4        c1                 219
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1                 187
BOUNDS
 UP BND       x1                   1
 UP BND       x2                   1
 UP BND       x3                  10
 UP BND       x4                  10
ENDATA
