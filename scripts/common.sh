# shellcheck shell=bash
# What the scripts behind `make bench`, `scaling` and `peers` share. Their settings are make's variables, exported.

strainbench=build/strainbench

fail() {
    echo "strainbench: $*" >&2
    exit 2
}

whole_number() { # NAME VALUE
    [[ $2 =~ ^[1-9][0-9]*$ ]] || fail "$1 must be a positive whole number, not '$2'"
}

# shellcheck disable=SC2034
cores=$(env -u OMP_NUM_THREADS "$strainbench" doctor --query cores)

# Open MPI refuses root, as in a container, unless it is told twice.
if ((EUID == 0)); then
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi

# launch RANKS THREADS COMMAND...
# The launcher binds nothing unless MPIEXEC says so: strainbench then gives each thread a core of its own, in order, and
# stays within a cpuset that Open MPI would ignore.
launch() {
    local ranks=$1 threads=$2 launcher=()
    shift 2
    if [[ -n ${MPIEXEC:-} ]]; then
        read -ra launcher <<<"$MPIEXEC"
        launcher+=(-n "$ranks")
        if [[ ${launcher[0]##*/} == srun ]]; then launcher+=(-c "$threads"); fi
    elif ((ranks > 1)); then
        launcher=(mpiexec -n "$ranks")
        if [[ $(mpiexec --version 2>&1) == *Open* ]]; then launcher+=(--bind-to none --oversubscribe --quiet); fi
    fi
    OMP_NUM_THREADS=$threads "${launcher[@]}" "$@" </dev/null
}

# Sets `out` to OUT, or to a new folder under results/, which results/latest then points at.
new_run_folder() {
    out=${OUT:-results/$(date +%Y%m%d-%H%M%S)}
    mkdir -p -- "$out" 2>/dev/null || true
    [[ -d $out && -w $out ]] || fail "cannot write into the folder $out"
    [[ -n ${OUT:-} ]] || ln -sfn "${out#results/}" results/latest
}

# The same, but the latest run's folder if there is one.
latest_run_folder() {
    if [[ -z ${OUT:-} && -d results/latest ]]; then out=results/latest; else new_run_folder; fi
}

# Renames those of an earlier run's files in `out` to *.bak, so that they are not reported as this run's.
set_aside() {
    local name
    for name in "$@"; do
        [[ ! -e $out/$name ]] || { rm -rf "${out:?}/$name.bak" && mv "$out/$name" "$out/$name.bak"; }
    done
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
