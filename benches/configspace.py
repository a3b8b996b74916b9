"""Prints the seconds that ConfigSpace takes to read a PCS file, to sample it, and to give the samples' values."""

import sys
import time
import warnings
from pathlib import Path

warnings.simplefilter("ignore")

from ConfigSpace.read_and_write import pcs

started = time.perf_counter()
space = pcs.read(Path(sys.argv[1]).read_text().splitlines())
read = time.perf_counter()
samples = space.sample_configuration(int(sys.argv[2]))
sampled = time.perf_counter()
values = [dict(sample) for sample in samples]
print(read - started, sampled - read, time.perf_counter() - sampled)
