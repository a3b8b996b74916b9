"""What a build should reach on each half of the solvers."""

from __future__ import annotations

from dataclasses import dataclass

from real_bugs.scores import Score, Total, hunted_solvers, select
from real_bugs.tools import RELEASE, SPYBUG_SUFFIX

TIMES_RELEASE = 2
TIMES_SPYBUG = 5
MOST_REPORTS_PER_CAUSE = 1.1
LEAST_SEARCH_SHARE = 0.6


@dataclass(frozen=True)
class Target:
    text: str
    measured: str
    is_met: bool


def on_shared_solvers(scores: list[Score], label: str, peer: str) -> tuple[Total, Total]:
    shared = hunted_solvers(scores, label) & hunted_solvers(scores, peer)
    return select(scores, label, shared), select(scores, peer, shared)


def against_peers(scores: list[Score], label: str) -> list[Target]:
    """A peer that has not hunted sets no target."""
    targets = []
    own, release = on_shared_solvers(scores, label, RELEASE)
    if release.scores:
        text = f"{TIMES_RELEASE} times the causes of {RELEASE}, or its causes in a quarter of the time"
        measured = f"{own.causes():.1f}, and {own.early_causes():.1f} in a quarter, against {release.causes():.1f}"
        is_met = own.causes() >= TIMES_RELEASE * release.causes() or own.early_causes() >= release.causes()
        targets.append(Target(text, measured, is_met and own.causes() > 0))
    own, spybug = on_shared_solvers(scores, label, label + SPYBUG_SUFFIX)
    if spybug.scores:
        measured = f"{own.causes():.1f} against {spybug.causes():.1f}"
        is_met = own.causes() >= TIMES_SPYBUG * spybug.causes()
        targets.append(Target(f"{TIMES_SPYBUG} times the causes of spybug", measured, is_met and own.causes() > 0))
    return targets


def judge(scores: list[Score], label: str) -> list[Target]:
    """The scores are those of one half."""
    own = select(scores, label, hunted_solvers(scores, label))
    if not own.scores:
        return []
    targets = against_peers(scores, label)
    if ratio := own.reports_per_cause():
        text = f"at most {MOST_REPORTS_PER_CAUSE} reports a cause"
        targets.append(Target(text, f"{ratio:.2f}", ratio <= MOST_REPORTS_PER_CAUSE))
    targets.append(Target("no wrong merge", str(own.wrong_merges()), own.wrong_merges() == 0))
    search = own.search()
    measured = f"{search.share:.0%} of the {'time' if search.is_of_time else 'runs'}"
    targets.append(Target(f"the search gets {LEAST_SEARCH_SHARE:.0%}", measured, search.share >= LEAST_SEARCH_SHARE))
    return targets
