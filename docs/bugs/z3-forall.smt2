(declare-const a Bool)
(assert (forall ((b Int)) (=> a (>= 0 b))))
(check-sat-assuming (a))
