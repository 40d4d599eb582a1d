#!/usr/bin/env bash
# make bench: the roofs, the speedup table, the benchmarks, the counters and the report.
set -euo pipefail
scripts/require.sh bench
source scripts/common.sh
source scripts/likwid.sh
source scripts/speedup.sh

# One rank for each core, unless the user or the job says otherwise: PETSc's baselines use no threads.
for name in RANKS THREADS; do [[ -z ${!name:-} ]] || whole_number "$name" "${!name}"; done
if [[ -n ${THREADS:-} || -z ${RANKS:-} ]]; then
    threads=${THREADS:-${job_threads:-1}}
    ranks=${RANKS:-$(ranks_to_fill "$threads")}
else
    ranks=$RANKS
    threads=$(threads_to_fill "$ranks")
fi

size=${SIZE:-node}
read -ra extra <<<"${BENCH_FLAGS:-}"
problem=(${PROBLEM:+--problem "$PROBLEM"})
per_core=(${DOFS_PER_CORE:+--dofs-per-core "$DOFS_PER_CORE"})
selection=(--size "$size" ${FILTER:+--filter "$FILTER"} ${REFINE:+--refine "$REFINE"} "${problem[@]}" "${per_core[@]}" "${extra[@]}")
selection+=(${PLUGIN:+--plugin "$PLUGIN"} "${label[@]}")

# What cannot be honoured fails here, before any work.
"$strainbench" bench "${selection[@]}" --list >/dev/null
counters=()
counter_tool=${COUNTERS:-${PAPI_EVENTS:+papi}}
case $counter_tool in
'') ;;
none | trace) counters=(--counters "$counter_tool") ;;
likwid) likwid_prepare ;;
papi) counters=(--counters papi ${PAPI_EVENTS:+--papi-events "$PAPI_EVENTS"}) ;;
*) fail "unknown COUNTERS=$COUNTERS; there are: likwid, papi, trace, none" ;;
esac

[[ $counter_tool != papi ]] || "$strainbench" bench --size gate --filter '^read_write/2d/p2' "${counters[@]}" --out "$scratch" >/dev/null

if [[ -n ${HISTORY:-} ]]; then
    [[ -z ${OUT:-} || $HISTORY != "${OUT%/}"/* ]] || mkdir -p -- "$OUT"
    true 2>/dev/null >>"$HISTORY" || fail "cannot append to the history $HISTORY"
    "$strainbench" report "$scratch" --history "$HISTORY" >/dev/null # refuses a file of another kind
fi

if $resuming; then
    latest_run_folder
else
    new_run_folder
    [[ ! -f $out/benchmarks.json ]] || set_aside benchmarks.json machine.json peers.json scaling saturation sweep sweep.csv likwid
    set_aside speedup
fi
trap 'echo; echo "Interrupted. \"build/strainbench report $out\" reports on what is done, and the same make command with RESUME=1 goes on."; exit 130' INT TERM

{ $resuming && [[ -f $out/machine.json ]]; } || launch "$ranks" "$threads" "$strainbench" machine --out "$out"

[[ $size =~ ^(quick|gate|merit)$ || -n ${FILTER:-} ]] && usual=no || usual=yes
# A run that has begun its benchmarks is past the table.
[[ ${SPEEDUP:-$usual} =~ ^(no|0)$ || -f $out/benchmarks.json ]] || speedup_table

# A failed check still leaves results to report on.
launch "$ranks" "$threads" "$strainbench" bench "${selection[@]}" "${counters[@]}" "${resume[@]}" --out "$out" ||
    if (($? == 1)); then status=$((status > 1 ? status : 1)); else exit 2; fi

[[ $counter_tool != likwid ]] || likwid_count

if [[ -n ${HISTORY:-} ]]; then
    go_on "$strainbench" history "$out" "$HISTORY"
    [[ $HISTORY -ef $out/history.jsonl ]] || cp -- "$HISTORY" "$out/history.jsonl"
fi
finish
