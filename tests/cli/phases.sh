# shellcheck shell=bash disable=SC2016,SC2154
# The solver's phases: as benchmarks, within a solve, and in the report.

test_the_phases_count_the_same_work_on_any_ranks_and_threads() {
    local bench=(strainbench bench --size gate --benchmark_repetitions=1 --benchmark_min_time=2x
        --filter '^(halo|residual|linearize|smoother|transfer|vcycle|setup)/2d/p2$|^mixed/|^solve/gmg/2d')
    OMP_NUM_THREADS=1 "${bench[@]}" --out one
    on_ranks 3 1 "${bench[@]}" --out three
    holds 'map(.benchmarks | length == 9 and all(.verified == 1)) | all' {one,three}/benchmarks.json
    holds 'map(.benchmarks[] | select(.name == "halo/2d/p2").bytes) | .[0] == 0 and .[1] > 0' {one,three}/benchmarks.json
    holds '[map(.benchmarks[]) | group_by(.name)[] | select(.[0].name | test("^(halo|solve)") | not) | .[1].flops / .[0].flops]
        | length == 7 and all(. > 0.99 and . < 1.1)' {one,three}/benchmarks.json
    holds '.context.provenance.working_set_bytes == "modelled"' one/benchmarks.json
    holds '.benchmarks[] | select(.phases) | (([.phases[].seconds] | add) / (.real_time / 1e9) | . > 0.5 and . < 1.1)
        and .levels[0].dofs == .dofs and all(.phases[]; .level == 0 or .phase != "residual")' one/benchmarks.json
    strainbench report one
    contains one/report.md '| vcycle/2d/p2 | one V-cycle, in float | 2,944 |'
    grep -q '^| whole solve | all |' one/report.md
}

# Two cores, with 40 GB/s and 200 GFlop/s in float. Smoothing on level 0 loads 10 GB, of which the caches hold a tenth:
# its bound is 0.225 s of 0.5. A full node gives two cores 8 GB/s, so its data takes 1.25 s there, and 0.25 s here.
# Level 1 stays in the caches on both, and the peak bounds it to 0.05 s of 0.25.
solve_by_phase() { # FOLDER
    mkdir "$1"
    jq -n '{memory_bandwidth: 4e10, peak_flops: 1e11, peak_flops_float: 2e11, ranks: 2, threads: 1,
        levels: [{name: "L2", bytes_per_thread: 1e6, load: 4e11}, {name: "memory", load: 4e10}]}' >"$1/machine.json"
    jq -n 'def row($phase; $level; $seconds; $flops; $bytes; $set): {$phase, $level, $seconds, $flops, float_flops: $flops,
            $bytes, stored_bytes: 0, working_set_bytes: $set};
        {context: {ranks: 2, threads: 1, cache_bytes: 1e7}, benchmarks: [{name: "solve/gmg/3d/p2/large", real_time: 1, time_unit: "s",
            dofs: 1e6, ranks: 2, threads: 1, verified: 1, cg_iterations: 70, level_tangent: "tensor2", seconds_smoothing: 0.75, seconds_halo: 0.25,
            levels: [{dofs: 1e6}, {dofs: 1e5}],
            phases: [row("smoothing"; 0; 0.5; 2e10; 1e10; 1e8), row("smoothing"; 1; 0.25; 1e10; 1e9; 1e6), row("halo"; 0; 0.25; 0; 1e8; 1e5)]}]}' >"$1/benchmarks.json"
}

test_each_phase_and_level_gets_its_bound_and_a_projection() {
    solve_by_phase run
    strainbench report run
    grep -q '^| smoothing | 0 | 500 ms | 50% | 20.0 | 10.0 | 40.0 | 20.0 | 45% | bandwidth | 1.[34]. s |' run/report.md
    contains run/report.md '| smoothing | 1 | 250 ms | 25% | 10.0 | 1.00 | 40.0 | 4.00 | 20% | peak flops | 250 ms |'
    grep -q '^| halo | 0 | 250 ms | 25% |.* – | – | 250 ms |' run/report.md
    grep -q '^| whole solve | all | 1.00 s | 100% | 30.0 | 11.1 |.* 1.[89]. s |' run/report.md
    grep -q 'About 2[4-6] MDoF/s: 48 million DoFs in 1.[89] s' run/report.md
    contains run/report.md 'smoothing takes 75% and halo 25%'
    contains run/report.md 'With smoothing at its bound, the solve would be 1.90 times as fast.'
    grep -q '^2,40,.*"smoothing","level 0"' run/solve-roofline-3d.csv
    contains run/solve-roofline-3d.svg 'L2, 400 GB/s'
    contains run/solve-roofline-3d.svg 'float, 200 GFlop/s'
    grep -q '^1,25,0,25,.*"smoothing"' run/solve-levels-3d.csv
}

test_phases_of_any_shape_leave_the_report_whole() {
    solve_by_phase good
    local change
    for change in '.phases = 3' '.phases = [1, {}, {phase: "<i>", level: -4}]' '.levels = null' '.phases[].seconds = 0' '.phases[0].level = 1e30'; do
        rm -rf run && cp -r good run
        jq ".benchmarks[0] |= ($change)" good/benchmarks.json >run/benchmarks.json
        strainbench report run
        if grep -wiE 'nan|inf' run/report.md; then false; fi
    done
}

test_the_gate_has_a_solve_on_an_unrefined_mesh() {
    OMP_NUM_THREADS=1 strainbench bench --size gate --filter unrefined --benchmark_repetitions=1 --benchmark_min_time=1x --out run
    holds '.benchmarks | length == 1 and all(.verified == 1 and .refine == 0 and .cells == 1728)' run/benchmarks.json
    strainbench report run
    contains run/report.md 'What does an unrefined mesh cost?'
    strainbench bench --plan 2 --filter refined --json plan.json
    holds '[.benchmarks[] | [.name, .refine, .dofs]] == [["solve/gmg/3d/p2/unrefined", 0, 352947], ["solve/gmg/3d/p2/refined", 2, 352947]]' plan.json
}

# Three thousand faces can enclose a mesh on which one solve at degree 2 takes minutes.
test_the_picture_of_a_users_problem_has_a_limit() {
    printf '%s\n' '[mesh]' 'builtin = box' 'size = 1, 1, 1' 'cells = 12, 12, 12' '[discretization]' 'degree = 2' 'formulation = mixed' '[material]' \
        'model = neo-hookean' 'shear_modulus = 1' 'poisson_ratio = 0.3' '[boundary left]' 'x = 0' 'displacement = 0, 0, 0' >large.ini
    timeout 60 strainbench bench --problem large.ini --size quick --out run >stdout 2>stderr &
    until [[ -s run/shape.json ]] || ! kill -0 $! 2>/dev/null; do sleep 0.05; done
    kill $! || true
    wait $! || true
    contains stderr 'the report gets no picture of large.ini: its solve would have more than 40000 DoFs'
    holds '.shapes == []' run/shape.json
}
