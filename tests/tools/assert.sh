# shellcheck shell=bash
# What the tests in tests/cli share. Any failing command fails the test.
set -Eeuo pipefail
trap 'echo "failed in ${BASH_SOURCE[0]##*/}:$LINENO: $BASH_COMMAND" >&2' ERR

: "${root:?}" "${build:?}" "${sample:?}" "${build_variables:?}"
data=$root/tests/data
PATH=$build:$PATH
export data

skip() {
    echo "$*"
    exit 77
}

# shellcheck source=scripts/launcher.sh
source "$root/scripts/launcher.sh"

# The Python that has meshio: Debian's, or that of a conda environment.
python() {
    "$("$root/scripts/python_with.sh" meshio)" "$@"
}

on_ranks() { # RANKS THREADS COMMAND...
    local launcher
    default_launcher "$1"
    OMP_NUM_THREADS=$2 "${launcher[@]}" "${@:3}"
}

# exits_with STATUS COMMAND...: leaves its output in the files stdout and stderr.
exits_with() {
    local status=0
    "${@:2}" >stdout 2>stderr || status=$?
    ((status == $1)) || { echo "status $status, not $1: ${*:2}" && cat stdout stderr && false; }
}

# refused TEXT COMMAND...: status 2, and one line that has the text.
refused() {
    exits_with 2 "${@:2}"
    sed -i '/^-\{70,\}$/,/^-\{70,\}$/d' stderr # Open MPI 5 adds a note between such lines, and has no way to stop that
    sed -i '/^srun: /d; /^slurmstepd/d' stderr
    [[ $(wc -l <stderr) == 1 && $(<stderr) == *"$1"* ]] || { echo "expected one line with '$1' from: ${*:2}" && cat stderr && false; }
}

# holds EXPRESSION FILE...: the jq expression is true of the file, or of the array of several.
holds() {
    local slurp=()
    (($# == 2)) || slurp=(--slurp)
    jq -e "${slurp[@]}" "$@" >/dev/null || { echo "not true of ${*:2}: $1" && false; }
}

contains() { # FILE TEXT
    grep -qF -- "$2" "$1" || { echo "$1 lacks: $2" && false; }
}

lacks() { # FILE TEXT
    ! grep -qF -- "$2" "$1" || { echo "$1 has: $2" && false; }
}

same_answer() { # JSON JSON
    # shellcheck disable=SC2016
    holds 'map(.probes[0].displacement) as [$a, $b] | ([$a, $b] | transpose | map(.[0] - .[1] | fabs) | max) <= 1e-7 * ($a | map(fabs) | max)' "$1" "$2"
    holds '.[0].dofs == .[1].dofs and .[0].converged and .[1].converged' "$1" "$2"
}

# make, as a user would call it on the configuration under test, which is already built.
make_here() {
    local variables
    mapfile -t variables <<<"$build_variables"
    "${MAKE:-make}" -s -C "${checkout:-$root}" "${variables[@]}" "$@"
}

# Lets make_here work in a copy of the sources and of their build, for a test that would disturb the real ones.
copy_checkout() {
    checkout=$PWD/checkout
    mkdir -p "$checkout/build"
    cp -a "$root"/{Makefile,make,scripts,base,kernels,solver,harness,roofline,bench,examples,include} "$checkout"
    cp -a "$build" "$checkout/build"
}
