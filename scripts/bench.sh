#!/usr/bin/env bash
# Installs the peers, and runs the benchmarks of docs/benchmarks.md: the usual ones, or those named.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/tools.sh

debian_packages cryptominisat runlim z3 cvc5 libz3-dev libcadical-dev cadical clasp g++ python3-venv
python_packages python ConfigSpace==1.2.2 picire==21.8 ddsmt==2.0.6 'setuptools<81'
python_packages z3 z3-solver==5.5.0.0

cargo bench --locked --features lab --bench bench -- "$@"
