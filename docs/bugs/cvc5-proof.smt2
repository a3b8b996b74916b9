(declare-const a Real)
(define-fun b () Real (+ (- a) (ite (<= 1.0 a) 0.0 1.0)))
(assert (>= (ite (> 0.0 b) 0.0 1.0) b))
(check-sat)
