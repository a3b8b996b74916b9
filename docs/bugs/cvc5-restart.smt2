(set-option :produce-models true)
(set-logic QF_BV)
(check-sat)
(get-model)
