NAME          knobhunt
ROWS
 N  obj
 G  c1
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        c1                  56
    x2        c1                  25
    x3        obj                -36
    x3        c1                  28
    x4        obj                -42
    x4        c1                  45
    x5        obj                -32
    x5        c1                  29
    x6        obj                -34
    x6        c1                  12
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1                 109
RANGES
    RNG       c1                   1
BOUNDS
 UP BND       x1                   1
 UP BND       x2                   1
 UP BND       x3                   1
 UP BND       x4                   1
 UP BND       x5                   1
 UP BND       x6                   1
ENDATA
