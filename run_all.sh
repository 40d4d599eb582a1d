#!/usr/bin/env bash
# Installs the Debian packages that are missing, builds, and runs the benchmarks or the tests.
set -euo pipefail
cd "$(dirname "$0")"

usage='Usage: ./run_all.sh [--size quick|merit|node|paper] [--no-install]   run make bench
       ./run_all.sh test [--no-install]                        run make test
       ./run_all.sh lint [--no-install]                        run make lint'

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

if $install; then
    purposes=(build counters "$target")
    [[ $target != test ]] || purposes+=(emulation)
    mapfile -t packages < <(scripts/require.sh --list "${purposes[@]}")
    if ((${#packages[@]})) && ! command -v apt-get >/dev/null; then
        echo "run_all.sh: without apt-get, install the equivalents of these yourself: ${packages[*]}" >&2
    elif ((${#packages[@]})); then
        echo "Installing: ${packages[*]}"
        as_root=(env DEBIAN_FRONTEND=noninteractive)
        ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
        # LIKWID is not packaged for every architecture, and the suite runs without it.
        "${as_root[@]}" apt-get update -qq || true
        apt-cache show likwid >/dev/null 2>&1 || mapfile -t packages < <(printf '%s\n' "${packages[@]}" | grep -vx likwid)
        "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null ||
            fail "cannot install these packages; ask an administrator, and run again with --no-install: ${packages[*]}"
    fi
fi
scripts/require.sh build "$target"

# Make turns every failure into status 2, so it only builds here, and a failed check still ends with status 1.
make all
case $target in
bench) SIZE=$size exec scripts/bench.sh ;;
test) make test || exit 1 ;;
lint) make lint || exit 1 ;;
esac
