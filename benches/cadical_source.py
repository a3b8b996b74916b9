"""Throughput, line coverage and mutants of CaDiCaL, hunted by file and by API.

Usage: cadical_source.py KNOBHUNT SOURCE WORK. SOURCE is the `cadical` folder of the crate of that
name, and WORK a folder outside the tree for the builds.
"""

import json
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

KNOBHUNT, SOURCE, WORK = (Path(word).resolve() for word in sys.argv[1:4])
MODES = ["files", "files with options", "API", "API with options"]
MUTANTS, MUTANT_SECONDS, COVERAGE_SECONDS = 100, 3, 60
# What neither IPASIR nor a DIMACS file is meant to reach: programs, printing, proofs and other interfaces.
OUTSIDE = re.compile(
    r"cadical|mobical|tracer|checker|builder|proof|file|parse|message|report|stats|logging|profile|terminal|signal"
    r"|resources|version|format|solution|config|contract|options|external_propagate|lookahead|flip|constrain|solver"
)
STATEMENT = re.compile(
    r"^(\s+)((?!assert|LOG|return|delete|START|STOP|PHASE|VERBOSE|report)[a-z_][\w.>\[\]-]*"
    r"( \(.*\)|\+\+|--| [-+]?= .*);)$"
)
# A resident worker is killed and writes no counts at its end, so it writes them now and then.
FLUSH = """
extern "C" void __gcov_dump (), __gcov_reset (), __real_ccadical_release (void *);
extern "C" void __wrap_ccadical_release (void *solver) {
  static int releases;
  __real_ccadical_release (solver);
  if (++releases % 16 == 1) __gcov_dump (), __gcov_reset ();
}
"""
EXTRAS = [
    "ipasir.setter=ccadical_set_option",
    'ipasir.calls.freeze={symbol="ccadical_freeze",literal=true}',
    'ipasir.calls.melt={symbol="ccadical_melt",literal=true,undoes="freeze"}',
    'ipasir.calls.simplify={symbol="ccadical_simplify"}',
]

Line = tuple[str, int]


def build(name: str, flags: list[str], mutants: list[Line]) -> Path:
    """The program, mobical and the library. An even mutant aborts before its line, an odd one skips it."""
    folder = WORK / name
    if (folder / "cadical").exists():
        return folder
    shutil.copytree(SOURCE / "src", folder, dirs_exist_ok=True)
    for number, (file, line) in enumerate(mutants):
        lines = (folder / file).read_text().split("\n")
        guard = f"if (mutant != {number}) " if number % 2 else f"if (mutant == {number}) abort (); "
        lines[line - 1] = f"{{ {guard}{lines[line - 1]} }}"
        (folder / file).write_text("\n".join(lines))
    (folder / "mutant.h").write_text(
        '#include <cstdlib>\nstatic const int mutant = getenv ("MUTANT") ? atoi (getenv ("MUTANT")) : -1;\n'
    )
    # Few large units compile much faster than many small ones.
    apart = ["cadical.cpp", "mobical.cpp", "ccadical.cpp", "ipasir.cpp"]
    clashing = ["lratbuilder.cpp", "lratchecker.cpp"]
    parts = sorted(path.name for path in folder.glob("*.cpp") if path.name not in apart + clashing)
    for half in (0, 1):
        (folder / f"half{half}.cc").write_text("".join(f'#include "{part}"\n' for part in parts[half::2]))
    (folder / "rest.cc").write_text("".join(f'#include "{part}"\n' for part in clashing))
    (folder / "flush.cc").write_text(FLUSH)
    is_counted = "--coverage" in flags
    version = (SOURCE / "VERSION").read_text().strip()
    common = ["g++", "-fPIC", "-w", "-DNBUILD", f'-DVERSION="{version}"', "-include", "mutant.h", *flags]

    def run(words: list[str]) -> None:
        subprocess.run([*common, *words], cwd=folder, check=True)

    units = ["half0.cc", "half1.cc", "rest.cc", "flush.cc"]
    units += [unit for unit in apart if is_counted or unit != "mobical.cpp"]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda unit: run(["-c", unit]), units))
    core, flush = ["half0.o", "half1.o", "rest.o"], ["flush.o", "-Wl,--wrap=ccadical_release"] if is_counted else []
    run(["-shared", "-o", "libcadical.so", *core, "ccadical.o", "ipasir.o", *flush])
    for program in ["mobical", "cadical"][not is_counted :]:
        run(["-o", program, *core, f"{program}.o"])
    return folder


def hunt(folder: Path, mode: str, words: list[str], env: dict[str, str]) -> dict[str, Any] | None:
    """The summary, or None where the target cannot even be set up."""
    options = ["--pcs", str(WORK / "params.pcs"), "--changes-only"] if "options" in mode else []
    if mode.startswith("API"):
        target = ["--domain", "ipasir", "--library", str(folder / "libcadical.so")]
        target += [word for extra in EXTRAS for word in ("--with", extra)]
    else:
        target = ["--", str(folder / "cadical"), "-q"]
    with tempfile.TemporaryDirectory() as out:
        command = [str(KNOBHUNT), "hunt", "--seed", "1", "--jobs", "1", "--cutoff", "1", "--out", f"{out}/out"]
        subprocess.run([*command, *words, *options, *target], env=os.environ | env, capture_output=True, check=False)
        summary = Path(out, "out", "summary.json")
        return json.loads(summary.read_text()) if summary.exists() else None


def lines_run(folder: Path, mode: str) -> dict[Line, bool]:
    counts = WORK / "counts" / mode.replace(" ", "-")
    if not counts.exists():
        counts.mkdir(parents=True)
        env = {"GCOV_PREFIX": str(counts), "GCOV_PREFIX_STRIP": "99"}
        if mode == "mobical":
            command = ["timeout", "-s", "INT", str(COVERAGE_SECONDS), str(folder / "mobical"), "--do-not-shrink-at-all"]
            subprocess.run(command, cwd=counts, env=os.environ | env, capture_output=True, check=False)
        else:
            hunt(folder, mode, ["--time", str(COVERAGE_SECONDS)], env)
    found: dict[Line, bool] = {}
    for half in ("half0", "half1"):
        shutil.copy(folder / f"{half}.gcno", counts)
        report = subprocess.run(["gcov", "-jt", f"{half}.gcda"], cwd=counts, capture_output=True, check=True).stdout
        for file in json.loads(report)["files"]:
            if file["file"].endswith(".cpp") and not OUTSIDE.search(file["file"]):
                for line in file["lines"]:
                    key = (file["file"], line["line_number"])
                    found[key] = found.get(key, False) or line["count"] > 0
    return found


def coverage() -> list[Line]:
    """Prints each mode's coverage, and returns the lines that any has run."""
    folder = build("coverage", ["-O1", "-DNDEBUG", "--coverage"], [])
    subprocess.run([str(KNOBHUNT), "init", "--out", str(WORK), "--", str(folder / "cadical")], check=False)
    # Switches such as --plain, and -L, -O and -P, are no options of the library. Under `checkfrozen` it forbids
    # calls that IPASIR allows.
    drafted = (WORK / "params.pcs").read_text().splitlines(keepends=True)
    of_library = [line for line in drafted if not re.search(r"^([A-Z]|checkfrozen) |\{off, on\}|\{unset, ", line)]
    (WORK / "params.pcs").write_text("".join(of_library))
    modes = [*MODES, "mobical"]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda mode: lines_run(folder, mode), modes))
    for mode, lines in zip(modes, results, strict=True):
        print(f"{mode}: {100 * sum(lines.values()) / len(lines):.1f}% of {len(lines)} lines of the core", flush=True)
    return sorted({line for lines in results for line, was_run in lines.items() if was_run})


def throughput(folder: Path) -> None:
    for family in ("random:vars=5", "random:vars=20", "random:vars=100"):
        rates = []
        for mode in ("files with options", "API with options"):
            summary = hunt(folder, mode, ["--time", "5", "--generate", family, "--reduce-share", "0"], {})
            rates.append(summary["runs"]["search"] / 5 if summary else 0.0)
        print(f"{family}: {rates[0]:.0f} cases a second by file, {rates[1]:.0f} by API", flush=True)


def mutation(folder: Path) -> None:
    def outcome(number: int, mode: str) -> tuple[bool, list[float]]:
        summary = hunt(folder, mode, ["--time", str(MUTANT_SECONDS), "--reduce-share", "0.8"], {"MUTANT": str(number)})
        bugs = [bug for bug in summary["bugs"] if bug["signature"] not in own[mode]] if summary else []
        sizes = [bug["reduction"]["to"] / max(bug["reduction"]["from"], 1) for bug in bugs if bug.get("reduction")]
        return summary is None or bool(bugs), sizes[:1]

    own: dict[str, set[str]] = {}
    for mode in MODES:
        summary = hunt(folder, mode, ["--time", str(MUTANT_SECONDS * 2)], {})
        own[mode] = {bug["signature"] for bug in summary["bugs"]} if summary else set()
        print(f"{mode}, without a mutant: {sorted(own[mode])}", flush=True)
    found: dict[str, set[int]] = {}
    for mode in reversed(MODES):
        with ThreadPoolExecutor(2) as pool:
            outcomes = list(pool.map(outcome, range(MUTANTS), [mode] * MUTANTS))
        found[mode] = {number for number, (is_found, _) in enumerate(outcomes) if is_found}
        aborts = sum(number % 2 == 0 for number in found[mode])
        size = 100 * statistics.median([size for _, sizes in outcomes for size in sizes] or [1.0])
        print(f"{mode}: {aborts} aborts, {len(found[mode]) - aborts} deletions; reduced to {size:.1f}%", flush=True)
    # As in the paper, a mutant that no mode exposes is taken as harmless.
    defective = len(set().union(*found.values()))
    shares = ", ".join(f"{mode} {100 * len(found[mode]) / defective:.0f}%" for mode in MODES)
    print(f"of the {defective} among {MUTANTS} that any mode found: {shares}")


def main() -> None:
    def text(line: Line, before: int = 0) -> str:
        return sources[line[0]][line[1] - 1 - before]

    sources = {path.name: path.read_text().split("\n") for path in (SOURCE / "src").glob("*.cpp")}
    statements = [
        line
        for line in coverage()
        if STATEMENT.match(text(line)) and text(line, 1).rstrip()[-1:] in ("", ";", "{", "}")
    ]
    folder = build("mutants", ["-O1"], random.Random(1).sample(statements, MUTANTS))
    throughput(folder)
    mutation(folder)


if __name__ == "__main__":
    main()
