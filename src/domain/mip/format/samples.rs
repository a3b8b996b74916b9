//! Two tiny models in both formats, by which `init` recognizes a solver. The optimum of the first is -13.5, and
//! the second has no solution.

pub(in crate::domain::mip) const FEASIBLE_MPS: &str = "\
NAME          knobhunt
ROWS
 N  obj
 L  c1
 G  c2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        obj                 -3
    x1        c1                   2
    x1        c2                   1
    x2        obj                 -4
    x2        c1                   3
    x2        c2                  -1
    MARKER    'MARKER'                 'INTEND'
    x3        obj                 -1
    x3        c1                   2
RHS
    RHS       c1                  10
    RHS       c2                   1
BOUNDS
 UP BND       x1                   3
 UP BND       x2                   3
 UP BND       x3                   2
ENDATA
";

pub(in crate::domain::mip) const INFEASIBLE_MPS: &str = "\
NAME          knobhunt
ROWS
 N  obj
 G  c1
 L  c2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        obj                  1
    x1        c1                   1
    x1        c2                   1
    x2        obj                  1
    x2        c1                   1
    x2        c2                   2
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1                   3
    RHS       c2                   2
BOUNDS
 UP BND       x1                   3
 UP BND       x2                   3
ENDATA
";

pub(in crate::domain::mip) const FEASIBLE_LP: &str = "\
Minimize
 obj: - 3 x1 - 4 x2 - x3
Subject To
 c1: 2 x1 + 3 x2 + 2 x3 <= 10
 c2: x1 - x2 >= 1
Bounds
 0 <= x1 <= 3
 0 <= x2 <= 3
 0 <= x3 <= 2
General
 x1 x2
End
";

pub(in crate::domain::mip) const INFEASIBLE_LP: &str = "\
Minimize
 obj: x1 + x2
Subject To
 c1: x1 + x2 >= 3
 c2: x1 + 2 x2 <= 2
Bounds
 0 <= x1 <= 3
 0 <= x2 <= 3
General
 x1 x2
End
";
