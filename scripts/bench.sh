#!/usr/bin/env bash
# make bench: the roofs, the benchmarks, the counters, the speedup table and the report.
set -euo pipefail
scripts/require.sh bench
source scripts/common.sh

# One rank for each core, unless told otherwise: PETSc's baselines use no threads.
for name in RANKS THREADS; do [[ -z ${!name:-} ]] || whole_number "$name" "${!name}"; done
threads=${THREADS:-$((${RANKS:-$cores} < cores ? cores / ${RANKS:-1} : 1))}
ranks=${RANKS:-$((cores > threads ? cores / threads : 1))}

size=${SIZE:-node}
read -ra extra <<<"${BENCH_FLAGS:-}"
problem=(${PROBLEM:+--problem "$PROBLEM"})
selection=(--size "$size" ${FILTER:+--filter "$FILTER"} ${REFINE:+--refine "$REFINE"} "${problem[@]}" "${extra[@]}")
resume=()
[[ ${RESUME:-no} =~ ^(no|0|)$ ]] || resume=(--resume)

# What cannot be honoured fails here, before any work.
"$strainbench" bench "${selection[@]}" --list >/dev/null
counters=()
groups=
case ${COUNTERS:-${PAPI_EVENTS:+papi}} in
'' | none) ;;
likwid) groups=$("$strainbench" doctor --query likwid-groups) ;;
papi) counters=(--counters papi ${PAPI_EVENTS:+--papi-events "$PAPI_EVENTS"}) ;;
*) fail "unknown COUNTERS=$COUNTERS; there are: likwid, papi, none" ;;
esac

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# under_likwid GROUP FILE ARGUMENTS...: a pinned run with the markers on. Its times are not kept.
under_likwid() {
    local group=$1 file=$2
    shift 2
    local run=("$strainbench" bench --counters likwid --out "$scratch" --benchmark_repetitions 1 "$@")
    if ((ranks == 1)); then
        OMP_NUM_THREADS=$threads likwid-perfctr -C "N:0-$((threads - 1))" -g "$group" -m -O "${run[@]}"
    else
        OMP_NUM_THREADS=$threads likwid-mpirun -np "$ranks" -t "$threads" -g "$group" -m -O "${run[@]}"
    fi >"$file.tmp" </dev/null && mv "$file.tmp" "$file"
}

trial=(--size gate --filter '^read_write/2d')
if ((${#counters[@]})); then
    "$strainbench" bench "${trial[@]}" "${counters[@]}" --out "$scratch" >/dev/null
elif [[ -n $groups ]]; then
    under_likwid "${groups%% *}" "$scratch/trial" "${trial[@]}" && grep -q 'Region' "$scratch/trial" ||
        fail "LIKWID has groups for this CPU but cannot count: load the msr module or lower kernel.perf_event_paranoid, or run with COUNTERS=none"
fi

if ((${#resume[@]})); then
    [[ -d ${OUT:-results/latest} ]] || fail "there is no run to resume in ${OUT:-results/latest}"
    latest_run_folder
else
    new_run_folder
    rm -rf "$out/speedup" "$out/likwid" "$out/machine.json" # an earlier run's, which would be reported as this one's
fi
trap 'echo; echo "Interrupted. \"$strainbench report $out\" reports on what is done, and the same make command with RESUME=1 goes on."; exit 130' INT TERM

[[ -f $out/machine.json ]] || launch "$ranks" "$threads" "$strainbench" machine --out "$out"
tolerate_verdict launch "$ranks" "$threads" "$strainbench" bench "${selection[@]}" "${counters[@]}" "${resume[@]}" --out "$out"

for group in $groups; do
    mkdir -p "$out/likwid"
    echo "Counting the group $group with LIKWID"
    [[ -f $out/likwid/$group.csv ]] || tolerate_verdict under_likwid "$group" "$out/likwid/$group.csv" "${selection[@]}"
done

# speedup_run NAME BINARY RANKS THREADS
speedup_run() {
    echo "Speedup table: $1"
    tolerate_verdict launch "$3" "$4" "$2" bench --size speedup --filter '^tangent/tensor4/.d/p.$' "${problem[@]}" \
        "${resume[@]}" --out "$out/speedup/$1" >/dev/null
}

[[ $size == quick || $size == gate || -n ${FILTER:-} ]] && usual=no || usual=yes
if [[ ! ${SPEEDUP:-$usual} =~ ^(no|0)$ ]]; then
    scalar=$("${MAKE:-make}" -s --no-print-directory binary SIMD=scalar KERNELS=tensor4 | tail -n 1)
    used=$((ranks * threads))
    speedup_run serial "$scalar" 1 1
    speedup_run simd "$strainbench" 1 1
    if ((used > 1)); then
        speedup_run mpi "$scalar" "$used" 1
        speedup_run mpi-simd "$strainbench" "$used" 1
    fi
    if ((used > 1 && (used <= cores || ranks == 1))); then
        speedup_run openmp "$scalar" 1 "$used"
        speedup_run openmp-simd "$strainbench" 1 "$used"
    fi
    if ((ranks > 1 && threads > 1)); then
        speedup_run hybrid-simd "$strainbench" "$ranks" "$threads"
    elif ((used >= 4 && used % 2 == 0)); then
        speedup_run hybrid-simd "$strainbench" 2 $((used / 2))
    fi
fi

if [[ -n ${HISTORY:-} ]]; then
    "$strainbench" history "$out" "$HISTORY"
    [[ $HISTORY -ef $out/history.jsonl ]] || cp -- "$HISTORY" "$out/history.jsonl"
fi
finish
