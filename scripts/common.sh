# shellcheck shell=bash
# What the scripts behind `make bench`, `scaling`, `sweep`, `peers` and `regress` share. Their settings are make's variables.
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

# shellcheck disable=SC2034 # the scripts that source this file use them
{
    in_slurm_job || node_cores=("$(env -u OMP_NUM_THREADS "$strainbench" doctor --query cores)")
    cores=0
    for n in "${node_cores[@]}"; do cores=$((cores + n)); done

    label=(${LABEL:+--label "$LABEL"})
    resume=()
    resuming=false
    [[ ${RESUME:-no} =~ ^(no|0)$ ]] || resume=(--resume) resuming=true
}

# Reads benchmarks' names, and prints their degrees, as DEGREES takes them.
degrees_named() {
    grep -oE '/[23]d/p[1-8]' | cut -c 6 | sort -u | xargs
}

# ranks_to_fill THREADS: prints how many ranks of that many threads the nodes hold.
ranks_to_fill() {
    local n ranks=0
    for n in "${node_cores[@]}"; do ranks=$((ranks + n / $1)); done
    echo $((ranks > 0 ? ranks : 1))
}

# threads_to_fill RANKS: prints the most threads with which the nodes hold that many ranks.
threads_to_fill() {
    local threads=${node_cores[0]}
    while ((threads > 1 && $(ranks_to_fill "$threads") < $1)); do threads=$((threads - 1)); done
    echo "$threads"
}

# launch RANKS THREADS COMMAND...: returns strainbench's own status, which rank 0 leaves in a file. A launcher that
# fails by itself often returns 1, and that must not pass for a failed check.
launch() {
    local launcher launcher_words file=$scratch/status.$BASHPID.$RANDOM ended=0 own=
    choose_launcher "$1" "$2"
    "${launcher[@]}" STRAINBENCH_STATUS="$file" "${@:3}" </dev/null || ended=$?
    [[ ! -s $file ]] || own=$(<"$file")
    rm -f "$file"
    [[ ${own:-0} == 0 ]] || return "$own"
    ((ended != 0)) || return 0
    echo "strainbench: the launch failed with status $ended, which is no verdict on a benchmark: ${launcher_words:+$launcher_words }${3##*/} ${4:-}" >&2
    return 2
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

# add_row FOLDER RANKS THREADS OPTION...: runs one row of a table. If the row's earlier results cannot be resumed, as
# after a change of compiler, the script ends: the remaining rows would put two builds into one table.
add_row() {
    local was_begun=false ended=0
    if $resuming && [[ -f $1/benchmarks.json ]]; then was_begun=true; fi
    launch "$2" "$3" "$strainbench" bench "${@:4}" "${label[@]}" "${resume[@]}" --out "$1" || ended=$?
    if $was_begun && ((ended > 1)); then exit 2; fi
    ((ended == 0)) || status=$((ended == 1 && status < 2 ? 1 : 2))
}

# Writes the report of `out`, and ends the script with that status.
finish() {
    "$strainbench" report "$out"
    exit "$status"
}
