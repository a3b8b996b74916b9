//! Tiny instances, by which `init` recognizes a solver: one whose optimum is 3, and one with no solution.

pub(in crate::domain::boolean) const OLD_WCNF: [&str; 2] =
    ["p wcnf 3 5 10\n10 1 2 0\n10 2 3 0\n2 -1 0\n3 -2 0\n4 -3 0\n", "p wcnf 2 4 3\n3 1 2 0\n3 -1 0\n3 -2 0\n2 1 0\n"];

pub(in crate::domain::boolean) const NEW_WCNF: [&str; 2] =
    ["h 1 2 0\nh 2 3 0\n2 -1 0\n3 -2 0\n4 -3 0\n", "h 1 2 0\nh -1 0\nh -2 0\n2 1 0\n"];

pub(in crate::domain::boolean) const OPB: [&str; 2] = [
    "* #variable= 3 #constraint= 2\nmin: +2 x1 +3 x2 +4 x3 ;\n+1 x1 +1 x2 >= 1 ;\n+2 x2 +3 x3 >= 2 ;\n",
    "* #variable= 2 #constraint= 2\nmin: +1 x1 +1 x2 ;\n+1 x1 +1 x2 >= 2 ;\n-1 x1 -2 x2 >= -2 ;\n",
];
