# shellcheck shell=bash disable=SC2016,SC2154
# The report's figures, from made-up runs whose right figures are known.

# A valid run on two cores, changed by a jq filter. All its benchmarks are interleaved, and the machine's speed swings by
# half from round to round: the rates scatter, and the ratios must not. `own` is a benchmark's own scatter.
made_up_run() { # FOLDER [FILTER]
    mkdir -p "$1"
    jq -n '{memory_bandwidth: 4e10, peak_flops: 1e11, ranks: 2, threads: 1, levels: [{load: 4e10}]}' >"$1/machine.json"
    jq -n 'def rounds($name; $ms; $counters): range(5) as $r | {name: $name, time_unit: "ms", interleaved: "all", verified: 1,
            real_time: ($ms * [1, 1.5, 0.8, 1, 1.2][$r] * (1 + ($counters.own // 0) * [0, 1, -1, 0, 0][$r])),
            ranks: 2, threads: 1, cpu_share: 1, dofs: 1e6, cells: 4e4, flops: 1e8, round: $r} + $counters;
        def linear($name; $ms; $dofs): rounds("linear_solve/" + $name; $ms; {dofs: $dofs, cg_iterations: 10}) | .seconds_setup = .real_time / 1e3;
        {context: {size: "node", complete: true, cpu_model: "Two", nodes: 1, ranks: 2, threads: 1, cache_bytes: 1e7}, benchmarks: [
            rounds("tangent/tensor2/3d/p2"; 5; {bytes: 2e8, own: 0.02}),
            rounds("tangent/scalar/3d/p2"; 5.02; {bytes: 5e7, auto: 1}),
            rounds("tangent/tensor4/3d/p2"; 10; {bytes: 4e8}),
            rounds("tangent/scalar/3d/p2/csr-mesh"; 0.4; {dofs: 1e5}),
            rounds("spmv/csr/3d/p2"; 4; {dofs: 1e5}),
            rounds("in_cache/tensor2/3d/p2"; 0.025; {dofs: 12000, cells: 400}),
            rounds("in_cache/scalar/3d/p2"; 0.04; {dofs: 12000, cells: 400}),
            rounds("law/neo-hookean/tensor2/3d/p2"; 5; {bytes: 2e8}),
            rounds("law/fibres/tensor4/3d/p2"; 10; {bytes: 4e8, seconds_linearize: 0.03}),
            rounds("solve/gmg/3d/p2/large"; 2000; {}),
            linear("gmg/3d/p2/r0"; 1; 1e4), linear("gmg/3d/p2/r1"; 10; 1e5), linear("gmg/3d/p2/r2"; 100; 1e6),
            linear("amg-ml/3d/p2/r0"; 30; 1e4), linear("amg-ml/3d/p2/r1"; 40; 1e5)]}' | jq "${2:-.}" >"$1/benchmarks.json"
}

steady='.benchmarks[] |= ([1, 1.5, 0.8, 1, 1.2][.round] as $swing | .real_time /= $swing | .seconds_setup |= (. // 0) / $swing)'

figure_holds() { # NAME EXPRESSION
    holds "def near(\$x): (. / \$x - 1 | fabs) < 1e-9; .figures[] | select(.name == \"$1\") | $2" run/summary.json
}

test_a_valid_run_ends_with_its_figures_of_merit() {
    made_up_run run "$steady"' | .context += {label: "rack 7", environment: {mpi: "MPICH 4", smt: false, governor: null}}'
    strainbench report run >stdout
    contains run/report.md 'rack 7: Two; cores in use: 2.'
    contains run/report.md '- MPI: MPICH 4; SMT: off.'
    holds '.label == "rack 7"' run/summary.json
    contains stdout 'Operator: 199 (199–199) MDoF/s (3D p2, 1,000,000 DoFs, scalar, which auto picks)'
    [[ $(tail -n 1 stdout) == 'The run is VALID.' ]]
    holds '.format_version == 1 and .valid and (.noisy | not) and all(.figures[]; .low <= .value and .value <= .high)' run/summary.json
    figure_holds operator '(.value | near(1e6 / 5.02e-3)) and .unit == "DoF/s"'
    figure_holds solve '.value | near(5e5)'
    [[ $(sed -n 3p run/report.md) == '**The run is VALID.**' ]]
}

test_each_rule_can_make_a_run_not_valid() {
    local change reason
    while IFS='#' read -r change reason; do
        made_up_run run "$change | .benchmarks |= map(select(.name | test(\"scalar/3d/p2$|^solve\")) | del(.flops, .cells))"
        strainbench report run >stdout
        [[ $(tail -n 1 stdout) == "The run is NOT VALID for publication: $reason"* ]] || { cat stdout && false; }
        holds '(.valid | not) and (.violations | length) == 1' run/summary.json
    done <<'END'
.benchmarks[5:10][].verified = 0#1 of the benchmarks failed
.context.planned = ["spmv/csr/2d/p1"]#the run is not complete
.context.size = "quick"#the size is quick
.context += {problem: "part.ini"}#the problem is not
.context.filter = "3d"#a filter
.context.refine = 0#the refinement
.context.degree = 2#the degree
.context.dofs_per_core = 1e5#DOFS_PER_CORE is below 250,000
.benchmarks[].name |= sub("/large"; "")#the large solve was not
.context.binding_warning = "oversubscribed"#oversubscribed
.context.cache_bytes = 1e8#the operator's data fits
.benchmarks |= map(select(.round < 2 or (.name | startswith("solve") | not)))#the solve has fewer
END
}

test_interleaved_ratios_cancel_the_machines_swings() {
    made_up_run run
    strainbench report run
    figure_holds over_csr/3d/p2 '(.low | near(10)) and (.high | near(10)) and .dofs == 1e5 and .interleaved and (.noisy | not)'
    figure_holds operator '.noisy and .low < 0.8 * .value'
    holds '.noisy and .valid' run/summary.json
    contains run/report.md '**The machine was too noisy for 4 of the 6 main figures'
    figure_holds operator/3d/p2 '.fastest == "tensor2 ≈ scalar"'
    # With the set-up, and on the largest mesh that both did.
    figure_holds over_amg-ml/3d/p2 '(.value | near(4)) and .dofs == 1e5'
    contains run/report.md '| 3D p2 | amg-ml | 4.00 (4.00–4.00) | 100,000 |'
    grep -q '^1000000,0.2,.*"gmg"' run/linear-time-p2-3d.csv

    made_up_run run '(.benchmarks[] | select(.name == "spmv/csr/3d/p2")).interleaved = "later"
        | (.benchmarks[] | select(.name == "tangent/scalar/3d/p2")).real_time *= 1.1'
    strainbench report run
    figure_holds over_csr/3d/p2 '.noisy and (.interleaved | not)'
    grep -q '^| 3D p2 | scalar | two meshes | .* noisy † |$' run/report.md
    figure_holds operator/3d/p2 '.fastest == "tensor2"'
}

# On CSR's small mesh the product runs at 250 MDoF/s, and on its own at 199.
test_a_ratio_stands_beside_the_rates_of_its_own_mesh() {
    made_up_run run "$steady"
    strainbench report run
    contains run/report.md '| 3D p2 | scalar | 100,000 | 250 (250–250) | 25.0 (25.0–25.0) | 10.0 (10.0–10.0) |'
    contains run/report.md '| 3D p2 | scalar | 1,000,000 | 199 (199–199) | '
    contains run/report.html '<td>250 <small>(250–250)</small></td>'
    contains run/roofline-main-3d.svg 'scalar p2: 199 MDoF/s'
    # At 8 GB/s the 50 MB of scalar take 6.25 ms, and the core adds up to 4 ms. 96 cores have 48 times the DoFs.
    grep -q 'About [4-7][0-9]\{3\} MDoF/s with scalar[.]' run/report.md
}

# Behind tensor2 are scalar by a steady 3%, jacobian by a scattered 6%, and tensor4 by half, with repetitions all over.
test_ties_are_close_and_leave_no_closer_rival_out() {
    made_up_run run "$steady"' | .benchmarks |= map(select(.name == "tangent/tensor4/3d/p2") | . as $base
        | ([["tensor2", 1, 0], ["tensor4", 2, 0.9], ["jacobian", 1.06, 0.2], ["scalar", 1.03, 0]][] as [$name, $time, $scatter]
        | $base + {name: "tangent/\($name)/3d/p2", real_time: ($time * (1 + $scatter * [0, 1, -1, 0, 0][$base.round]))}))'
    strainbench report run
    figure_holds operator/3d/p2 '.fastest == "tensor2 ≈ scalar ≈ jacobian" and .fastest_is_noisy'
    contains run/report.md '| tensor2 ≈ scalar ≈ jacobian noisy |'
}

test_a_failed_amg_baseline_is_reported_and_leaves_the_run_valid() {
    local fail='.benchmarks += [{name: $name, error_occurred: true, error_message: "no convergence", verified: 0}]' name
    for name in linear_solve/amg-hypre/3d/p2/r1 solve/pmg-amg/2d/p4; do
        made_up_run run "$steady | \"$name\" as \$name | $fail"
        strainbench report run
        holds .valid run/summary.json
        contains run/report.md "FAILED: $name"
    done
    made_up_run run "$steady | \"solve/gmg/2d/p4\" as \$name | $fail"
    strainbench report run
    holds '.valid | not' run/summary.json
}

test_the_plot_of_phases_leaves_small_meshes_out() {
    made_up_run run '.benchmarks |= [.[] | select(.name | startswith("solve")) | .seconds_smoothing = 1 | ., . + {name: "solve/gmg/3d/p1", dofs: 1e4}]'
    strainbench report run
    contains run/solve-phases-3d.csv '1000000 DoFs'
    lacks run/solve-phases-3d.csv '"10000 DoFs'
    contains run/report.md '| 3D p2 | 1,000,000 | 2.00 s noisy |'
}

test_a_steady_neighbour_is_flagged_too() {
    made_up_run run "$steady"' | (.benchmarks[] | select(.name == "spmv/csr/3d/p2" and .round >= 3)).cpu_share = 0.5'
    strainbench report run >stdout
    contains stdout 'too noisy for 1 of the 6 main figures, which are marked: other work took its cores'
    contains run/report.md '| 10.0 (10.0–10.0) noisy |'
    holds '.noisy' run/summary.json
}

# In the caches, a core does 8 and 5 million cells a second, of 25 DoFs each. At 4 GB/s, 200 and 50 bytes allow 20 and 80.
# Together that gives (200^-1.5 + 20^-1.5)^(-1/1.5) = 19.6, and (125^-1.5 + 80^-1.5)^(-1/1.5) = 60.7.
test_rates_are_modelled_for_any_bandwidth() {
    made_up_run run "$steady"
    strainbench report run
    contains run/report.md 'This node has 20.0 GB/s a core. At the 4 GB/s of a full server, the model favours scalar.'
    contains run/report.md '| tensor2 | 200 | 200 | 9.93 | 19.6 | 37.8 | 68.8 | 81.7 | 100 ('
    contains run/report.md '| scalar | 50.0 | 125 | 35.8 | 60.7 | 88.1 | 108 | 112 | 99.6 ('
    grep -q '^4,60.7[0-9]*,.*"scalar, modelled"' run/bandwidth-3d.csv
    contains run/bandwidth-3d.gnuplot "set label 'this node' at 20,"
    contains run/report.md '| fibres, 3D p2 | tensor4 | 100 (100–100) | 0.500 (0.500–0.500) | 30.0 | 400 | 10.0 | tensor4 |'
}

# The other machine has two nodes of 32 cores, and takes an eighth of the time.
test_machines_stand_side_by_side_per_node_and_per_core() {
    made_up_run run "$steady"
    made_up_run big "$steady"' | .context += {cpu_model: "<Many>", nodes: 2, ranks: 64} | .benchmarks[].real_time /= 8'
    cp -r "$data/format-1" old
    strainbench report run --against big --against old/benchmarks.json
    contains run/report.md '| 3D p2 | B | solve/gmg/3d/p2/large | 15,625 | 2.00 (2.00–2.00) | 4.00 (4.00–4.00) | 0.0625 (0.0625–0.0625) | 0.250 (0.250–0.250) |'
    contains run/report.md '| 3D p2 | C | tangent/tensor4/3d/p2 |'
    grep -q '^2,0.0625,.*"B: <Many>"' run/against-solve-core-3d.csv
    lacks run/report.html '<Many>'
    holds '[.against[] | [.name, .valid]] == [["big", true], ["old/benchmarks.json", false]]' run/summary.json
    [[ ! -e big/report.md ]]
    refused 'nowhere' strainbench report run --against nowhere
}

# A unit square whose top moves by half its side is 672 pixels wide at most, and 378 high.
test_the_deformed_problem_is_drawn() {
    made_up_run run '.benchmarks = []'
    jq -n '{shapes: [{problem: "<a>", dimension: 2, faces: [{material: 1, points: [[0, 0], [1, 0], [1, 1], [0, 1]],
        displacement: [[0, 0], [0, 0], [0.5, 0], [0.5, 0]]}, {points: "none"}]}]}' >run/shape.json
    strainbench report run
    xmllint --noout run/shape.svg
    contains run/shape.svg "points='66.5,426.0 444.5,426.0 633.5,48.0 255.5,48.0 '"
    contains run/report.md '(shape.svg)'
}
