"""A command line for the counters that PyPI offers as libraries only.

Usage: adapter.py pyganak|pyapproxmc SEED FILE. It reads DIMACS with `c p show` lines and prints `s mc N`. For pyganak,
it also reads `c t wmc`, `c t pwmc` and `c p weight`, and then prints the weighted count.
"""

import importlib
import sys
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path


@dataclass
class Formula:
    variables: int = 0
    clauses: list[list[int]] = field(default_factory=list)
    shown: list[int] | None = None
    is_weighted: bool = False
    weights: dict[int, float] = field(default_factory=dict)


def read(path: Path) -> Formula:
    formula = Formula()
    clause: list[int] = []
    for words in map(str.split, path.read_text().splitlines()):
        if words[:3] == ["c", "p", "show"]:
            formula.shown = (formula.shown or []) + [int(word) for word in words[3:-1]]
        elif words[:3] == ["c", "p", "weight"]:
            formula.weights[int(words[3])] = float(Fraction(words[4]))
        elif words[:2] == ["c", "t"]:
            formula.is_weighted = words[2] in ("wmc", "pwmc")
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


def pyganak(formula: Formula, seed: int) -> str:
    module = importlib.import_module("pyganak")
    counter = module.WeightedCounter(seed=seed) if formula.is_weighted else module.Counter(seed=seed)
    counter.new_vars(formula.variables)
    counter.add_clauses(formula.clauses)
    if formula.shown is not None:
        counter.set_sampling_set(formula.shown)
    if not formula.is_weighted:
        return f"s mc {counter.count()}"
    for literal, weight in formula.weights.items():
        counter.set_lit_weight(literal, weight)
    return f"c s exact double prec-sci {counter.count():.16e}"


def pyapproxmc(formula: Formula, seed: int) -> str:
    counter = importlib.import_module("pyapproxmc").Counter(seed=seed, epsilon=0.8, delta=0.2)
    # It has no call that declares variables, and needs at least one: this one is true and adds no model.
    extra = formula.variables + 1
    counter.add_clauses([[extra], *formula.clauses])
    shown = list(range(1, extra)) if formula.shown is None else formula.shown
    cells, hashes = counter.count([*shown, extra])
    return f"s mc {int(cells) << int(hashes)}"


if __name__ == "__main__":
    count = {"pyganak": pyganak, "pyapproxmc": pyapproxmc}[sys.argv[1]]
    print(count(read(Path(sys.argv[3])), int(sys.argv[2])))
