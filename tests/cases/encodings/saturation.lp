% There is a choice of x such that each choice of y meets a term.
x(1..2). y(3..4).
term(1, 1, 3). term(2, 2, 4). term(3, 1, 4).
true(V) ; false(V) :- x(V).
true(V) | false(V) :- y(V).
met :- term(_, A, B), true(A), true(B).
met :- false(V) : y(V).
true(V) :- met, y(V).
false(V) :- met, y(V).
-good(V) :- x(V), not true(V).
good(V) :- x(V), not -good(V), not not met.
#external wanted. [true]
#external extra(V) : x(V). [free]
#external never.
:- wanted, not met, not never.
