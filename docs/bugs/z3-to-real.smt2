(declare-const a Float16)
(assert (< (fp.to_real a) 1.0))
(check-sat)
