#!/usr/bin/env bash
# Installs knobhunt in each of five ways, and uses every binary outside the checkout.
# The git and package forms take what is committed.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=$root/target/install

cargo package --quiet --locked --no-verify --allow-dirty
tar -xf "$CARGO_TARGET_DIR"/package/knobhunt-*.crate -C "$work"

# use HOME
use() (
    cd "$1"
    bin/knobhunt demo --quiet >/dev/null
    bin/knobhunt init -- minisat
    bin/knobhunt hunt --quiet --runs 200
    bin/knobhunt hunt --quiet --runs 200 --launcher fork --out forked
    grep -q '"used": "fork"' forked/summary.json
    bin/knobhunt manual tuning >/dev/null
    bin/knobhunt examples ex
    # This one has a real crash to find.
    status=0
    bin/knobhunt hunt --quiet --runs 300 --seed 1 ex/examples/irace/scenario.txt || status=$?
    test "$status" = 1
)

# try NAME SOURCE...
try() {
    local home=$work/$1
    shift
    # Unoptimized, since this checks what is packaged and found, not how fast it is.
    cargo install --quiet --locked --debug --root "$home" "$@"
    use "$home"
}

try path --path .
try git --git "file://$root" knobhunt
try package --path "$work"/knobhunt-*/

# The wheel and the tarball, with no Rust on the PATH.
(unset CARGO_TARGET_DIR && scripts/package.sh)
python3 -m venv "$work/wheel"
"$work/wheel/bin/pip" install --quiet --no-index target/dist/*.whl
tar -xf target/dist/*.tar.gz -C "$work"
for home in "$work/wheel" "$work"/knobhunt-*-linux; do
    test -s "$home/share/man/man1/knobhunt.1"
    test -s "$home/share/bash-completion/completions/knobhunt"
    PATH=/usr/bin:/bin use "$home"
done
