"""Runs the hunts, each on one CPU and in a folder of its own."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue

from real_bugs.solvers import Solver, environment
from real_bugs.tools import Tool


@dataclass(frozen=True)
class Hunt:
    tool: Tool
    solver: Solver
    seed: int
    seconds: int

    def __str__(self) -> str:
        return f"{self.tool.label} on {self.solver.name}, seed {self.seed}"

    @property
    def folder(self) -> Path:
        return self.tool.folder / self.solver.name / f"{self.seconds}s-seed{self.seed}"

    @property
    def out(self) -> Path:
        """What knobhunt has written."""
        return self.folder / "out"

    @property
    def usage_file(self) -> Path:
        """Is written last, and so marks a finished hunt."""
        return self.folder / "usage.json"

    def is_finished(self) -> bool:
        return self.usage_file.exists()

    def cpu_seconds(self) -> float:
        return float(json.loads(self.usage_file.read_text())["cpu_seconds"])


def plan(tools: list[Tool], solvers: list[Solver], seeds: list[int], seconds: int) -> list[Hunt]:
    """The tools follow each other on each solver and seed, so that they share the machine's conditions."""
    return [
        Hunt(tool, solver, seed, seconds)
        for seed in seeds
        for solver in solvers
        for tool in tools
        if tool.judges(solver)
    ]


def run_hunt(hunt: Hunt, cpu: int) -> None:
    """Starts anew, whatever an interrupted attempt has left."""
    shutil.rmtree(hunt.folder, ignore_errors=True)
    hunt.folder.mkdir(parents=True)
    shutil.copy(hunt.solver.folder / "params.pcs", hunt.folder)
    (hunt.folder / "scenario.toml").write_text(hunt.tool.scenario(hunt.solver))

    command = ["taskset", "--cpu-list", str(cpu), str(hunt.tool.binary), "hunt", "scenario.toml", *hunt.tool.arguments]
    command += ["--jobs", "1", "--time", str(hunt.seconds), "--seed", str(hunt.seed), "--out", "out"]
    started = time.monotonic()
    with (hunt.folder / "log").open("w") as log:
        process = subprocess.Popen(
            command, cwd=hunt.folder, env=environment(), stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
        # The usage covers every descendant that was waited for: the solver's runs and the voter's.
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        raise RuntimeError(f"{hunt} has ended with {process.returncode}; see {hunt.folder / 'log'}")
    used = {"cpu_seconds": usage.ru_utime + usage.ru_stime, "wall_seconds": time.monotonic() - started}
    hunt.usage_file.write_text(json.dumps(used))


def run_unfinished(hunts: list[Hunt], cpus: list[int]) -> None:
    """Runs one hunt at a time on each CPU. One that fails is named, and stays unfinished."""
    waiting: SimpleQueue[Hunt] = SimpleQueue()
    for hunt in hunts:
        if not hunt.is_finished():
            waiting.put(hunt)
    stop = threading.Event()

    def work(cpu: int) -> None:
        while not stop.is_set():
            try:
                hunt = waiting.get_nowait()
            except Empty:
                return
            print(f"hunting: {hunt} ({waiting.qsize()} more)", file=sys.stderr)
            try:
                run_hunt(hunt, cpu)
            except RuntimeError as error:
                print(error, file=sys.stderr)

    with ThreadPoolExecutor(len(cpus)) as pool:
        try:
            for worker in [pool.submit(work, cpu) for cpu in cpus]:
                worker.result()
        finally:
            stop.set()
