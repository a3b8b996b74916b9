(declare-const a Int)
(assert (< a a))
(assert (>= 0 (div a a)))
(push 1)
