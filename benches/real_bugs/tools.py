"""The tools that are compared: builds of knobhunt, SpyBug's method, and the first release."""

from __future__ import annotations

import filecmp
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from installation import ROOT, TARGET, run

from real_bugs.solvers import PREFIX, Solver

RELEASE = "dd49197"
SPYBUG_SUFFIX = "-spybug"

# The keys of today's scenarios that the release does not know. It cannot generate XOR lines.
KEYS_AFTER_RELEASE = ("sat.xor", "version_argument")


@dataclass(frozen=True)
class Tool:
    """A label is that of a build, the same with `-spybug` after it, or the release's commit."""

    label: str

    @property
    def binary(self) -> Path:
        if self.label == RELEASE:
            return PREFIX.path / "release" / "bin" / "knobhunt"
        return PREFIX.path / "builds" / self.label.removesuffix(SPYBUG_SUFFIX) / "knobhunt"

    @property
    def arguments(self) -> list[str]:
        return ["--strategy", "spybug"] if self.label.endswith(SPYBUG_SUFFIX) else []

    @property
    def folder(self) -> Path:
        """Holds its hunts."""
        return PREFIX.path / "hunts" / self.label

    def judges(self, solver: Solver) -> bool:
        return self.label != RELEASE or solver.is_judged_by_release

    def scenario(self, solver: Solver) -> str:
        text = (solver.folder / "scenario.toml").read_text()
        if self.label != RELEASE:
            return text
        return "".join(line for line in text.splitlines(keepends=True) if not line.startswith(KEYS_AFTER_RELEASE))


def build_current() -> Path:
    run("cargo", "build", "--release", "--locked", cwd=ROOT)
    return TARGET / "release" / "knobhunt"


def keep_build(tool: Tool, binary: Path) -> None:
    """A label has its own copy of the binary, so that all its hunts are by one build."""
    if not tool.binary.exists():
        tool.binary.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(binary, tool.binary)
    elif not filecmp.cmp(binary, tool.binary, shallow=False):
        raise RuntimeError(f"the label `{tool.label}` belongs to another build; choose a new --label, or add --fresh")


def forget_build(tool: Tool) -> None:
    for folder in [tool.binary.parent, tool.folder, Tool(tool.label + SPYBUG_SUFFIX).folder]:
        shutil.rmtree(folder, ignore_errors=True)


def build_release() -> None:
    binary = Tool(RELEASE).binary
    if binary.exists():
        return
    print(f"building {RELEASE}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as name:
        source = Path(name)
        run("git", "archive", "--output", source / "source.tar", RELEASE, cwd=ROOT)
        run("tar", "-xf", "source.tar", cwd=source)
        run("cargo", "install", "--locked", "--path", ".", "--root", binary.parent.parent, cwd=source)
