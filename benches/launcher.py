"""Runs a second of whole hunts on clasp and CaDiCaL: with the fork server, without it, and by the first release.

Usage: launcher.py KNOBHUNT [ROUNDS]
The exit code is 1 if the target is missed.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "scripts"))

from real_bugs.tools import RELEASE, Tool, build_release

USUAL_ROUNDS = 3
SECONDS = 10
TARGET_RATIO = 1.5
SOLVERS = ["cadical", "clasp"]
# The target is for the small inputs. On the others most of a run is the solver's own search.
SMALL_INPUTS = ["--generate", "random:vars=50,k=3"]
INPUTS = {
    "3-SAT, 50 variables": SMALL_INPUTS,
    "instances/": ["--instances", str(ROOT / "instances")],
    "the usual mix": [],
}


@dataclass(frozen=True)
class Speed:
    per_second: float
    per_cpu_second: float


def hunt(binary: Path, arguments: list[str]) -> Speed:
    """The start, the comparison of the launchers and the exports count too, and so does every process."""
    with tempfile.TemporaryDirectory() as folder:
        command = [str(binary), "hunt", *arguments, "--jobs", "1", "--time", str(SECONDS), "--out", "out", "--quiet"]
        before = os.times()
        started = time.monotonic()
        ended = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        seconds = time.monotonic() - started
        after = os.times()
        if ended.returncode not in (0, 1):
            raise RuntimeError(ended.stderr)
        runs = json.loads(Path(folder, "out/summary.json").read_text())["runs"]["total"]
    cpu_seconds = after.children_user + after.children_system - before.children_user - before.children_system
    return Speed(runs / seconds, runs / cpu_seconds)


def ratio(own: list[Speed], peer: list[Speed]) -> Speed:
    """The median over the rounds, in each of which both had the same seed."""
    rounds = list(zip(own, peer, strict=True))
    return Speed(
        statistics.median(ours.per_second / theirs.per_second for ours, theirs in rounds),
        statistics.median(ours.per_cpu_second / theirs.per_cpu_second for ours, theirs in rounds),
    )


def compare(binary: Path, solver: str, inputs: str, rounds: int) -> float:
    """Prints a row of the table, and returns the ratio to the release."""
    auto, spawn, release = [], [], []
    for seed in range(1, rounds + 1):
        arguments = [str(ROOT / f"examples/{solver}.toml"), *INPUTS[inputs], "--seed", str(seed)]
        auto.append(hunt(binary, arguments))
        spawn.append(hunt(binary, [*arguments, "--launcher", "spawn"]))
        release.append(hunt(Tool(RELEASE).binary, arguments))
    cells = [solver, inputs, f"{statistics.median(speed.per_second for speed in auto):.0f}"]
    for to_peer in [ratio(auto, release), ratio(auto, spawn)]:
        cells.append(f"{to_peer.per_second:.2f} ({to_peer.per_cpu_second:.2f})")
    print(f"| {' | '.join(cells)} |", flush=True)
    return ratio(auto, release).per_second


def main() -> int:
    binary = Path(sys.argv[1]).resolve()
    rounds = int(sys.argv[2]) if len(sys.argv) > 2 else USUAL_ROUNDS
    build_release()
    # Every hunt gets the same single CPU.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"| Solver | Inputs | Runs a second | Times {RELEASE} (by CPU time) | Times `spawn` (by CPU time) |")
    print("|---|---|---|---|---|")
    is_met = True
    for inputs, arguments in INPUTS.items():
        for solver in SOLVERS:
            to_release = compare(binary, solver, inputs, rounds)
            if arguments == SMALL_INPUTS and to_release < TARGET_RATIO:
                is_met = False
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
