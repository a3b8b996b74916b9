(set-logic QF_BV)
(declare-const v3 (_ BitVec 7))
(assert (bvult v3 (bvshl (bvnot v3) v3)))
(push 1)
