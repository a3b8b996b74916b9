"""Reads what a hunt has reported, and when."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# An input of this size shows its feature, even if a reducer could still take something away.
SMALL_INPUT_BYTES = 300

# A tally in the journal is a list. It begins with the runs of each phase, and has the time at a fixed place.
TALLY_PHASES = 5
TALLY_WALL_MS = 12


@dataclass(frozen=True)
class Finding:
    """One failing case of a report: its own, or one that was joined to it."""

    kind: str
    # What the solver or the judge said.
    message: str
    config: dict[str, str]
    is_minimal: bool
    input: Path
    is_reduced: bool
    # The report's folder, which the command names as `{bug-folder}`.
    folder: Path
    command: list[str]
    options_file: Json | None
    # False for an entry of `other_configs`, which was found on an input that the report does not keep.
    has_own_input: bool = True

    def options(self) -> list[str]:
        return [f"{name}={value}" for name, value in self.config.items()]


@dataclass(frozen=True)
class Report:
    folder: Path
    seconds_until_found: float
    # Its own comes first.
    findings: list[Finding]


def read_finding(folder: Path, stored: Json) -> Finding:
    """From a bug or one of its routes."""
    # An instance that was given as a file and not reduced is not copied.
    path = folder / stored["input"] if stored["input"] else Path(stored["instance_path"])
    is_complete = (stored.get("reduction") or {}).get("complete", False)
    return Finding(
        kind=stored["kind"],
        message=f"{stored['signature']}\n{(stored.get('evidence') or {}).get('output') or ''}",
        config=stored["config"],
        is_minimal=stored["minimal"],
        input=path,
        is_reduced=is_complete or path.stat().st_size <= SMALL_INPUT_BYTES,
        folder=folder,
        command=stored["command"],
        options_file=stored.get("options_file"),
    )


def read_findings(folder: Path, bug: Json) -> list[Finding]:
    own = read_finding(folder, bug)
    findings = [own, *(read_finding(folder, route) for route in bug.get("routes", []))]
    for config in bug["other_configs"]:
        if all(finding.config != config for finding in findings):
            findings.append(replace(own, config=config, is_minimal=True, has_own_input=False))
    return findings


def read_clock(out: Path) -> list[tuple[int, float]]:
    """The number of runs and the seconds, at each of the journal's tallies."""
    clock = []
    with (out / "journal.jsonl").open() as journal:
        for line in journal:
            if line.startswith('{"tally"'):
                tally = json.loads(line)["tally"]
                clock.append((sum(tally[:TALLY_PHASES]), tally[TALLY_WALL_MS] / 1000))
    return clock


def read_summary(out: Path) -> Json:
    summary: Json = json.loads((out / "summary.json").read_text())
    return summary


def read_reports(out: Path) -> list[Report]:
    """Without the refusals, which are faults of the space."""
    clock = read_clock(out)
    reports = []
    for listed in read_summary(out)["bugs"]:
        if listed["kind"] == "rejected":
            continue
        folder = out / "bugs" / listed["id"]
        bug = json.loads((folder / "bug.json").read_text())["bug"]
        found = next((seconds for runs, seconds in clock if runs >= bug["found_at_run"]), clock[-1][1])
        reports.append(Report(folder, found, read_findings(folder, bug)))
    return reports


@dataclass(frozen=True)
class SearchShare:
    share: float
    # Older builds do not time their phases, so theirs is a share of the runs.
    is_of_time: bool


def read_search_share(out: Path) -> SearchShare:
    summary = read_summary(out)
    seconds, runs = summary["seconds"], summary["runs"]
    if "search" in seconds:
        return SearchShare(seconds["search"] / seconds["wall"], is_of_time=True)
    return SearchShare(runs["search"] / max(runs["total"], 1), is_of_time=False)
