NAME          knobhunt
ROWS
 N  obj
 G  c4
 L  c5
 G  c6
 G  c7
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x3        c4                   1
    x3        c5                13.5
    x7        c5                   8
    x7        c6                   1
    x8        c5                   7
    x8        c7                   1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c4               0.001
    RHS       c5                  22
    RHS       c6               0.001
    RHS       c7               0.001
BOUNDS
 UP BND       x3                   1
 UP BND       x7                   1
 UP BND       x8                   1
ENDATA
