#!/bin/sh
# A solver with two planted faults, for the stored samples beside it.
a=0 b=x n=1
for word; do
    case $word in --a=*) a=${word#*=} ;; --b=*) b=${word#*=} ;; --n=*) n=${word#*=} ;; *) file=$word ;; esac
done
[ "$a" = 1 ] && [ "$n" -ge 8 ] && kill -SEGV $$
[ "$b" = y ] && echo s UNSATISFIABLE && exit 20
exec cadical -q "$file"
