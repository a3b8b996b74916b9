NAME          knobhunt
ROWS
 N  obj
 L  c1
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        obj                -32
    x1        c1                  16
    x2        obj                -23
    x2        c1                  27
    x3        obj                -31
    x3        c1                  21
    x4        obj                -36
    x4        c1                  17
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1                  54
BOUNDS
 UP BND       x1                   1
 UP BND       x2                   1
 UP BND       x3                   1
 UP BND       x4                   1
ENDATA
