%* The cheapest round trip. %* It has a positive loop. *% *%
city(1..4).
road(X, Y, |X-Y| + X \ 2) :- city(X), city(Y), X != Y.
{ go(X, Y) : road(X, Y, _) } = 1 :- city(X).
{ go(X, Y) : road(X, Y, _) } = 1 :- city(Y).
reached(Y) :- go(1, Y).
reached(Y) :- go(X, Y), reached(X).
:- city(Y), not reached(Y).
#minimize { W@1, X, Y : go(X, Y), road(X, Y, W) }.
:~ go(X, Y), X > Y. [1@2, X]
#heuristic go(1, Y) : city(Y). [Y, level]
#show go/2.
