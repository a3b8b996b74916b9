#!/usr/bin/env bash
# Writes the starter set in instances/ again.
set -euo pipefail
cd "$(dirname "$0")/.."
rm -rf instances
for family in random:vars=90,k=3 planted:vars=80,k=3 layered:layers=3,width=30 circuit:inputs=14,gates=90 \
    miter:inputs=8,gates=40 pigeonhole:holes=5 parity:vars=20 cardinality:vars=14 corner; do
    cargo run --quiet -- generate "$family" -n 2 --seed 1 --out instances
done
printf '%s\n' instances/*.cnf | sed 's|^|../../|' >examples/smac/instances.txt
