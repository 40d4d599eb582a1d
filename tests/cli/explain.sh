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
    OMP_NUM_THREADS=1 "${run[@]}" --filter '^(read|spmv|quadrature/tensor4/|tangent/scalar).*2d/p2' --out one 2>stderr
    needs_tracing stderr
    holds '.benchmarks | length == 5 and all(.counted_flops / .flops - 1 | fabs < 0.1)' one/benchmarks.json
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
