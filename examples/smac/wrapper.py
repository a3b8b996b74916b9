"""A SMAC wrapper for MiniSat: INSTANCE SPECIFICS CUTOFF LENGTH SEED -name value ..."""

import subprocess
import sys
import time


def flag(name: str, value: str) -> str:
    return {"on": f"-{name}", "off": f"-no-{name}"}.get(value, f"-{name}={value}")


def main() -> None:
    instance, _, cutoff, _, seed, *pairs = sys.argv[1:]
    flags = [flag(name[1:], value.strip("'")) for name, value in zip(pairs[::2], pairs[1::2])]
    # MiniSat prints its statistics, from which knobhunt sees that the options have an effect.
    command = ["minisat", "-verb=1", f"-rnd-seed={max(int(seed), 1)}", *flags, instance]
    started = time.monotonic()
    try:
        code = subprocess.run(command, timeout=float(cutoff), check=False).returncode
        status = {10: "SAT", 20: "UNSAT"}.get(code, "CRASHED")
    except subprocess.TimeoutExpired:
        status = "TIMEOUT"
    print(f"Result for SMAC: {status}, {time.monotonic() - started:.3f}, -1, 0, {seed}")


if __name__ == "__main__":
    main()
