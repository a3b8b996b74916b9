"""Runs a finding again, to learn what its report does not say. Each result is kept on disk."""

from __future__ import annotations

import hashlib
import json
import re
import shlex
import shutil
import subprocess
import tempfile
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path

from real_bugs.reports import Finding, read_reports
from real_bugs.solvers import PREFIX, Solver, environment

# Enough to get past a library's frames to the solver's own.
STACK_DEPTH = 24
GDB_SECONDS = 20
# The budget for finishing a report that its hunt had no time to shrink.
SHRINK_SECONDS = 15
# A hang is told from a slow run sooner than in a hunt. A tiny instance still takes less than a hundredth of this.
SHRINK_CUTOFF_SECONDS = 3

# A report lengthens its paths with this, since a memory fault can depend on their length.
PADDING = re.compile(r"(/\.)+(?=/)")

FRAME = re.compile(r"^#\d+ +(?:(?P<address>0x[0-9a-f]+) in )?(?P<function>.+?) \(", re.MULTILINE)
MAPPING = re.compile(r"^ *(0x[0-9a-f]+) +(0x[0-9a-f]+) .* (/\S+)$", re.MULTILINE)
# The frames through which every abort, failed assertion, uncaught exception or complaint about the heap passes.
RUNTIME = re.compile(
    r"_|libstdc|libgcc|std::terminate|(sys)?malloc|operator (new|delete)|(unlink|munmap)_chunk|tcache_"
)


def module_offset(address: int, gdb_output: str) -> str:
    """Such as `libcvc5+0x7b6f8`, for a frame without a symbol."""
    mappings = [(int(start, 16), int(end, 16), path) for start, end, path in MAPPING.findall(gdb_output)]
    for start, end, path in mappings:
        if start <= address < end:
            base = min(other_start for other_start, _, other_path in mappings if other_path == path)
            return f"{Path(path).name.partition('.')[0]}+{address - base:#x}"
    return "?"


def read_stack(gdb_output: str) -> str:
    """Such as `inner < outer < main`."""
    frames = []
    for frame in FRAME.finditer(gdb_output):
        function = frame["function"].replace("(anonymous namespace)::", "").partition("(")[0]
        if function == "??":
            function = module_offset(int(frame["address"] or "0", 16), gdb_output)
        if not RUNTIME.match(function):
            frames.append(function)
    return " < ".join(frames)


def run_under_gdb(finding: Finding) -> str:
    """In a copy of the bug's folder, since some solvers write files."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(finding.folder, folder, dirs_exist_ok=True)
        command = [word.replace("{bug-folder}", folder) for word in finding.command]
        gdb = ["gdb", "-nx", "-batch", "-iex", "set debuginfod enabled off", "-ex", "set width 0", "-ex", "run"]
        gdb += ["-ex", f"backtrace {STACK_DEPTH}", "-ex", "info proc mappings", "--args", *command]
        done = subprocess.run(
            ["timeout", "--signal=KILL", str(GDB_SECONDS), *gdb],
            cwd=folder,
            env=environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
    return done.stdout.decode(errors="replace")


def with_seed(words: list[str], seed: str | None) -> list[str]:
    """Without a seed, the options that take it are left out."""
    if seed is not None:
        return [word.replace("{seed}", seed) for word in words]
    following = [*words[1:], ""]
    return [word for word, next_word in zip(words, following) if "{seed}" not in word and next_word != "{seed}"]


@dataclass(frozen=True)
class Experiments:
    solver: Solver
    # The build that judges and shrinks, whichever tool the finding is from.
    knobhunt: Path

    def cache(self, name: str, input_file: Path, *facts: object) -> Path:
        digest = hashlib.sha256(json.dumps(facts).encode() + input_file.read_bytes()).hexdigest()
        folder = PREFIX.path / "cache" / self.solver.name
        folder.mkdir(parents=True, exist_ok=True)
        return folder / f"{name}-{digest[:16]}"

    def stack(self, finding: Finding) -> str:
        """Is empty where the command does not die of a signal. Longer paths can lead to another crash, so they go last."""
        unpadded = replace(finding, command=[PADDING.sub("", word) for word in finding.command])
        return self.stack_of_command(unpadded) or self.stack_of_command(finding)

    def stack_of_command(self, finding: Finding) -> str:
        file = self.cache("stack", finding.input, finding.command, finding.options_file)
        if not file.exists():
            file.write_text(run_under_gdb(finding))
        return read_stack(file.read_text())

    def call(self) -> tuple[list[str], list[str]]:
        """The scenario's command, and the first lines of its file of options."""
        scenario = tomllib.loads((self.solver.folder / "scenario.toml").read_text())
        command = scenario["solver"]
        return shlex.split(command) if isinstance(command, str) else command, scenario.get("options_header", [])

    def seed(self, finding: Finding) -> str | None:
        """The solver's seed, if the finding's command passes one."""
        command, header = self.call()
        option = re.search(r"([\w./-]+[ =]+)\{seed\}", " ".join(command + header))
        passed = " ".join(finding.command) + (finding.options_file["text"] if finding.options_file else "")
        found = re.search(re.escape(option[1]) + r"(\d+)", passed) if option else None
        return found[1] if found else None

    def shrink(self, config: dict[str, str], input_file: Path, seed: str | None, *, reduce: bool) -> Finding | None:
        """Shrinks this one case, with no other bug to join it to. Returns nothing if it does not fail."""
        folder = self.cache("shrink", input_file, config, seed, reduce)
        if not (folder / "finished").exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            (folder / "config.json").write_text(json.dumps(config))
            command, header = self.call()
            shrink = [str(self.knobhunt), "shrink", str(self.solver.folder / "scenario.toml"), "--out", "out"]
            shrink += ["--config", "config.json"] if config else []
            shrink += ["--instance", str(input_file), "--jobs", "1", "--seed", "1", "--time", str(SHRINK_SECONDS)]
            shrink += ["--cutoff", str(SHRINK_CUTOFF_SECONDS), "--reduce-share", "1" if reduce else "0"]
            shrink += ["--with", f"options_header={json.dumps(with_seed(header, seed))}"] if header else []
            shrink += ["--", *with_seed(command, seed)]
            done = subprocess.run(shrink, cwd=folder, env=environment(), capture_output=True, text=True, check=False)
            if done.returncode not in (0, 1, 2):
                raise RuntimeError(f"`knobhunt shrink` has ended with {done.returncode} in {folder}:\n{done.stderr}")
            (folder / "finished").write_text(done.stdout + done.stderr)
        reports = read_reports(folder / "out") if (folder / "out" / "summary.json").exists() else []
        if not reports:
            return None
        # A later report is another bug that the shrinking has met on its way.
        return min(reports, key=lambda report: report.folder.name).findings[0]
