NAME          knobhunt
ROWS
 N  obj
 E  c1
 E  c2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        c1                 -16
    MARKER    'MARKER'                 'INTEND'
    x2        c1                  -1
    x2        c2                 -25
    x3        c1                  -6
    MARKER    'MARKER'                 'INTORG'
    x4        c1                 -29
    x4        c2                  -5
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1                46.2
    RHS       c2                 -25
BOUNDS
 FR BND       x1
 UP BND       x2                   1
 LO BND       x3                 -10
 UP BND       x3                  10
 UP BND       x4                   1
ENDATA
