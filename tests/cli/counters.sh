# shellcheck shell=bash disable=SC2016,SC2154

# Runs strainbench on 2 ranks of 2 threads, with a spy in place of LIKWID's library.
spied_on() {
    [[ $(ldd "$build/strainbench") == *liblikwid* ]] || skip 'built without LIKWID'
    on_ranks 2 2 env LD_PRELOAD="$build/libmarker-spy.so" MARKER_LOG="$PWD/markers" "$@"
}
measuring=(LIKWID_FILEPATH=none LIKWID_EVENTS=none "LIKWID_THREADS=0,1" LIKWID_MODE=1)

test_markers_are_called_in_order_on_every_thread() {
    spied_on "${measuring[@]}" strainbench bench --size gate --filter '^(read_write|spmv/csr)/2d/p2' --out run
    local logs=(markers.*) calls='thread-init -'
    ((${#logs[@]} == 2))
    for region in read_write/2d/p2 spmv/csr/2d/p2; do calls+=$'\n'"register $region"$'\n'"start $region"$'\n'"stop $region"; done
    for log in "${logs[@]}"; do
        diff <(sed -n 's/^main //p' "$log") <(printf '%s\n' 'init -' "$calls" 'close -')
        diff <(sed -n 's/^worker //p' "$log") <(echo "$calls")
        [[ $(head -n 1 "$log") == 'main init -' && $(tail -n 1 "$log") == 'main close -' ]]
        awk '$2 == "register" { n[$3]++ } $2 == "start" && n[$3] != 2 { exit 1 }' "$log" # a barrier lies between
    done
    holds '.context.counters == "likwid" and (.benchmarks | all(.marker_calls >= 1))' run/benchmarks.json
}

test_each_solver_phase_is_a_region() {
    spied_on "${measuring[@]}" strainbench solve holes-2d --steps 1
    for log in markers.*; do
        for phase in setup residual tangent smoothing transfer dot_products; do contains "$log" "worker start solve:$phase"; done
        awk '$2 == "start" && open[$1 $3]++ || $2 == "stop" && !open[$1 $3]-- { bad = 1 } END { for (r in open) bad += open[r]; exit bad }' "$log"
    done
    grep -q 'worker start solve:coarse_solve' markers.* # only the first rank has the last levels
}

# LIKWID 5.5.2 takes a region for the first one with whose name its own begins.
test_no_region_is_new_after_one_that_begins_its_name() {
    local log
    spied_on "${measuring[@]}" strainbench bench --size gate --filter '^(tangent/scalar|solve/gmg)/2d/p2' --out run
    for log in markers.*; do
        contains "$log" 'main start tangent/scalar/2d/p2/float'
        contains "$log" 'main start solve/gmg/2d/p2:smoothing'
        awk '$3 != "-" && !($3 in seen) { for (earlier in seen) if (index($3, earlier) == 1) exit 1; seen[$3] }' "$log"
    done
}

# The installed PAPI, told that the CPU is a Skylake, over a stand-in for the kernel's counters.
test_the_real_papi_counts_a_solve_in_both_precisions() {
    [[ $(ldd "$build/strainbench") == *libpapi* ]] || skip 'built without PAPI'
    [[ $(uname -m) == x86_64 ]] || skip 'this is no x86'
    local counting=(env LD_PRELOAD="$build/libcounters.so" LIBPFM_FORCE_PMU=skx)
    "${counting[@]}" strainbench doctor --query papi-events 2>log || ! grep -q 'no hardware counters' log || skip 'perf_event is forbidden'
    "${counting[@]}" strainbench bench --size gate --filter '^solve/gmg/2d/p2$' --counters papi --benchmark_repetitions 1 --out run
    holds '.benchmarks[0] | .PAPI_DP_OPS > 0 and .PAPI_SP_OPS > 0 and (.measured_flops / (.PAPI_DP_OPS + .PAPI_SP_OPS) - 1 | fabs) < 1e-9' run/benchmarks.json
    refused 'has no events for this CPU' "${counting[@]}" LIBPFM_FORCE_PMU=none strainbench doctor --query papi-events
}

test_markers_are_silent_outside_likwid() {
    spied_on strainbench solve holes-2d --refine 0
    ! compgen -G 'markers.*'
}

test_counters_that_cannot_be_had_fail_early() {
    refused 'LIKWID' strainbench bench --counters likwid
    refused 'PAPI' strainbench bench --papi-events NO_SUCH_EVENT
    if ! strainbench doctor --query likwid-groups; then
        exits_with 2 make_here bench COUNTERS=likwid OUT="$PWD/run"
        contains stderr 'LIKWID'
    fi
    [[ ! -e results && ! -e run ]]
}

test_threads_are_pinned_within_the_launchers_set() {
    local cores first
    cores=$(env -u OMP_NUM_THREADS strainbench doctor --query cores)
    ((cores >= 2)) || skip 'one core'
    local run=(strainbench bench --size gate --filter read_write/2d --out run)
    "${run[@]}"
    holds '.context | (.cpu_sets[0] | unique | length == 2 and all(test("^[0-9]+$"))) and (has("binding_warning") | not)' run/benchmarks.json
    first=$(jq -r '.context.cpu_sets[0][1]' run/benchmarks.json)
    export KMP_TOPOLOGY_METHOD=cpuinfo # from a hypervisor's CPUID, LLVM's OpenMP may take two cores for one
    for inherited in SOME=thing OMP_PROC_BIND=true OMP_PLACES=cores; do
        on_ranks 2 1 env "$inherited" "${run[@]}"
        holds '.context.cpu_sets | unique | length == 2' run/benchmarks.json
        env "$inherited" "${run[@]}"
        holds '.context.cpu_sets[0] | unique | length == 2' run/benchmarks.json
    done
    exits_with 0 taskset -c "$first" "${run[@]}"
    holds ".context.cpu_sets == [[\"$first\", \"$first\"]]" run/benchmarks.json
    contains stderr 'oversubscribed'
}

test_the_doctor_covers_every_topic() {
    strainbench doctor >log
    for topic in topology binding SIMD governor 'huge pages' LIKWID PAPI; do grep -q "^$topic " log; done
    [[ $(grep -c ' note ' log) == $(grep -c 'remedy:' log) ]]
}
