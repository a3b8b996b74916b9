% Colours a ring with a chord.
#const n = 5.
node(1..n).
edge(X, X+1) :- node(X), X < n.
edge(n, 1). edge(1, 3).
colour(red; green; "deep blue").
1 { has(X, C) : colour(C) } 1 :- node(X).
:- edge(X, Y), has(X, C), has(Y, C).
used(C) :- has(_, C).
:- #count { X : has(X, red) } > 2.
#show has/2.
#show many : #count { C : used(C) } >= 3.
