#!/usr/bin/env bash
# Installs the solvers and tools that the tests use, and runs the tests. Needs Debian or a relative.
# --full adds the slow checks: SCIP and HiGHS, the real tuners, the proof checker, the portable process control,
# installation, benchmarks. It needs micromamba, since Debian has neither those two solvers nor irace 4.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/tools.sh

# Installing keeps one core busy at most, so the build goes on beside it.
cargo test --locked --no-run &
build=$!
trap 'kill "$build" 2>/dev/null || true' EXIT

debian_packages cryptominisat cadical minisat clasp gringo picosat z3 cvc5 libz3-dev libcadical-dev \
    coinor-cbc coinor-libcoinutils-dev glpk-utils lp-solve minisat+ toulbar2 depqbf \
    g++ gdb perl procps python3-venv xz-utils bzip2 chromium slurmctld slurmd slurm-client munge
python_packages python ConfigSpace==1.2.2 pyyaml==6.0.5 pysdd==1.0.6 cvc5==1.4.2 python-sat==1.9.dev27
python_packages pyganak pyganak==2.9.0
python_packages pyapproxmc pyapproxmc==4.4.0

wait "$build"
trap - EXIT
cargo test --locked
scripts/with-slurm.sh cargo test --locked --test suite slurm:: -- --ignored --test-threads 1

if [[ ${1-} == --full ]]; then
    command -v rate >/dev/null || cargo install rate --version 0.3.0 --root "$tools"
    python_packages smac smac==2.4.1
    conda_packages irace r-irace=4.4.1
    conda_packages optimizers scip=10.1.0 highs=1.15.1
    mkdir -p "$tools/bin"
    ln -sf "$tools"/optimizers/bin/{scip,highs} "$tools/bin"
    cargo test --locked --test suite optimizers:: -- --ignored --test-threads 1
    cargo test --locked --test suite real_tuners:: -- --ignored --test-threads 2
    cargo test --locked --test suite slow:: -- --ignored --test-threads 1
    cargo test --locked --features portable --lib process::
    scripts/check-install.sh
    scripts/bench.sh planted minimize memory
fi
