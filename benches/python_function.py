"""Runs a second of a Python function with a slow import: under knobhunt, and in a bare fork loop.

Usage: python_function.py KNOBHUNT
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 3
SECONDS = 15
# The function does next to nothing, so all that is measured is overhead.
TARGET = """
import time
time.sleep(1)
def cost(config, seed=0):
    return config["x"] + config["n"]
"""
SPACE = "x [0, 1] [0.5]\nn [1, 1000] [10]i\nmode {a, b, c} [a]\n"
# On both sides the time of the import counts.
BARE_LOOP = f"""
import os, time
started, runs = time.monotonic(), 0
import target
while time.monotonic() - started < {SECONDS}:
    if os.fork() == 0:
        target.cost({{"x": 0.5, "n": 10, "mode": "a"}}, seed=runs)
        os._exit(0)
    os.wait()
    runs += 1
print(runs / (time.monotonic() - started))
"""


def bare_rate(folder: Path) -> float:
    return float(subprocess.check_output([sys.executable, "-c", BARE_LOOP], cwd=folder))


def hunt_rate(knobhunt: str, folder: Path, out: str) -> float:
    options = ["--pcs", "s.pcs", "--python", "target.py:cost", "--jobs", "1", "--time", str(SECONDS), "--out", out]
    started = time.monotonic()
    subprocess.run([knobhunt, "hunt", *options, "--", sys.executable], cwd=folder, check=True, capture_output=True)
    seconds = time.monotonic() - started
    return float(json.loads((folder / out / "summary.json").read_text())["runs"]["total"]) / seconds


def main() -> None:
    knobhunt = os.path.abspath(sys.argv[1])
    ratios = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "target.py").write_text(TARGET)
        (folder / "s.pcs").write_text(SPACE)
        for index in range(ROUNDS):
            bare = bare_rate(folder)
            hunt = hunt_rate(knobhunt, folder, f"out{index}")
            print(f"bare fork loop {bare:.0f} runs/s, knobhunt {hunt:.0f} runs/s")
            ratios.append(hunt / bare)
    print(f"median ratio {statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main()
