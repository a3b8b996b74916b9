NAME          knobhunt
ROWS
 N  obj
 L  c1
 L  c2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        obj                -10
    x1        c1                  92
    x2        obj                 -9
    x2        c1                   5
    x2        c2                  65
    x3        obj                 -7
    x3        c1                  62
    x3        c2                  21
    x4        obj                 -7
    x4        c1                  37
    x4        c2                  69
    x5        obj                 -6
    x5        c1                  12
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1                 100
    RHS       c2                 148
BOUNDS
 UP BND       x1                   1
 UP BND       x2                   1
 UP BND       x3                   1
 UP BND       x4                   1
 UP BND       x5                   1
ENDATA
