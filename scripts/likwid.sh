# shellcheck shell=bash disable=SC2154
# make bench COUNTERS=likwid. bench.sh sources this, and sets ranks, threads, selection, scratch and, later, out.
#
# The ranks start through the same launcher as the timed run, each under a likwid-perfctr of its own. likwid-mpirun would
# guess the launcher, often wrongly, and loses or multiplies the memory counts of most AMD CPUs.

# OpenMP's own binding would fight LIKWID's.
launch_unbound() (
    unset OMP_PROC_BIND OMP_PLACES
    launch "$ranks" "$threads" "$@"
)

# under_likwid PASS FILE SECONDS BENCH_ARGUMENTS...: a run with the markers on, whose times are not kept. FILE gets the
# ranks' counts, one after another. They decide the status, since LIKWID can exit with 0 having counted nothing.
under_likwid() {
    local pass=$1 file=$2 seconds=$3 folder=$scratch/counted-run rank counted=0
    shift 3
    rm -rf "$folder"
    mkdir -p "$folder/ranks"
    # likwid-perfctr splits its command at every space, so the command goes into a script.
    {
        printf '#!/usr/bin/env bash\nexec'
        printf ' %q' "$strainbench" bench "$@" --counters likwid --out "$folder" --benchmark_repetitions 1
    } >"$folder/program"
    chmod +x "$folder/program"
    launch_unbound scripts/likwid_rank.sh "$scratch/likwid-plan" "$pass" "$folder/ranks" "$seconds" "$folder/program" || true
    for ((rank = 0; rank < ranks; rank++)); do
        [[ -f $folder/ranks/$rank ]] || continue
        cat "$folder/ranks/$rank"
        if grep -q Region "$folder/ranks/$rank"; then counted=$((counted + 1)); fi
    done >"$file"
    ((counted == ranks))
}

# Prints each pass of the plan, and whether it is for all benchmarks or only for those with flops in float.
likwid_passes() {
    awk '$1 == "pass" && $4 == 0 { print $2, $3 }' "$scratch/likwid-plan"
}

# Runs before anything is timed, and ends the script if LIKWID cannot count here. The doctor tries every pass on every
# rank, and one small benchmark then shows that MPI starts under LIKWID too.
likwid_prepare() {
    local pass=''
    launch_unbound "$strainbench" doctor --query likwid-plan >"$scratch/likwid-plan" || exit 2
    read -r pass _ < <(likwid_passes) || fail "the launcher did not start strainbench, so LIKWID cannot count"
    under_likwid "$pass" "$scratch/trial.tmp" $((120 + ranks)) --size gate --filter '^read_write/2d/' --benchmark_min_time 0.01 ||
        fail "LIKWID counted nothing in a trial on $ranks ranks of $threads threads; COUNTERS=none runs with the model alone"
}

# shellcheck disable=SC2317 # go_on calls it
count_pass() { # PASS KERNELS
    local file=$out/likwid/$1.csv only=()
    if [[ -z ${FILTER:-} ]]; then
        only=(--filter '-^linear_solve/') # they take minutes, and the report shows no counts of them
        [[ $2 == all ]] || only=(--filter '/float$|^(solve|setup|linearize|vcycle|smoother|transfer)/')
    fi
    mkdir -p "$out/likwid"
    if ! under_likwid "$1" "$file.tmp" 0 "${selection[@]}" "${only[@]}"; then
        echo "strainbench: LIKWID counted nothing on some rank; its output is in $file.tmp" >&2
        return 2
    fi
    mv "$file.tmp" "$file"
}

likwid_count() {
    local pass kernels
    while read -r pass kernels; do
        echo "Counting the group $pass with LIKWID, in a further run with one repetition"
        [[ -f $out/likwid/$pass.csv ]] || go_on count_pass "$pass" "$kernels"
    done < <(likwid_passes)
}
