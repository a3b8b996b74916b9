(declare-const a Real)
(push 1)
(assert (forall ((b Real)) (<= b (ite (= b 0.0) a 0.0))))
(check-sat)
