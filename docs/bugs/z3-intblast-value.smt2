(set-logic QF_ABV)
(declare-const a (Array (_ BitVec 4) (_ BitVec 4)))
(assert (= (select a (select a #x5)) (bvadd #x4 (select a #x5))))
(check-sat)
