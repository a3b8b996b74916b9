NAME          knobhunt
ROWS
 N  obj
 E  c1
 L  c2
 L  c3
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        c1                   1
    x2        obj                 -3
    x2        c3                   1
    x3        obj                 -9
    x3        c2                   1
    x3        c3                   1
    x4        obj                 -4
    x4        c2                   1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1                   1
    RHS       c2                   1
    RHS       c3                   1
BOUNDS
 UP BND       x1                   1
 UP BND       x2                   1
 UP BND       x3                   1
 UP BND       x4                   1
ENDATA
