"""Prints the scores as Markdown."""

from __future__ import annotations

from statistics import mean, median

from real_bugs.catalogue import Catalogue
from real_bugs.reports import Finding
from real_bugs.scores import Score, Total, hunted_solvers, select
from real_bugs.targets import Target
from real_bugs.tools import RELEASE

# What is shown of a report that has no label yet.
SHOWN_OPTIONS = 12
SHOWN_CHARACTERS = 300


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    for cells in [headings, ["---"] * len(headings), *rows]:
        print(f"| {' | '.join(cells)} |")
    print()


def cells(total: Total) -> list[str]:
    ratio = total.reports_per_cause()
    search = total.search()
    return [
        str(len(total.scores)),
        f"{total.causes():.1f}",
        f"{total.early_causes():.1f}",
        str(total.distinct_causes()),
        f"{ratio:.2f}" if ratio else "",
        str(total.wrong_merges()),
        f"{search.share:.0%}" if search.is_of_time else f"{search.share:.0%} of runs",
        str(sum(len(score.unrecognized) for score in total.scores)),
        str(sum(len(score.false_alarms) for score in total.scores)),
        f"{mean(score.hunt.cpu_seconds() for score in total.scores):.0f} s",
    ]


def print_totals(scores: list[Score], labels: list[str]) -> None:
    solvers = list(dict.fromkeys(score.hunt.solver.name for score in scores))
    groups = {name: {name} for name in solvers}
    judged = hunted_solvers(scores, RELEASE)
    if 1 < len(judged) < len(solvers):
        groups[f"**those of {RELEASE}**"] = judged
    if len(solvers) > 1:
        groups["**all**"] = set(solvers)
    rows = []
    for name, members in groups.items():
        for label in labels:
            if members <= hunted_solvers(scores, label):
                rows.append([name, label, *cells(select(scores, label, members))])
    headings = ["Solver", "Tool", "Hunts", "Causes a hunt", "In a quarter of the time", "In all hunts"]
    headings += ["Reports a cause", "Wrong merges", "Search", "Unrecognized", "False alarms", "CPU a hunt"]
    print_table(headings, rows)


def print_targets(targets: list[Target], label: str) -> None:
    rows = [[target.text, target.measured, "met" if target.is_met else "missed"] for target in targets]
    print_table([f"Target for `{label}`", "Measured", "Result"], rows)


def cause_cell(total: Total, name: str) -> str:
    """Such as `2 of 5, at 31 s, 3 reports`, with the median time."""
    finders = [score for score in total.scores if name in score.reports]
    if not finders:
        return ""
    seconds = median(score.first_seen()[name] for score in finders)
    reports = sum(len(score.reports[name]) for score in finders)
    cell = f"{len(finders)} of {len(total.scores)}, at {seconds:.0f} s"
    return f"{cell}, {reports} reports" if reports > len(finders) else cell


def print_causes(scores: list[Score], labels: list[str], catalogues: list[Catalogue]) -> None:
    rows = []
    for catalogue in catalogues:
        solver = catalogue.experiments.solver.name
        totals = [select(scores, label, {solver}) for label in labels]
        for cause in catalogue.causes:
            if not cause.false_alarm:
                rows.append([solver, cause.name, *(cause_cell(total, cause.name) for total in totals)])
    print_table(["Solver", "Cause", *labels], rows)


def describe(finding: Finding, catalogue: Catalogue) -> list[str]:
    """What it takes to write a sign for it."""
    options = finding.options()
    shown = " ".join(options[:SHOWN_OPTIONS]) or "none"
    lines = [
        f"{finding.kind}: {finding.message.splitlines()[0][:SHOWN_CHARACTERS]}",
        f"options: {shown}" if finding.is_minimal else f"options: {len(options)}, not minimal",
        f"input: {finding.input}, {finding.input.stat().st_size} bytes",
    ]
    if finding.kind == "crash":
        lines.append(f"stack: {catalogue.experiments.stack(finding)[:SHOWN_CHARACTERS] or 'none'}")
    return lines


def print_reports_to_read(scores: list[Score], catalogue: Catalogue) -> None:
    """Lists one solver's wrong merges, false alarms and unrecognized reports."""
    for score in scores:
        if score.hunt.solver != catalogue.experiments.solver:
            continue
        for report, names in score.wrong_merges:
            print(f"- Wrong merge of {' and '.join(names)}: {report.folder}")
        for report, name in score.false_alarms:
            print(f"- False alarm, {name}: {report.folder}")
        for report, finding in score.unrecognized:
            print(f"- Unrecognized: {report.folder}")
            for line in describe(finding, catalogue):
                print(f"  - {line}")
