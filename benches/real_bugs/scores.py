"""Turns a hunt's reports into causes, and sums hunts up."""

from __future__ import annotations

from dataclasses import dataclass, field
from statistics import mean

from real_bugs.catalogue import Catalogue
from real_bugs.hunts import Hunt
from real_bugs.reports import Finding, Report, SearchShare, read_reports, read_search_share


@dataclass
class Score:
    """Of one hunt."""

    hunt: Hunt
    search: SearchShare
    # The reports of each cause, by its name. A report belongs to the cause of its first recognized finding.
    reports: dict[str, list[Report]] = field(default_factory=dict)
    # Each with the names of its causes.
    wrong_merges: list[tuple[Report, list[str]]] = field(default_factory=list)
    false_alarms: list[tuple[Report, str]] = field(default_factory=list)
    # Each with its own finding, shrunk.
    unrecognized: list[tuple[Report, Finding]] = field(default_factory=list)

    def first_seen(self) -> dict[str, float]:
        """The second at which each cause was found."""
        return {name: min(report.seconds_until_found for report in found) for name, found in self.reports.items()}

    def early_causes(self) -> int:
        """Those within a quarter of the time."""
        return sum(seconds <= self.hunt.seconds / 4 for seconds in self.first_seen().values())


def score_hunt(hunt: Hunt, catalogue: Catalogue) -> Score:
    score = Score(hunt, read_search_share(hunt.out))
    for report in read_reports(hunt.out):
        results = [catalogue.recognize(finding) for finding in report.findings]
        causes = [cause for cause, _ in results if cause is not None]
        names = list(dict.fromkeys(cause.name for cause in causes if not cause.false_alarm))
        if names:
            score.reports.setdefault(names[0], []).append(report)
        elif causes:
            score.false_alarms.append((report, causes[0].name))
        else:
            _, own_finding = results[0]
            score.unrecognized.append((report, own_finding))
        if len(names) > 1:
            score.wrong_merges.append((report, names))
    return score


@dataclass(frozen=True)
class Total:
    """Of one tool's hunts. Causes are averaged over each solver's seeds, and then summed over the solvers."""

    scores: list[Score]

    def by_solver(self) -> list[list[Score]]:
        groups: dict[str, list[Score]] = {}
        for score in self.scores:
            groups.setdefault(score.hunt.solver.name, []).append(score)
        return list(groups.values())

    def causes(self) -> float:
        return sum(mean(len(score.reports) for score in group) for group in self.by_solver())

    def early_causes(self) -> float:
        return sum(mean(score.early_causes() for score in group) for group in self.by_solver())

    def distinct_causes(self) -> int:
        """In all the hunts together."""
        return len({(score.hunt.solver.name, name) for score in self.scores for name in score.reports})

    def reports_per_cause(self) -> float | None:
        counts = [len(reports) for score in self.scores for reports in score.reports.values()]
        return mean(counts) if counts else None

    def wrong_merges(self) -> int:
        return sum(len(score.wrong_merges) for score in self.scores)

    def search(self) -> SearchShare:
        share = mean(score.search.share for score in self.scores)
        return SearchShare(share, all(score.search.is_of_time for score in self.scores))


def select(scores: list[Score], label: str, solvers: set[str]) -> Total:
    return Total([score for score in scores if score.hunt.tool.label == label and score.hunt.solver.name in solvers])


def hunted_solvers(scores: list[Score], label: str) -> set[str]:
    return {score.hunt.solver.name for score in scores if score.hunt.tool.label == label}
