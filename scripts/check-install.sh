#!/usr/bin/env bash
# Installs knobhunt in each of three ways, and uses every binary outside the checkout.
# The git and package forms take what is committed.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=$root/target/install

cargo package --quiet --locked --no-verify --allow-dirty
tar -xf "$CARGO_TARGET_DIR"/package/knobhunt-*.crate -C "$work"

# try NAME SOURCE...
try() {
    local home=$work/$1
    shift
    # Unoptimized, since this checks what is packaged and found, not how fast it is.
    cargo install --quiet --locked --debug --root "$home" "$@"
    (
        cd "$home"
        bin/knobhunt demo --quiet >/dev/null
        bin/knobhunt init -- minisat
        bin/knobhunt hunt --quiet --runs 200
    )
}

try path --path .
try git --git "file://$root" knobhunt
try package --path "$work"/knobhunt-*/
