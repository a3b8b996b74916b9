(declare-datatypes ((Forest 0) (Tree 0)) (((only (tree Tree))) ((node (children Forest)) (leaf))))
(declare-const a Tree)
(assert (distinct a leaf))
(check-sat)
