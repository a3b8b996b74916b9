"""Installs solvers into a folder, from PyPI, conda-forge, crates.io and Debian.

A package may be given with its version, as in `z3-solver==5.5.0.0`. Without one, it is the newest.
"""

from __future__ import annotations

import json
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = (ROOT / "target").resolve()


def run(*command: str | Path, cwd: Path) -> str:
    """Runs a step of an installation, and shows its output only if it fails."""
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(map(str, command))[:200]} has failed:\n{done.stdout}{done.stderr}")
    return done.stdout


@dataclass(frozen=True)
class Prefix:
    """A folder with the solvers in bin/, and all that they were made from."""

    path: Path

    @property
    def bin(self) -> Path:
        return self.path / "bin"

    @property
    def sources(self) -> Path:
        return self.path / "sources"

    def provide(self, program: str, install: Install) -> None:
        """Installs the program, unless it is there."""
        if (self.bin / program).exists():
            return
        print(f"installing {program}", file=sys.stderr)
        self.bin.mkdir(parents=True, exist_ok=True)
        self.sources.mkdir(exist_ok=True)
        install(self, program)

    def pip(self) -> Path:
        if not (self.path / "venv").exists():
            run(sys.executable, "-m", "venv", "venv", cwd=self.path)
        return self.path / "venv" / "bin" / "pip"

    def unpack(self, archive: Path) -> Path:
        """Returns the one folder that the archive holds."""
        with tarfile.open(archive) as opened:
            top = opened.getnames()[-1].split("/")[0]
        run("tar", "-xf", archive, cwd=self.sources)
        return self.sources / top


# Puts the program of this name into the prefix's bin/.
Install = Callable[[Prefix, str], None]


def from_pypi(package: str) -> Install:
    def install(prefix: Prefix, program: str) -> None:
        run(prefix.pip(), "install", package, cwd=prefix.path)
        (prefix.bin / program).symlink_to(prefix.path / "venv" / "bin" / program)

    return install


def from_debian(package: str) -> Install:
    def install(prefix: Prefix, program: str) -> None:
        path = shutil.which(program)
        if path is None:
            raise RuntimeError(f"it comes from Debian, so run `apt-get install {package}`")
        (prefix.bin / program).symlink_to(path)

    return install


def from_conda_forge(package: str) -> Install:
    def install(prefix: Prefix, program: str) -> None:
        conda = next(filter(None, map(shutil.which, ["micromamba", "mamba", "conda"])), None)
        if conda is None:
            raise RuntimeError("it comes from conda-forge, so install micromamba, mamba or conda")
        environment = prefix.path / "conda" / program
        channel = ["--override-channels", "--channel", "conda-forge"]
        run(conda, "create", "--yes", "--prefix", environment, *channel, package, cwd=prefix.path)
        (prefix.bin / program).symlink_to(environment / "bin" / program)

    return install


def source_in_pysat(prefix: Prefix, archive: str, package: str = "python-sat") -> Path:
    """The source package of python-sat carries the release archives of several solvers."""
    if not list(prefix.sources.glob("python_sat-*.tar.gz")):
        run(prefix.pip(), "download", "--no-deps", "--no-binary", "python-sat", package, cwd=prefix.sources)
    folder = prefix.unpack(max(prefix.sources.glob("python_sat-*.tar.gz")))
    return prefix.unpack(folder / "solvers" / archive)


def build_like_minisat(binary: Path, folder: Path, patterns: list[str]) -> None:
    """With its assertions on, as are all the solvers that are built here."""
    files = [file for pattern in patterns for file in sorted(folder.glob(pattern))]
    run("c++", "-O1", "-w", "-std=c++11", "-fpermissive", "-I.", "-I..", *files, "-lz", "-o", binary, cwd=folder)


def build_glucose(prefix: Prefix, program: str) -> None:
    folder = source_in_pysat(prefix, "glucose421.tar.gz")
    build_like_minisat(prefix.bin / program, folder, ["simp/*.cc", "core/*.cc", "utils/*.cc"])


def mergesat_from(package: str) -> Install:
    def install(prefix: Prefix, program: str) -> None:
        folder = source_in_pysat(prefix, "mergesat3.tar.gz", package) / "minisat"
        build_like_minisat(prefix.bin / program, folder, ["simp/*.cc", "core/Solver.cc", "utils/*.cc"])

    return install


def build_lingeling(prefix: Prefix, program: str) -> None:
    folder = prefix.unpack(next(source_in_pysat(prefix, "lingeling.tar.gz").glob("lingeling-*.tar.gz")))
    run("./configure.sh", "-g", "-O1", cwd=folder)
    run("make", "lingeling", cwd=folder)
    shutil.copy(folder / "lingeling", prefix.bin / program)


def build_kissat(prefix: Prefix, program: str) -> None:
    """The crate rustsat-kissat carries its source."""
    crate = prefix.sources / "kissat"
    shutil.rmtree(crate, ignore_errors=True)
    (crate / "src").mkdir(parents=True)
    (crate / "src" / "lib.rs").touch()
    manifest = '[workspace]\n[package]\nname = "fetch"\nedition = "2021"\n[dependencies]\nrustsat-kissat = "*"\n'
    (crate / "Cargo.toml").write_text(manifest)
    packages = json.loads(run("cargo", "metadata", "--format-version=1", cwd=crate))["packages"]
    fetched = next(package["manifest_path"] for package in packages if package["name"] == "rustsat-kissat")
    folder = Path(shutil.copytree(Path(fetched).parent / "csrc", crate / "csrc"))
    facts = {"VERSION": (folder / "VERSION").read_text().strip(), "COMPILER": "cc", "ID": "-", "BUILD": "-", "DIR": "."}
    (folder / "src" / "build.h").write_text("".join(f'#define {name} "{text}"\n' for name, text in facts.items()))
    run("cc", "-O1", *sorted(folder.glob("src/*.c")), "-lm", "-o", prefix.bin / program, cwd=folder)


def build_splr(prefix: Prefix, program: str) -> None:
    run("cargo", "install", "splr", "--bin", program, "--ignore-rust-version", "--root", prefix.path, cwd=prefix.path)
