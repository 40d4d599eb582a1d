# shellcheck shell=bash
# What the scripts behind `make bench`, `scaling`, `peers` and `regress` share. Their settings are make's variables.
source scripts/launcher.sh
source scripts/lock.sh

fail() {
    echo "strainbench: $*" >&2
    exit 2
}

whole_number() { # NAME VALUE
    [[ $2 =~ ^[1-9][0-9]*$ ]] || fail "$1 must be a positive whole number, not '$2'"
}

# The scratch folder lies in the checkout, which all nodes of a job see.
mkdir -p build
scratch=$(mktemp -d build/scratch.XXXXXX)
mkdir "$scratch/bin"
folder_lock=
trap 'rm -rf -- "$scratch" ${folder_lock:+"$folder_lock"}' EXIT

# build_copy COPY GOAL [VARIABLE=VALUE...]
# A run works with copies of the programs, since another job may rebuild them for its own CPU or with its own flags.
build_copy() {
    "${MAKE:-make}" --no-print-directory COPY="$1" "${@:2}"
}

strainbench=$scratch/bin/strainbench
build_copy "$strainbench" all || exit 2

# shellcheck disable=SC2034
cores=$(env -u OMP_NUM_THREADS "$strainbench" doctor --query cores)

# launch RANKS THREADS COMMAND...
launch() {
    local ranks=$1 threads=$2 launcher=()
    shift 2
    if [[ -n ${MPIEXEC:-} ]]; then
        read -ra launcher <<<"$MPIEXEC"
        launcher+=(-n "$ranks")
        if [[ ${launcher[0]##*/} == srun ]]; then launcher+=(-c "$threads"); fi
    elif ((ranks > 1)); then
        default_launcher "$ranks"
    fi
    STRAINBENCH_RANKS=$ranks OMP_NUM_THREADS=$threads "${launcher[@]}" "$@" </dev/null
}

# Sets `out` to the folder that OUT names, or else to a new one, and keeps other runs out of it until the script ends.
new_run_folder() {
    out=$("$strainbench" folder ${OUT:+--out "$OUT"} "$@") || exit 2
    try_lock "$out/.lock" || fail "another run is writing into $out: give each job an OUT= of its own"
    folder_lock=$out/.lock
}

# The same, but without OUT it takes the latest run's folder if there is one.
latest_run_folder() {
    new_run_folder --latest
}

# set_aside NAME...: renames an earlier run's files in `out` to NAME.bak.
set_aside() {
    "$strainbench" folder --out "$out" "${@/#/--set-aside=}" >/dev/null
}

# Runs a command, and remembers the worst failure in `status`, so that what did work still gets its report.
status=0
go_on() {
    "$@" || status=$(($? == 1 && status < 2 ? 1 : 2))
}

# Writes the report of `out`, and ends the script with that status.
finish() {
    "$strainbench" report "$out"
    exit "$status"
}
