"""Tests the catalogue on the reproducers in docs/bugs."""

from __future__ import annotations

from dataclasses import replace

from installation import ROOT

from real_bugs.catalogue import Catalogue, Cause, Example


def fault(catalogue: Catalogue, cause: Cause, example: Example) -> str | None:
    """The example must fail, and fit its own cause alone."""
    config = dict(option.split("=", 1) for option in example.options.split())
    seed = None if example.seed is None else str(example.seed)
    finding = catalogue.experiments.shrink(config, ROOT / "docs" / "bugs" / example.file, seed, reduce=False)
    if finding is None:
        return "it does not fail"
    finding = replace(finding, is_reduced=True)
    fitting = [other.name for other in catalogue.causes if other.fits(finding, catalogue.experiments)]
    if fitting != [cause.name]:
        return f"its {finding.kind} with `{' '.join(finding.options())}` fits {' and '.join(fitting) or 'no cause'}"
    return None


def check(catalogue: Catalogue) -> bool:
    """Prints each fault, and returns whether there was none."""
    solver = catalogue.experiments.solver.name
    examples = [(cause, example) for cause in catalogue.causes for example in cause.examples]
    faults = 0
    for cause, example in examples:
        if problem := fault(catalogue, cause, example):
            print(f"{solver}: {example.file} is an example of {cause.name}, but {problem}")
            faults += 1
    causes = sum(not cause.false_alarm for cause in catalogue.causes)
    print(f"{solver}: {causes} causes, {len(examples) - faults} of {len(examples)} examples recognized")
    return faults == 0
