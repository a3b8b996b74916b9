(declare-const a (Array (_ BitVec 4) (_ BitVec 4)))
(push 1)
(assert (= a (store a #x0 #xe)))
(check-sat)
