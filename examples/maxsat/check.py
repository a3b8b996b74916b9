"""Checks the optimum of a small weighted MaxSAT instance by trying every assignment.

Usage: check.py INSTANCE OUTPUT. Exit code 0 accepts, and 1 objects with the last line as the reason.
"""

import itertools
import sys
from pathlib import Path


def optimum(text: str) -> int | None:
    rows = [line.split() for line in text.splitlines() if line.strip() and not line.startswith("c")]
    variables, top = int(rows[0][2]), int(rows[0][4])
    clauses = [(int(row[0]), {int(word) for word in row[1:-1]}) for row in rows[1:]]
    models = itertools.product(*((-variable, variable) for variable in range(1, variables + 1)))
    best = min(sum(weight for weight, clause in clauses if clause.isdisjoint(model)) for model in models)
    return best if best < top else None


def main() -> None:
    expected = optimum(Path(sys.argv[1]).read_text())
    lines = Path(sys.argv[2]).read_text().splitlines()
    costs = [int(line.split()[1]) for line in lines if line.startswith("o ")]
    if "s UNSATISFIABLE" in lines and expected is not None:
        sys.exit("wrong-unsat: the hard clauses can be satisfied")
    if "s OPTIMUM FOUND" in lines and costs and costs[-1] != expected:
        sys.exit(f"the optimum is {expected}, not {costs[-1]}")


if __name__ == "__main__":
    main()
