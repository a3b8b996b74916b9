(declare-const a Int)
(push 1)
(assert (or (= 0 a) (and (distinct 1 a) (= a 1))))
(push 1)
(pop 1)
(assert false)
(check-sat)
;@ fitted
