"""Hunts pinned solvers with several tools, and counts the known causes that each one finds.

Everything goes into target/real-bugs. A finished hunt is not run again, so an interrupted benchmark goes on where it
was. The exit code is 1 if a target is missed, and 2 if a hunt is missing or the set-up is at fault. docs/benchmarks.md
explains the method.
"""

from __future__ import annotations

import argparse
import os
import shutil
import sys
from pathlib import Path

from real_bugs import solvers, tables, targets, tools
from real_bugs.catalogue import Catalogue
from real_bugs.check import check
from real_bugs.experiments import Experiments
from real_bugs.hunts import Hunt, plan, run_unfinished
from real_bugs.scores import score_hunt
from real_bugs.solvers import BY_NAME, HALVES, SOLVERS, Solver
from real_bugs.tools import RELEASE, SPYBUG_SUFFIX, Tool

TOOLS = ["knobhunt", "release", "spybug"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("--solvers", nargs="+", choices=list(BY_NAME), default=list(BY_NAME), metavar="S", help=", ".join(BY_NAME))
    add("--half", choices=HALVES, help="only the solvers of this half")
    add("--tools", nargs="+", choices=TOOLS, default=TOOLS, help=f"`release` is {RELEASE} (default: all)")
    add("--seeds", nargs="+", type=int, default=[1, 2, 3, 4, 5], metavar="N", help="(default: 1 to 5)")
    add("--time", type=int, default=120, metavar="SECONDS", help="of each hunt (default: 120)")
    add("--cpus", nargs="+", type=int, metavar="CPU", help="their numbers; each runs one hunt at a time (default: all)")
    add("--binary", type=Path, help="the build of knobhunt (default: what cargo builds)")
    add("--label", default="knobhunt", help="under which the build and its hunts are kept (default: knobhunt)")
    add("--fresh", action="store_true", help="first delete the label's build and hunts")
    add("--compare", nargs="+", default=[], metavar="LABEL", help="also show the finished hunts of these labels")
    add("--causes", action="store_true", help="also show which tool found each cause, and when")
    add("--score-only", action="store_true", help="score the finished hunts, and run no other")
    add("--check", action="store_true", help="test the catalogue on the reproducers in docs/bugs, and run no hunt")
    options = parser.parse_args()
    if options.label in (RELEASE, "", ".", "..") or "/" in options.label or options.label.endswith(SPYBUG_SUFFIX):
        parser.error(f"`{options.label}` cannot be the label of a build")
    if options.fresh and options.score_only:
        parser.error("--fresh would delete the hunts that --score-only is to score")
    return options


def set_up(options: argparse.Namespace, chosen: list[Solver]) -> None:
    for program in ["gdb", "taskset"]:
        if shutil.which(program) is None:
            raise RuntimeError(f"the benchmark needs {program}")
    build = Tool(options.label)
    if options.score_only:
        if not build.binary.exists():
            raise RuntimeError(f"nothing was hunted under the label `{options.label}`")
        return
    binary = options.binary.resolve(strict=True) if options.binary else tools.build_current()
    if options.fresh:
        tools.forget_build(build)
    tools.keep_build(build, binary)
    if "release" in options.tools and not options.check:
        tools.build_release()
    for solver in chosen:
        solvers.install(solver)
        solvers.draft(solver, build.binary)


def report_half(hunts: list[Hunt], catalogues: list[Catalogue], options: argparse.Namespace) -> bool:
    """Returns whether the build has met its targets."""
    scores = []
    for catalogue in catalogues:
        scores += [score_hunt(hunt, catalogue) for hunt in hunts if hunt.solver == catalogue.experiments.solver]
    labels = list(dict.fromkeys(hunt.tool.label for hunt in hunts))
    tables.print_totals(scores, labels)
    results = targets.judge(scores, options.label)
    if results:
        tables.print_targets(results, options.label)
    if options.causes:
        tables.print_causes(scores, labels, catalogues)
    for catalogue in catalogues:
        tables.print_reports_to_read(scores, catalogue)
    return all(target.is_met for target in results)


def benchmark(options: argparse.Namespace) -> int:
    chosen = [solver for solver in SOLVERS if solver.name in options.solvers and options.half in (None, solver.half)]
    set_up(options, chosen)
    cpus = options.cpus or sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, cpus)
    catalogues = {solver.name: Catalogue(Experiments(solver, Tool(options.label).binary)) for solver in chosen}
    if options.check:
        results = [check(catalogue) for catalogue in catalogues.values()]
        return 0 if all(results) else 1

    labels = {"knobhunt": options.label, "release": RELEASE, "spybug": options.label + SPYBUG_SUFFIX}
    hunts = plan([Tool(labels[name]) for name in options.tools], chosen, options.seeds, options.time)
    if not options.score_only:
        run_unfinished(hunts, cpus)
    compared = plan([Tool(label) for label in options.compare], chosen, options.seeds, options.time)
    finished = [hunt for hunt in dict.fromkeys(hunts + compared) if hunt.is_finished()]

    exit_code = 0
    for half in HALVES:
        of_half = [hunt for hunt in finished if hunt.solver.half == half]
        if of_half:
            print(f"\n## The {half} half\n")
            if not report_half(of_half, [catalogues[s.name] for s in chosen if s.half == half], options):
                exit_code = 1
    missing = [hunt for hunt in hunts if not hunt.is_finished()]
    if missing or not hunts:
        print(f"\nOnly {len(hunts) - len(missing)} of {len(hunts)} hunts have finished.")
        return 2
    return exit_code


def main() -> int:
    try:
        return benchmark(parse_arguments())
    except (RuntimeError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
