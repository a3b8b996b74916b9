(assert (>= 0.0 (fp.to_real (_ NaN 2 3))))
(check-sat)
