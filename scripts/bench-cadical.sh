#!/usr/bin/env bash
# Builds CaDiCaL from the source in its crate, outside the tree, and compares hunts by file and by API on it.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/tools.sh

debian_packages g++ python3
version=0.1.16
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cargo build --locked --release
(cd "$work" && cargo info "cadical@$version" >/dev/null)
sources=("${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"cadical-$version/cadical")
python3 benches/cadical_source.py target/release/knobhunt "${sources[0]}" "$work"
