"""On seeded random parameter files, knobhunt draws the same configurations as irace.

Usage: irace_agrees.py KNOBHUNT SPACES
"""

import json
import random
import re
import subprocess
import sys

KNOBHUNT = sys.argv[1]
DRAWS = 20000
# Prints the distinct draws of each file as JSON, or nothing for a file that irace cannot draw from.
SAMPLER = r"""
for (file in commandArgs(TRUE)) try({
  set.seed(1)
  parameters <- suppressWarnings(irace::readParameters(file))
  drawn <- unique(as.data.frame(irace:::sampleUniform(parameters, DRAWS))[parameters$names])
  rows <- apply(drawn, 1, function(row) paste0('"', names(row), '":"', trimws(row), '"')[!is.na(row)], simplify = FALSE)
  writeLines(paste0("{", sapply(rows, paste, collapse = ","), "}"), paste0(file, ".drawn"))
}, silent = TRUE)
""".replace("DRAWS", str(DRAWS))

LISTS = {"words": ["on", "off", "x"], "digits": ["1", "2", "10"]}


def test(rng, kinds):
    name = rng.choice(list(kinds))
    numbers = [other for other, kind in kinds.items() if kind not in LISTS]
    operator = rng.choice(["==", "!=", "<", "<=", ">", ">="])
    if kinds[name] == "words":
        forms = ['N == "on"', "N != 'off'", 'N %in% c("on", "x")', '!(N %in% "off")', '!N %in% c("x")']
    elif kinds[name] == "digits":
        forms = [f"N {operator} 2", f"as.numeric(N) {operator} 2", "N %in% 2:10", "N %in% (1)", "N %in% c(1, 10)"]
    else:
        other = rng.choice(numbers)
        forms = [f"N {operator} 2", f"2 {operator} N", "N %in% 2:3", f"N {operator} {other}", "floor(N) %% 2 == 1"]
        forms += [f"N + 2 * {other} > 5.05", f"-N^2 < -{other} - 0.05", f"abs(N - {other}) > 0.95"]
    return re.sub(r"\bN\b", name, rng.choice([*forms, "is.na(N)", "!is.na(N)"]))


def rule(rng, kinds, depth=0):
    if depth == 2 or rng.random() < 0.4:
        return test(rng, kinds)
    text = f"{rule(rng, kinds, depth + 1)} {rng.choice('&|&')} {rule(rng, kinds, depth + 1)}"
    return rng.choice([text, f"({text})", f"!({text})"])


def random_file(rng):
    kinds = {}
    lines = []
    for name in "pqrs":
        integers = [other for other, kind in kinds.items() if kind == "integer"]
        kind = rng.choice(["words", "digits", "integer", "integer", "real"])
        domain = {"integer": "i (1, 4)", "real": "r (1.9, 2.1)"}.get(
            kind
        ) or f"{rng.choice('co')} ({', '.join(LISTS[kind])})"
        if kind == "integer" and integers and rng.random() < 0.5:
            domain = rng.choice(["i (1, N)", 'i ("N", 5)', 'i (0, "min(N, 2)")', "i (N / 2, N)"]).replace(
                "N", integers[-1]
            )
        condition = f" | {rule(rng, kinds)}" if kinds and rng.random() < 0.6 else ""
        lines.append(f'{name} "--{name} " {domain}{condition}')
        kinds[name] = kind
    forbidden = [f"({rule(rng, kinds)}) & {test(rng, kinds)}" for _ in range(rng.randint(0, 2))]
    return "\n".join([*lines, *(["[forbidden]", *forbidden] if forbidden else []), "[global]", "digits = 1", ""])


def shapes(lines):
    def text(value):
        return value if value.isalpha() else float(value)

    return {tuple((name, text(value)) for name, value in json.loads(line).items()) for line in set(lines)}


files = [f"space{seed}.txt" for seed in range(int(sys.argv[2]))]
for seed, file in enumerate(files):
    with open(file, "w") as out:
        out.write(random_file(random.Random(seed)))
with open("sampler.R", "w") as out:
    out.write(SAMPLER)
subprocess.run(["Rscript", "sampler.R", *files], check=True, capture_output=True)
compared = 0
for file in files:
    try:
        with open(f"{file}.drawn") as drawn:
            theirs = shapes(drawn)
    except FileNotFoundError:
        continue
    command = [KNOBHUNT, "pcs", "sample", file, "-n", str(DRAWS), "--seed", "1"]
    printed = subprocess.run(command, capture_output=True, text=True, check=False)
    assert printed.returncode == 0, printed.stderr
    ours = shapes(printed.stdout.splitlines())
    with open(file) as text:
        assert ours == theirs, f"{text.read()}\nonly knobhunt: {ours - theirs}\nonly irace: {theirs - ours}"
    compared += 1
# Some files forbid everything.
assert compared > len(files) / 2, compared
print("agreed on", compared)
