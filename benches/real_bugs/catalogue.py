"""The known causes, which are data in causes/, and how a finding is recognized as one of them."""

from __future__ import annotations

import re
import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path

from real_bugs.experiments import Experiments
from real_bugs.reports import Finding
from real_bugs.solvers import Solver

CAUSES = Path(__file__).parent / "causes"


@dataclass(frozen=True)
class Sign:
    """One way in which a cause shows. All that it gives must hold. Every text is a regular expression."""

    # Matches the whole kind, as `wrong-.*` does.
    kind: str = ".*"
    # Is found in the failure's message or in the end of the solver's output.
    message: str | None = None
    # Is found in the frames from gdb, which are written `inner < outer < main`.
    stack: str | None = None
    # Each matches a name or a `name=value` of the minimal configuration, and each of `without` matches none.
    needs: list[str] = field(default_factory=list)
    without: list[str] = field(default_factory=list)
    # Each is found in the reduced input, and each of `input_without` is not.
    input: list[str] = field(default_factory=list)
    input_without: list[str] = field(default_factory=list)

    def fits(self, finding: Finding, experiments: Experiments) -> bool:
        if not re.fullmatch(self.kind, finding.kind):
            return False
        if self.message and not re.search(self.message, finding.message):
            return False
        return self.fits_options(finding) and self.fits_input(finding) and self.fits_stack(finding, experiments)

    def fits_options(self, finding: Finding) -> bool:
        if not self.needs and not self.without:
            return True
        words = [*finding.config, *finding.options()]
        present = {pattern for pattern in self.needs + self.without if any(re.fullmatch(pattern, w) for w in words)}
        return finding.is_minimal and present == set(self.needs)

    def fits_input(self, finding: Finding) -> bool:
        if not self.input and not self.input_without:
            return True
        text = finding.input.read_text(errors="replace")
        present = {pattern for pattern in self.input + self.input_without if re.search(pattern, text, re.MULTILINE)}
        return finding.has_own_input and finding.is_reduced and present == set(self.input)

    def fits_stack(self, finding: Finding, experiments: Experiments) -> bool:
        if not self.stack:
            return True
        is_crash = finding.kind == "crash" and finding.has_own_input
        return is_crash and re.search(self.stack, experiments.stack(finding)) is not None


@dataclass(frozen=True)
class Example:
    """A reproducer in docs/bugs."""

    file: str
    # Such as `a=1 b=2`, by the names in the space.
    options: str = ""
    seed: int | None = None


@dataclass(frozen=True)
class Cause:
    name: str
    about: str
    # Any one of them is enough.
    signs: list[Sign]
    examples: list[Example]
    # The solver is right here, or was told to do this. Such a report is listed, and counts for nothing.
    false_alarm: bool = False

    def fits(self, finding: Finding, experiments: Experiments) -> bool:
        return any(sign.fits(finding, experiments) for sign in self.signs)


def read_causes(solver: Solver) -> list[Cause]:
    causes = []
    for name, entry in tomllib.loads((CAUSES / f"{solver.name}.toml").read_text()).items():
        signs = [Sign(**sign) for sign in entry.pop("signs")]
        examples = [Example(**example) for example in entry.pop("examples", [])]
        causes.append(Cause(name=name, signs=signs, examples=examples, **entry))
    return causes


class Catalogue:
    """The causes of one solver. Where two fit a finding, the earlier one in the file counts."""

    def __init__(self, experiments: Experiments) -> None:
        self.experiments = experiments
        self.causes = read_causes(experiments.solver)

    def first_fit(self, finding: Finding) -> Cause | None:
        return next((cause for cause in self.causes if cause.fits(finding, self.experiments)), None)

    def shrunk(self, finding: Finding) -> Finding:
        """Finishes what the hunt had no time for: first the options, and in a later call the input."""
        if not finding.has_own_input or (finding.is_minimal and finding.is_reduced):
            return finding
        seed = self.experiments.seed(finding)
        result = self.experiments.shrink(finding.config, finding.input, seed, reduce=finding.is_minimal)
        if result is None:
            return finding
        return replace(result, is_reduced=result.is_reduced or finding.is_reduced)

    def recognize(self, finding: Finding) -> tuple[Cause | None, Finding]:
        """Also returns the finding, shrunk as far as was needed."""
        cause = self.first_fit(finding)
        if cause is None and not finding.is_minimal:
            finding = self.shrunk(finding)
            cause = self.first_fit(finding)
        if cause is None and finding.is_minimal:
            finding = self.shrunk(finding)
            cause = self.first_fit(finding)
        return cause, finding
