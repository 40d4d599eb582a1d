# shellcheck shell=bash disable=SC2016,SC2154

test_the_results_have_the_promised_form() {
    on_ranks 3 1 strainbench bench --size gate --filter /2d/p2 --benchmark_repetitions=3 >log
    local file=results/latest/benchmarks.json
    holds '.context | .format_version == 1 and .complete and .commit and .compiler and .flags and .simd_width and .binding and (.cpu_sets | length) == 3' "$file"
    holds '.benchmarks | all(.dofs > 0 and .ranks == 3 and .threads == 1 and .simd_lanes >= 1 and .verified == 1)' "$file"
    holds '[.benchmarks[] | select(.run_type == "iteration")] | all((.dofs_per_second * .real_time / 1e9 / .dofs - 1 | fabs) < 1e-9)' "$file"
    holds '[.benchmarks[] | select(.name == "tangent/tensor4/2d/p2")] | length == 3 and all(.flops > 0 and .bytes > 0 and .dofs == 2944)' "$file"
    holds '[.benchmarks[] | select(.auto) | .run_name] | unique | length == 1' "$file"
    holds '[.benchmarks[] | select(.name == "solve/gmg/2d/p2")] | all(.level_tangent and .tangent_reason == "assumed bandwidth")' "$file"
    holds '.context.provenance | .real_time == "measured" and .flops == "modelled" and .bytes == "modelled"' "$file"
    holds '.context.provenance as $p | [.benchmarks[] | to_entries[] | select(.value | type == "number") | .key] | all($p[.] or endswith("_index"))' "$file"
    [[ $(grep -c 'No hardware counters' log) == 1 ]]
    contains log ' left'
    holds '.memory_bandwidth > 1e8 and .peak_flops > 1e8 and .peak_flops_no_simd > 0 and .levels[-1].triad > 0' "$sample/machine.json"
}

# hwloc takes this machine's caches for as small as the variable says.
test_the_bandwidth_is_measured_beside_kernels_that_outgrow_the_caches() {
    local cpu
    cpu=$(sed -n 's/^Cpus_allowed_list:\s*\([0-9]*\).*/\1/p' /proc/self/status)
    HWLOC_THISSYSTEM=1 HWLOC_SYNTHETIC="l3:1(size=262144) core:1 pu:1(indexes=$cpu)" OMP_NUM_THREADS=1 \
        strainbench bench --size gate --filter '^(read_write|spmv/csr)/2d/p2$' --out run
    holds '.context.cache_bytes == 262144 and .context.provenance.stored_bytes == "modelled"' run/benchmarks.json
    holds '.benchmarks | all((.memory_bandwidth > 1e8) == (.name | startswith("spmv")) and .stored_bytes == 8 * .dofs)' run/benchmarks.json
}

test_the_caches_are_those_that_linux_lists_or_else_assumed() {
    local cpu index kib=0
    cpu=$(sed -n 's/^Cpus_allowed_list:\s*\([0-9]*\).*/\1/p' /proc/self/status)
    for index in /sys/devices/system/cpu/"cpu$cpu"/cache/index*; do
        if [[ -f $index/size && $(<"$index/level") == [23] ]]; then
            kib=$((kib + $(tr -d K <"$index/size")))
        fi
    done
    export OMP_NUM_THREADS=1
    strainbench bench --size gate --filter '^read_write/2d/p2$' --out real
    holds ".context.cache_bytes == 1024 * $((kib ? kib : 32768))" real/benchmarks.json
    HWLOC_THISSYSTEM=1 HWLOC_SYNTHETIC="core:1 pu:1(indexes=$cpu)" \
        strainbench bench --size gate --filter '^read_write/2d/p2$' --out hidden
    holds '.context.cache_bytes == 33554432' hidden/benchmarks.json
}

test_each_benchmark_and_each_solve_waits_for_its_turn() {
    python - <<'END'
import os, socket, subprocess
ours, theirs = socket.socketpair()
name = f"{theirs.fileno()}:{os.fstat(theirs.fileno()).st_ino}"
command = "strainbench bench --size gate --filter ^(read_write|solve/gmg)/2d/p2$ --benchmark_repetitions=2 --benchmark_min_time=1x"
child = subprocess.Popen(command.split(), pass_fds=[theirs.fileno()], env=os.environ | {"STRAINBENCH_TURNS": name, "OMP_NUM_THREADS": "1"})
theirs.close()
turns = 0
while ours.recv(1):
    turns += ours.send(b".")
assert (turns, child.wait()) == (2 * 2 + 2, 0), turns  # before and after each benchmark, and before each solve
END
}

test_every_size_lists_the_promised_names() {
    for size in quick node paper; do
        strainbench bench --size "$size" --list >names
        for name in read_write sum_factorization quadrature/tensor4 tangent/tensor4 spmv/csr solve/{gmg,gmg-paper,amg-ml,amg-gamg,amg-hypre,pmg-amg} in_cache/tensor4 law/{mooney-rivlin,formula,fibres}/tensor4; do
            grep -qx "$name/3d/p2" names
        done
        [[ -z $(sort names | uniq -d) ]]
    done
}

test_one_thread_of_two_does_all_the_work() {
    local bench=(strainbench bench --size gate --filter '^tangent/tensor4/2d/p2$' --benchmark_min_time=1x --out run)
    for limit in OMP_MAX_ACTIVE_LEVELS=0 OMP_THREAD_LIMIT=1; do
        env OMP_NUM_THREADS=2 "$limit" "${bench[@]}"
        holds '.context.threads == 1 and (.benchmarks | all(.threads == 1 and .verified == 1))' run/benchmarks.json
    done
}

test_what_is_compared_is_interleaved() {
    OMP_NUM_THREADS=1 strainbench bench --size quick --dofs-per-core 3000 --benchmark_min_time=1x --out run \
        --filter '^(tangent/tensor[24]|spmv/csr|in_cache/tensor4|linear_solve/(gmg|amg-gamg))/2d/p2'
    local rows='[.benchmarks[] | select(.run_type == "iteration")]'
    holds "$rows"' | map(select(.name | test("^(tangent|spmv)"))) | length == 5 * 5 and (map([.interleaved, .dofs]) | unique | length == 1 and .[0][0])' run/benchmarks.json
    holds "$rows"' | map(select(.name | startswith("linear_solve"))) | group_by(.interleaved) | length == 2 and all(length == 6 and (map(.seconds_setup) | unique | length) == 6 and all(.cg_iterations > 0))' run/benchmarks.json
    holds "$rows"' | all(.cpu_share // 1 | . >= 0 and . <= 1)' run/benchmarks.json
}

test_rounds_of_launches_make_one_run() {
    local bench=(env OMP_NUM_THREADS=1 strainbench bench --size gate --filter '^read_write/2d/p2$' --out run)
    for id in first first second second second; do "${bench[@]}" --round "$id"; done
    holds '[.benchmarks[] | .repetition_index // .aggregate_name] == [0, 1, 2, "mean", "median", "stddev", "cv"]' run/benchmarks.json
    holds '.benchmarks | all(.interleaved == "second") and .[4].real_time == (.[:3] | map(.real_time) | sort[1])' run/benchmarks.json
    refused 'neither --resume' "${bench[@]}" --round third --resume
}

test_the_sizes_follow_the_node() {
    for cores in 2 3 24 192; do strainbench bench --plan "$cores" --filter=-refined --json "plan-$cores.json" >log; done
    contains log 'modelled'
    holds 'map(.cores as $n | .benchmarks[] | select(.name == "solve/gmg/3d/p2/large") | .dofs / $n) | length == 4 and max < 1.7 * min' plan-*.json
    holds '.benchmarks | all(.memory_bytes > 8 * .dofs)' plan-2.json
    holds '.peak_memory_bytes > 2 * ([.benchmarks[] | select(.name | startswith("tangent/")).memory_bytes] | max)' plan-2.json
    strainbench bench --plan 7 --dofs-per-core 50000 --filter '^tangent/tensor4/.d/p2$|p2/large' --json own.json
    holds '.benchmarks | length == 4 and all(.dofs / 350000 | . > 0.75 and . < 1.3)' own.json
    [[ ! -e results ]]
    refused 'fixed meshes' strainbench bench --size paper --dofs-per-core 1000
    refused 'give one of them' strainbench bench --refine 1 --dofs-per-core 1000
}

test_a_run_leaves_the_deformed_outline() {
    OMP_NUM_THREADS=1 strainbench bench --problem cook-2d --size quick --refine 1 --benchmark_min_time=1x --benchmark_repetitions 1 --out run
    holds '.shapes | length == 1 and .[0].dimension == 2 and (.[0].faces | length) == 16' run/shape.json
    holds '[.shapes[0].faces[] | [.points, .displacement] | transpose[]] | all((.[0][0] == 0) == (.[1][1] | fabs < 1e-12))' run/shape.json
}

test_the_block_with_mixed_elements_passes_its_check() {
    OMP_NUM_THREADS=1 strainbench bench --filter '/mixed$' --dofs-per-core 2000 --benchmark_repetitions 1 --out run
    holds '.benchmarks | length == 1 and all(.name == "solve/gmg/3d/p2/mixed" and .verified == 1)' run/benchmarks.json
}

test_what_does_not_fit_is_skipped_with_its_reason() {
    strainbench bench --degree 8 --refine 3 --filter '^(spmv/csr/3d|read_write/2d)/p8$' --benchmark_min_time=1x --out run
    holds '.context.skipped | length == 1 and .[0].name == "spmv/csr/3d/p8"' run/benchmarks.json
    strainbench report run
    grep -q 'Skipped: spmv/csr/3d/p8: it needs about .* GB' run/report.md
}

test_an_interrupted_run_is_reported_and_resumed() {
    local bench=(strainbench bench --size gate --filter '^tangent/.*/2d/p2$' --benchmark_repetitions=2 --out run)
    "${bench[@]}" --benchmark_min_time=0.3 &
    until grep -qs '"run_name"' run/benchmarks.json; do sleep 0.05; done
    kill -KILL $!
    wait $! || true
    cp run/benchmarks.json before.json
    strainbench report run
    contains run/report.md 'This is a partial run'
    contains run/report.md 'Not run before the interruption: tangent/recompute/2d/p2'
    contains run/report.md 'machine.json is missing'
    refused 'its threads differs' env OMP_NUM_THREADS=1 "${bench[@]}" --resume
    "${bench[@]}" --resume
    holds '.[1].context.complete and .[0].benchmarks[0] == .[1].benchmarks[0] and ([.[1].benchmarks[].run_name] | unique) == (.[1].context.planned | sort)' before.json run/benchmarks.json
}

test_make_bench_leaves_a_whole_run() {
    make_here bench SIZE=gate FILTER='(tensor2|csr)/2d/p2$' OUT="$PWD/a run" RANKS=2 HISTORY="$PWD/a run/history.jsonl"
    holds '[.benchmarks[].run_name] | unique == ["quadrature/tensor2/2d/p2", "spmv/csr/2d/p2", "tangent/tensor2/2d/p2"]' 'a run/benchmarks.json'
    holds '.ranks == 2' 'a run/machine.json'
    [[ -s 'a run/roofline-2d.svg' && -s 'a run/trend-1.svg' ]]
    make_here scaling SIZE=quick REFINE=1 PROBLEM=cook-2d RANKS='1 3' OUT="$PWD/a run"
    grep -q '^| 3 | 3 × 1 | 162 | 2 |' 'a run/report.md'
    echo 'some notes' >notes.txt
    for history in notes.txt nowhere/history.jsonl; do
        exits_with 2 make_here bench SIZE=gate HISTORY="$PWD/$history" OUT="$PWD/other"
        [[ ! -e other ]]
    done
    exits_with 2 make_here bench COUNTERS=perf OUT="$PWD/other"
    contains stderr 'unknown COUNTERS=perf'
}

test_the_installed_program_runs_from_any_folder() {
    make_here install PREFIX="$PWD/prefix"
    prefix/bin/strainbench solve holes-2d --refine 0 --json out.json
    holds .converged out.json
    prefix/bin/strainbench bench --size gate --filter '^tangent/tensor2/2d' && prefix/bin/strainbench report results/latest
    contains results/latest/report.md 'benchmarks passed'
    [[ -s prefix/share/man/man1/strainbench.1 && -s prefix/share/doc/strainbench/LICENSE ]]
    make_here uninstall PREFIX="$PWD/prefix"
    [[ -z $(find prefix -type f) ]]
}
