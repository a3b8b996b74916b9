(declare-const a (_ BitVec 4))
(declare-const b (Array Float32 (_ BitVec 4)))
(assert (= (bvxor a (select b (_ NaN 8 24))) #x0))
(check-sat)
