#!/usr/bin/env bash
# Builds a wheel and a tarball in target/dist, for Linux on this machine's architecture with glibc 2.17 or newer.
# Needs Rust and Python. Zig does the linking, since it can link against an older glibc than the machine has.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/tools.sh

debian_packages python3-venv binutils
python_packages packaging maturin==1.16.0 ziglang==0.17.1
export PATH=$tools/packaging/bin:$PATH

dist=$PWD/target/dist
rm -rf "$dist"
work=$(mktemp -d)
# maturin takes the wheel's other files from this folder.
data=knobhunt.data
trap 'rm -rf "$work" "$data"' EXIT

build_wheel() {
    maturin build --quiet --release --locked --zig --compatibility manylinux2014 --target-dir target/wheel --out "$1"
}

# The binary writes its own man page and completions, so a first wheel is built without them.
build_wheel "$work/first"
python3 -m zipfile --extract "$work"/first/*.whl "$work/first"
tree=$work/tree
install -D -m 755 "$work"/first/knobhunt-*.data/scripts/knobhunt "$tree/bin/knobhunt"

# write FILE ARGUMENT...
write() {
    local file=$tree/share/$1
    shift
    mkdir -p "$(dirname "$file")"
    "$tree/bin/knobhunt" "$@" >"$file"
}
write man/man1/knobhunt.1 man
write bash-completion/completions/knobhunt completions bash
write zsh/site-functions/_knobhunt completions zsh
write fish/vendor_completions.d/knobhunt.fish completions fish

# The binary carries the library that makes a fork server, and the build leaves it empty if it does not compile.
library=$(find target/wheel -name preload.so -printf '%T@ %p\n' | sort --numeric-sort | tail -n 1 | cut -d ' ' -f 2-)
if [[ ! -s $library ]]; then
    echo "the library for the fork server was not built" >&2
    exit 1
fi
newest=$(objdump --dynamic-syms "$tree/bin/knobhunt" "$library" | grep -o 'GLIBC_[0-9.]*' | sort --version-sort | tail -n 1)
if [[ $(printf '%s\n' GLIBC_2.17 "$newest" | sort --version-sort | tail -n 1) != GLIBC_2.17 ]]; then
    echo "the binary or its library needs $newest, which is newer than 2.17" >&2
    exit 1
fi

mkdir -p "$data/data"
cp -r "$tree/share" "$data/data"
build_wheel "$dist"

name=$("$tree/bin/knobhunt" --version | tr ' ' -)-$(uname -m)-linux
cp README.md LICENSE "$tree"
mv "$tree" "$work/$name"
tar --create --gzip --owner 0 --group 0 --file "$dist/$name.tar.gz" --directory "$work" "$name"
echo "The binary needs $newest."
ls "$dist"/*
