(declare-const a RoundingMode)
(declare-const b Bool)
(assert (= (_ NaN 8 24) (fp.roundToIntegral a (_ NaN 8 24))))
(check-sat-assuming (b))
;@ fitted
