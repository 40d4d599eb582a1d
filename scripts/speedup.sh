# shellcheck shell=bash disable=SC2154
# The speedup table of make bench. bench.sh sources this, and sets ranks, threads, problem, per_core and out.

# speedup_run NAME BINARY RANKS THREADS: adds a repetition to that row.
speedup_run() {
    go_on launch "$3" "$4" "$2" bench --size speedup --filter '^tangent/tensor4/.d/p.$' "${problem[@]}" "${per_core[@]}" \
        --round "$table" --out "$out/speedup/$1" >/dev/null
}

speedup_round() {
    local used=$((ranks * threads))
    # The table is of one node, since threads cannot span several.
    ((${#node_cores[@]} == 1 || used <= node_cores[0])) || used=${node_cores[0]}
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
    if ((used > threads && threads > 1)); then
        speedup_run hybrid-simd "$strainbench" $((used / threads)) "$threads"
    elif ((used >= 4 && used % 2 == 0 && used / 2 <= cores)); then
        speedup_run hybrid-simd "$strainbench" 2 $((used / 2))
    fi
}

# The rows are interleaved, so that a slow spell of the machine falls on all of them. For the same reason an
# interrupted table starts afresh.
speedup_table() {
    local scalar=$scratch/bin/strainbench-scalar rounds=3 round table degrees
    set_aside speedup
    table=speedup-$(date +%s)-$$
    degrees=$("$strainbench" bench --size speedup "${problem[@]}" --list | degrees_named)
    build_copy "$scalar" binary SIMD=scalar KERNELS=tensor4 DEGREES="$degrees" >/dev/null || scalar=false
    for ((round = 1; round <= rounds; round++)); do
        echo "Speedup table: round $round of $rounds"
        speedup_round
    done
}
