% A company controls another through the shares of those that it controls.
firm(a; b; c).
offer(a, b, 60). offer(a, c, 30). offer(b, c, 30). offer(c, a, 55). offer(c, b, 10).
{ owns(X, Y, S) } :- offer(X, Y, S).
controls(X, Y) :- firm(X), firm(Y), X != Y,
    #sum { S, X : owns(X, Y, S); S, Z : controls(X, Z), owns(Z, Y, S) } > 50.
largest(M) :- M = #max { S : owns(_, _, S); 0 }.
rich(X) :- controls(X, Y), controls(X, Z), Y < Z.
lone(X) : firm(X), not rich(X) :- not controls(a, b).
#show controls/2. #show largest/1. #show lone/1.
