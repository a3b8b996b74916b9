(declare-const a Bool)
(assert (= a (exists ((b Real)) (<= 0.0 b))))
(check-sat-assuming ((not a)))
;@ fitted
