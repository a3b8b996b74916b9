# shellcheck shell=bash
# Sourced from the project's root: installs what is missing, and puts it on PATH.

tools=$PWD/target/tools
export PATH=$tools/python/bin:$tools/bin:$PATH

debian_packages() {
    local missing=() package as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# python_packages VENV PACKAGE...
python_packages() {
    local venv=$tools/$1
    shift
    [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet "$@"
}

# conda_packages ENVIRONMENT PACKAGE...
conda_packages() {
    local environment=$tools/$1
    shift
    [[ ! -d $environment/conda-meta ]] || return 0
    command -v micromamba >/dev/null || {
        echo "install micromamba, which is needed for $*" >&2
        return 1
    }
    micromamba create --quiet --yes --prefix "$environment" --override-channels --channel conda-forge "$@"
}
