NAME          knobhunt
ROWS
 N  obj
 G  c1
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        c1                   8
    x2        c1                   3
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1                  10
BOUNDS
 UP BND       x1                   1
 UP BND       x2                   1
ENDATA
