# shellcheck shell=bash disable=SC2016,SC2154

needs_tracing() { # LOG
    ! grep 'instructions are not counted' "$1" || skip 'this node cannot step through code'
}

# With caches as small as hwloc is told here, the kernel streams, and explain need not measure the caches' bandwidths.
test_explain_counts_predicts_and_names_a_limiter() {
    local cpu
    cpu=$(sed -n 's/^Cpus_allowed_list:\s*\([0-9]*\).*/\1/p' /proc/self/status)
    HWLOC_THISSYSTEM=1 HWLOC_SYNTHETIC="l3:1(size=65536) core:1 pu:1(indexes=$cpu)" OMP_NUM_THREADS=1 \
        strainbench explain tangent/tensor2/2d/p2 --size gate --json e.json >stdout 2>stderr
    needs_tracing stderr
    holds '.name == "tangent/tensor2/2d/p2" and .dofs_per_second > 0 and .predicted > 0 and .counted.instructions_per_dof > 1' e.json
    holds '(.counted.flops_per_dof / .flops_per_dof - 1 | fabs) < 0.1 and .provenance.counted == "counted"' e.json
    holds '.time_shares | keys == ["arithmetic", "halo", "memory", "other_instructions"] and all(. >= 0) and (add - 1 | fabs) < 1e-9' e.json
    contains stdout "Limited by $(jq -r .limiter e.json). "
}

test_explain_refuses_what_is_no_kernel() {
    refused "no benchmark 'tangent/.*/2d/p2'" strainbench explain 'tangent/.*/2d/p2' --size gate
    refused 'not one of our kernels' strainbench explain solve/gmg/2d/p2 --size gate
    refused 'missing/e.json' strainbench explain tangent/tensor2/2d/p2 --json missing/e.json
}

test_counts_repeat_exactly_and_agree_with_the_modelled_flops() {
    local run=(strainbench bench --size gate --counters trace --benchmark_repetitions=1)
    OMP_NUM_THREADS=1 "${run[@]}" --filter '^(read|sum|spmv|quadrature/tensor4/|tangent/scalar).*2d/p2' --out one 2>stderr
    needs_tracing stderr
    holds '.benchmarks | length == 6 and all(.counted_flops / .flops - 1 | fabs < 0.1)' one/benchmarks.json
    holds '.context.provenance | .counted_flops == "counted" and .flops == "modelled"' one/benchmarks.json
    on_ranks 2 1 "${run[@]}" --filter '^tangent/scalar/2d/p2$' --out two
    holds 'map(.benchmarks[] | select(.name == "tangent/scalar/2d/p2") | with_entries(select(.key | startswith("counted_"))))
        | length == 2 and .[0] == .[1] and .[0].counted_loads > 0' {one,two}/benchmarks.json
}

test_a_node_that_cannot_count_says_so_once_and_goes_on() {
    OBJDUMP=$PWD/absent OMP_NUM_THREADS=1 strainbench bench --size gate --counters trace --benchmark_repetitions=1 \
        --filter '^tangent/tensor[24]/2d/p2$' --out run 2>stderr
    [[ $(grep -c 'instructions are not counted' stderr) == 1 ]]
    holds '.benchmarks | length == 2 and all(.verified == 1 and .seconds_in_core > 0 and .counted_flops == null)' run/benchmarks.json
}

# Two cores of 2 GHz with 20 GB/s each. tensor2 takes 4 ms in the core, in 3 of which it multiplies, and 1 ms for its data.
# (4^1.5 + 1)^(1/1.5) is 4.33 ms, and at 4 GB/s a core (4^1.5 + 5^1.5)^(1/1.5) is 7.16 ms.
explained_run() { # JQ-FILTER
    mkdir -p run
    jq -n '{memory_bandwidth: 4e10, peak_flops: 1e11, peak_flops_float: 2e11, clock: 2e9, ranks: 2, threads: 1, instruction_rates: {fused: 4e9,
        multiplies: 4e9, adds: 4e9, arithmetic: 8e9, divides: 1e8, shuffles: 4e9, loads: 4e9, stores: 2e9, instructions: 1e10}}' >run/machine.json
    jq -n '{time_unit: "ms", verified: 1, ranks: 2, threads: 1, dofs: 1e6, cells: 4e4, flops: 2e8, bytes: 4e7} as $k | {context: {ranks: 2, threads: 1}, benchmarks: [
        $k + {name: "tangent/tensor2/3d/p2", real_time: 4, seconds_in_core: 4e-3, auto: 1, counted_instructions: 5e7, counted_flops: 2.1e8,
              counted_fused: 2e7, counted_multiplies: 4e6, counted_adds: 0, counted_divides: 0, counted_shuffles: 0, counted_loads: 1e7,
              counted_stores: 1e6, counted_spill_loads: 2e5, counted_spill_stores: 1e5},
        $k + {name: "tangent/scalar/3d/p2", real_time: 5, seconds_in_core: 5e-3, bytes: 1e7},
        $k + {name: "read_write/3d/p2", real_time: 1}, $k + {name: "sum_factorization/3d/p2", real_time: 1.5},
        $k + {name: "quadrature/tensor2/3d/p2", real_time: 2}]}' | jq "$1" >run/benchmarks.json
    strainbench report run
}

test_the_report_says_why_what_would_help_and_what_a_full_node_gives() {
    explained_run .
    holds '.figures[] | select(.name == "operator/3d/p2") | (.predicted / 231.12e6 - 1 | fabs) < 1e-4 and .limiter == "multiplies"
        and .time_shares == {arithmetic: 0.75, other_instructions: 0.25, memory: 0, halo: 0} and .limited_by == "neither"' run/summary.json
    contains run/report.md '| 3D p2 | tensor2 | 250 | 231 | 250 | 1000 | 75% | 25% | 0% | 0% | multiplies |'
    contains run/report.md 'Limited by multiplies: 3D p2. Do fewer multiplications'
    contains run/report.md '| 3D p2 | tensor2 | 6699 | scalar | 8875 |'
    contains run/report.md '| 1.05 | 16.0 | multiplies, 75% |'
    contains run/report.md '| 3D p2 | tensor2 | 1.00 | 1.50 | 2.00 | 4.50 | 4.00 |'
    xmllint --noout run/{time-shares,stage-times-auto,stage-roofline-auto}-3d.svg
    lacks run/report.md 'above its bound'
}

test_the_report_marks_what_cannot_be_true() {
    explained_run '.benchmarks[0].seconds_in_core = 7e-3 | .benchmarks[0].auto = 0 | .benchmarks[1].auto = 1'
    contains run/report.md '| 250 / 138, above its bound |'
    contains run/stage-times-auto-3d.csv 'the rest of the whole'
    jq '.peak_flops_float = 9e8' run/machine.json >machine.json && mv machine.json run
    strainbench report run
    contains run/report.md 'cannot be true: 0.9 GFlop/s in float, beside 100 in double'
}

test_a_stored_run_has_no_limiter_that_it_did_not_measure() {
    explained_run 'del(.benchmarks[].seconds_in_core)'
    holds '.figures[] | select(.name == "operator/3d/p2") | has("predicted") and [.predicted, .limiter, .time_shares] == [null, null, null]' run/summary.json
}
