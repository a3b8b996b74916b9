#!/usr/bin/env python3
"""Runs the benchmark in benches/real_bugs. `--help` lists its options."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.append(str(Path(__file__).resolve().parent.parent / "benches"))
    from real_bugs.main import main

    sys.exit(main())
