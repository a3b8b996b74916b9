"""A command line for the counters that PyPI offers as libraries only.

Usage: adapter.py pyganak|pyapproxmc SEED FILE. It reads DIMACS with `c p show` lines and prints `s mc N`.
"""

import importlib
import sys
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Formula:
    variables: int = 0
    clauses: list[list[int]] = field(default_factory=list)
    shown: list[int] | None = None


def read(path: Path) -> Formula:
    formula = Formula()
    clause: list[int] = []
    for words in map(str.split, path.read_text().splitlines()):
        if words[:3] == ["c", "p", "show"]:
            formula.shown = (formula.shown or []) + [int(word) for word in words[3:-1]]
        elif words[:1] == ["p"]:
            formula.variables = int(words[2])
        elif words and words[0] != "c":
            for literal in map(int, words):
                if literal == 0:
                    formula.clauses.append(clause)
                    clause = []
                else:
                    clause.append(literal)
    return formula


def pyganak(formula: Formula, seed: int) -> int:
    counter = importlib.import_module("pyganak").Counter(seed=seed)
    counter.new_vars(formula.variables)
    counter.add_clauses(formula.clauses)
    if formula.shown is not None:
        counter.set_sampling_set(formula.shown)
    return int(counter.count())


def pyapproxmc(formula: Formula, seed: int) -> int:
    counter = importlib.import_module("pyapproxmc").Counter(seed=seed, epsilon=0.8, delta=0.2)
    # It has no call that declares variables, and needs at least one: this one is true and adds no model.
    extra = formula.variables + 1
    counter.add_clauses([[extra], *formula.clauses])
    shown = list(range(1, extra)) if formula.shown is None else formula.shown
    cells, hashes = counter.count([*shown, extra])
    return int(cells) << int(hashes)


if __name__ == "__main__":
    count = {"pyganak": pyganak, "pyapproxmc": pyapproxmc}[sys.argv[1]]
    print("s mc", count(read(Path(sys.argv[3])), int(sys.argv[2])))
