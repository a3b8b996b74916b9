(declare-const a (_ BitVec 1))
(declare-const b Float32)
(assert (= a ((_ fp.to_sbv 1) RNA b)))
(check-sat)
