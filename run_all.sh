#!/usr/bin/env bash
# Installs the Debian packages that are missing, where it may, then builds, and runs the benchmarks or the tests.
set -euo pipefail
cd "$(dirname "$0")"

usage='Usage: ./run_all.sh [--size quick|merit|node|paper] [--no-install]   run make bench
       ./run_all.sh test [--no-install]                              run make test
       ./run_all.sh lint [--no-install]                              run make lint'

fail() {
    echo "run_all.sh: $*" >&2
    exit 2
}

target=bench size=${SIZE:-node} install=true
while (($#)); do
    case $1 in
    test | lint) target=$1 ;;
    --size) size=${2:-} && { (($# < 2)) || shift; } ;;
    --size=*) size=${1#*=} ;;
    --no-install) install=false ;;
    -h | --help) echo "$usage" && exit ;;
    *) fail "unknown argument '$1'; see ./run_all.sh --help" ;;
    esac
    shift
done
[[ $size =~ ^(quick|merit|node|paper|gate|speedup)$ ]] || fail "unknown size '$size'; there are: quick, merit, node, paper"

# apt_install SUDO_OPTION PACKAGE...
apt_install() {
    local as_root=(env DEBIAN_FRONTEND=noninteractive) packages=("${@:2}")
    command -v apt-get >/dev/null || return
    if ((EUID != 0)); then
        command -v sudo >/dev/null && sudo "$1" true 2>/dev/null || return
        as_root=(sudo "${as_root[@]}")
    fi
    echo "Installing: ${packages[*]}"
    $updated || "${as_root[@]}" apt-get update -qq || true
    updated=true
    # LIKWID is not packaged for every architecture.
    apt-cache show likwid >/dev/null 2>&1 || mapfile -t packages < <(printf '%s\n' "${packages[@]}" | grep -vx likwid)
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
}

# What is needed and cannot be installed is named by require.sh below. What is optional never stops the run, and is no
# reason to ask for a password. Debian's packages would bring a second MPI and PETSc into a conda environment.
if $install && ! scripts/require.sh --conda; then
    updated=false
    extras=(counters)
    [[ $target != test ]] || extras+=(emulation)
    mapfile -t needed < <(scripts/require.sh --list build "$target")
    ((${#needed[@]} == 0)) || apt_install -- "${needed[@]}" || echo "run_all.sh: cannot install packages here" >&2
    mapfile -t optional < <(scripts/require.sh --list "${extras[@]}")
    ((${#optional[@]} == 0)) || apt_install -n "${optional[@]}" ||
        echo "run_all.sh: going on without these optional packages: ${optional[*]}" >&2
fi
scripts/require.sh build "$target"

# Make turns every failure into status 2, so it only builds here, and a failed check still ends with status 1.
make all
case $target in
bench) SIZE=$size exec scripts/bench.sh ;;
test) make test || exit 1 ;;
lint) make lint || exit 1 ;;
esac
