"""Tunes Debian's CryptoMiniSat 5.11.4 with SMAC3. docs/tuning.md walks through it.

Usage: python3 tune.py SPACE FOLDER
"""

import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

INSTANCES = Path(__file__).resolve().parents[2] / "docs" / "bugs"
SATISFIABLE = 10
UNSATISFIABLE = 20
SECONDS = 1
PENALTY = 1e6


def conflicts(config: Mapping[str, object], instance: str, seed: int = 0) -> float:
    options = [f"--{name}={value}" for name, value in config.items()]
    command = ["cryptominisat5", f"--random={seed}", *options, instance]
    try:
        solver = subprocess.run(command, capture_output=True, text=True, check=False, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return PENALTY
    if solver.returncode not in (SATISFIABLE, UNSATISFIABLE):
        raise RuntimeError(solver.stderr or f"the solver ends with {solver.returncode}")
    counts = re.findall(r"^c conflicts +: (\d+)", solver.stdout, re.MULTILINE)
    return float(counts[-1]) if counts else 0.0


def main(space_file: str, folder: str) -> None:
    from ConfigSpace import ConfigurationSpace
    from smac import AlgorithmConfigurationFacade, Scenario

    instances = [str(INSTANCES / f"cryptominisat-bump{number}.cnf") for number in (2, 3)]
    scenario = Scenario(
        ConfigurationSpace.from_json(space_file),
        name="run",
        output_directory=Path(folder),
        instances=instances,
        instance_features={instance: [float(number)] for number, instance in enumerate(instances)},
        n_trials=150,
        crash_cost=PENALTY,
    )
    print(AlgorithmConfigurationFacade(scenario, conflicts).optimize())


if __name__ == "__main__":
    main(*sys.argv[1:])
