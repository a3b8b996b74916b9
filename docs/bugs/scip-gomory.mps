NAME          knobhunt
ROWS
 N  obj
 L  c1
 G  c2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        obj                -41
    x1        c1                  58
    x1        c2                  17
    x2        obj                -42
    x2        c2                  45
    x3        obj                -50
    x3        c2                  56
    x4        obj                -31
    x4        c2                  15
    x5        obj                -31
    x5        c1                  23
    x5        c2                  25
    x6        obj                -32
    x6        c1                  31
    x6        c2                  29
    x7        obj                -36
    x7        c1                  42
    x7        c2                  26
    x8        obj                -46
    x8        c1                  48
    x8        c2                  34
    x9        obj                -38
    x9        c1                  38
    x9        c2                  32
    x10       obj                -31
    x10       c1                  28
    x10       c2                  29
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1                 157
    RHS       c2                 205
RANGES
    RNG       c2                   1
BOUNDS
 UP BND       x1                   1
 UP BND       x2                   1
 UP BND       x3                   1
 UP BND       x4                   1
 UP BND       x5                   1
 UP BND       x6                   1
 UP BND       x7                   1
 UP BND       x8                   1
 UP BND       x9                   1
 UP BND       x10                  1
ENDATA
