NAME          knobhunt
ROWS
 N  obj
 L  c1
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        obj                  2
    x1        c1                  -5
    x2        obj                 -2
    x2        c1                   1
    MARKER    'MARKER'                 'INTEND'
RHS
BOUNDS
 UP BND       x1                   1
 UP BND       x2                   5
ENDATA
