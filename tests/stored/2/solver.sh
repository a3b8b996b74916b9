#!/bin/sh
# A solver with two planted faults, and a third that strikes once, for the stored samples beside it.
a=0 b=x n=1
for word; do
    case $word in --a=*) a=${word#*=} ;; --b=*) b=${word#*=} ;; --n=*) n=${word#*=} ;; *) file=$word ;; esac
done
[ "$a" = 1 ] && [ "$n" -ge 8 ] && kill -SEGV $$
[ "$b" = y ] && echo s UNSATISFIABLE && exit 20
[ "$b" = z ] && rm once 2>/dev/null && kill -BUS $$
exec cadical -q "$file"
