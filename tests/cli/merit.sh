# shellcheck shell=bash disable=SC2016,SC2154
# What a computing centre relies on: the record of a run, the size merit, resuming, the CSV export and the sweep.

small=(--problem cook-2d --refine 1 --benchmark_min_time=1x)

# merit_run FOLDER RANKS THREADS OPERATOR_MS SOLVE_MS: a made-up valid run. The times are jq's arrays, by round.
merit_run() {
    mkdir -p "$1"
    jq -n "{context: {size: \"merit\", complete: true, nodes: 1, ranks: $2, threads: $3, cache_bytes: 1e7}, benchmarks: [
        ($4[] | {name: \"tangent/tensor2/3d/p2\", real_time: ., auto: 1, bytes: 2e8, memory_bandwidth: 5e10}),
        ($5[] | {name: \"solve/gmg/3d/p2/large\", real_time: .})
        | . + {time_unit: \"ms\", verified: 1, dofs: 1e6, ranks: $2, threads: $3}]}" >"$1/benchmarks.json"
}

test_the_size_merit_has_the_two_figures_of_the_size_node_alone() {
    for size in merit node; do OMP_NUM_THREADS=1 strainbench bench --size "$size" --degree 2 --plan 6 --json "$size.json" >log; done
    holds '(.[0].benchmarks | map(.name | sub("tangent/[a-z0-9]+"; "tangent"))) == ["tangent/3d/p2", "solve/gmg/3d/p2/large"]
        and .[0].benchmarks - .[1].benchmarks == []' merit.json node.json
}

test_the_rounds_of_the_size_merit_are_kept_when_it_is_resumed() {
    export OMP_NUM_THREADS=1
    strainbench bench --size merit "${small[@]}" --benchmark_repetitions 2 --label first --out run
    cp run/benchmarks.json before.json
    strainbench bench --size merit "${small[@]}" --benchmark_repetitions 4 --out run --resume
    holds 'map([.benchmarks[] | select(.run_type == "iteration" and .auto == 1).real_time]) | (.[1] | length) == 4 and .[0] == .[1][:2]' \
        before.json run/benchmarks.json
    holds '.context.label == "first" and (.benchmarks | map(.run_name) | unique | length) == 2' run/benchmarks.json
}

# The five batches have the logarithms 0, 0, 0, 0.1 and -0.1, so s = 0.0707, and t(4) s sqrt(1 + 1/5) = 0.21506.
test_the_intervals_of_the_size_merit_allow_for_drift() {
    merit_run run 2 1 '[range(15) | 5]' '([0, 0, 0, 0.1, -0.1] | map(1000 * exp | ., ., .))'
    strainbench report run --strict
    holds '.valid and (.figures[1] | .name == "solve" and .value == 1e6 and (.high / .value | log - 0.21506 | fabs) < 1e-4)' run/summary.json
    merit_run run 2 1 '[5, 5]' '[1000, 1000]'
    strainbench report run
    exits_with 1 strainbench report run --strict
    contains stderr 'fewer than 3 repetitions'
}

test_the_node_is_recorded_and_its_differences_are_named() {
    local bench=(strainbench bench --size gate --filter '^read_write/2d/p2$' --benchmark_min_time=1x)
    MY_TOKEN=hush MALLOC_ARENA_MAX=3 on_ranks 2 1 "${bench[@]}" --label '<old|one>' --out old
    holds '.context.environment | has("governor") and has("smt") and has("huge_pages") and .kernel == "'"$(uname -r)"'"
        and .hosts == ["'"$(uname -n)"'"] and .ranks_per_host == [2] and (.mpi | test("MPI")) and (.petsc | test("^3\\."))
        and (.launcher | test("mpiexec|srun")) and .variables.MALLOC_ARENA_MAX == "3"' old/benchmarks.json
    lacks old/benchmarks.json hush
    mkdir new
    jq '.context |= (.label = "tuned" | .environment |= (.kernel = "9.9" | del(.variables.MALLOC_ARENA_MAX)))' \
        old/benchmarks.json >new/benchmarks.json
    strainbench compare old new >log
    contains log 'Old: <old|one>. New: tuned.'
    contains log 'differ in MALLOC_ARENA_MAX: "3" and "unset"'
    strainbench report new --against old
    contains new/report.md '| setting | tuned | &lt;old\|one&gt; |'
    contains new/report.md '| kernel | 9.9 | '
    lacks new/report.md '| MPI |'
}

test_resuming_is_refused_after_any_change_of_program_input_or_node() {
    export OMP_NUM_THREADS=1
    cp "$data"/meshes/curved-ring.{ini,msh} .
    local bench=(strainbench bench --size gate --problem curved-ring.ini --filter '^read_write' --benchmark_min_time=1x --out run --resume)
    "${bench[@]}"
    cp run/benchmarks.json first.json
    for change in 'compiler = "clang 99"' 'build_id = "0"' 'plugins = [{name: "mine"}]'; do
        jq ".context.$change" first.json >run/benchmarks.json
        refused "its ${change%% *} differs" "${bench[@]}"
    done
    jq '.context.environment.mpi = "Other MPI"' first.json >run/benchmarks.json
    refused 'its MPI differs from this one'"'"'s: it was "Other MPI"' "${bench[@]}"
    jq '.context.environment.hosts = ["elsewhere"]' first.json >run/benchmarks.json
    sed -i '1s/^/\xef\xbb\xbf/; s/$/\r/' curved-ring.ini
    "${bench[@]}"
    holds '.context.resumed_from[0].hosts == ["elsewhere"]' run/benchmarks.json
    printf '$Comments\n$EndComments\n' >>curved-ring.msh
    refused 'its mesh (by its checksum) differs' "${bench[@]}"
    sed -i 's/^poisson_ratio.*/poisson_ratio = 0.123/' curved-ring.ini
    refused 'its problem file (by its checksum) differs' "${bench[@]}"
}

test_a_resumed_scaling_table_takes_no_rows_from_another_build() {
    local job=(scaling SIZE=quick REFINE=0 PROBLEM=cook-2d OUT="$PWD/run" RESUME=1) first=run/scaling/strong-1x1/benchmarks.json
    make_here "${job[@]}" RANKS=1
    jq '.context.compiler = "clang 99"' "$first" >other.json
    mv other.json "$first"
    exits_with 2 make_here "${job[@]}" RANKS='1 2'
    contains stderr 'its compiler differs'
    [[ ! -e run/scaling/strong-2x1 ]]
    exits_with 2 make_here scaling SIZE=merit PROBLEM=cook-2d OUT="$PWD/run"
    contains stderr 'leave out SIZE=merit or PROBLEM'
    [[ -e $first ]]
}

test_the_csv_export_keeps_text_as_text() {
    jq -n '{context: {label: "=1+1, \"x\"\nb", ranks: 2, skipped: [{name: "big", reason: "-memory"}]}, benchmarks: [
        ((1, 2, 4) as $t | {name: "@a,b", real_time: $t, time_unit: "s", dofs: 10}),
        {name: "bad", error_occurred: true, error_message: "wrong"}]}' >run.json
    { strainbench export run.json --format csv && echo; } >run.csv
    python - <<'END'
import csv
rows = list(csv.DictReader(open("run.csv")))
assert {row["label"] for row in rows} == {"'=1+1, \"x\" b"}, rows
keys = "name status seconds low high repetitions dofs_per_second message".split()
assert [[row[key] for key in keys] for row in rows] == [
    ["'@a,b", "ok", "2", "1", "4", "3", "5", ""],
    ["bad", "failed", "", "", "", "", "", "wrong"],
    ["big", "skipped", "", "", "", "", "", "'-memory"]], rows
END
}

test_a_sweep_recommends_only_where_the_intervals_part() {
    merit_run run/sweep/0-4x1 4 1 '[5, 5.1, 4.9]' '[1000, 1100, 900]'
    merit_run run/sweep/0-2x2 2 2 '[8, 8.1, 7.9]' '[1050, 1150, 950]'
    merit_run run/sweep/1-4x1 4 1 '[10, 10.1, 9.9]' '[2000, 2010, 1990]'
    echo 'CC=clang CFLAGS="-a,<b>"' >run/sweep/1-4x1/build
    strainbench report run >log
    contains log 'For the operator, we recommend 4 × 1 (default)'
    contains log 'cannot tell apart: 4 × 1 (default), 2 × 2 (default).'
    grep -q '^"CC=clang CFLAGS=""-a,<b>""",4,1,1,100000000,[0-9.]*,[0-9.]*,500000,' run/sweep.csv
    lacks run/report.html '<b>"'
    xmllint --noout run/sweep-layouts.svg
}

# saturation_run CORES OPERATOR_MS BANDWIDTH
saturation_run() {
    merit_run "run/saturation/$1" 1 "$1" "[$2, $2, $2]" '[]'
    sed -i "s/\"memory_bandwidth\": [^,]*/\"memory_bandwidth\": $3/" "run/saturation/$1/benchmarks.json"
}

# A product that its data's time explains follows the bandwidth, and one whose data costs nothing follows the cores.
test_the_product_on_a_domain_is_held_against_its_projection() {
    saturation_run 1 4 5e10
    saturation_run 4 2.5 1e11
    merit_run run/scaling/merit-1x1 1 1 '[5, 5, 5]' '[1000, 1000, 1000]'
    merit_run run/scaling/merit-1x4 1 4 '[5, 5, 5]' '[500, 500, 500]'
    strainbench report run
    contains run/report.md '| 4 | 1 × 4 | 200 (200–200) | 0.250 | 2.00 (2.00–2.00) | 0.500 | 1 | yes |'
    contains run/report.md '| 100 | 25.0 | 400 (400–400) | 500 | 0.800 |'
    saturation_run 1 4 1e18
    saturation_run 4 2.5 1e18
    strainbench report run
    contains run/report.md '| 400 (400–400) | 1000 | 0.400 |'
}

# The stand-in for make notes each build, and hands out the program under test.
test_make_sweep_interleaves_builds_and_layouts() {
    printf '#!/bin/bash\nprintf "[%%s]" "${@:3}" >>%q\ncp %q "${2#COPY=}"\n' "$PWD/builds" "$build/strainbench" >builder
    chmod +x builder
    sweep() { (cd "$root" && env MAKE="$OLDPWD/builder" OUT="$OLDPWD/run" BENCH_FLAGS="${small[*]}" "$@" scripts/sweep.sh); }
    local settings=(LAYOUTS='1x1 2x1' "BUILDS=;CFLAGS='-O2 -g'" RESUME=1)
    sweep "${settings[@]}" ROUNDS=1
    sweep "${settings[@]}" ROUNDS=2
    contains builds '[CFLAGS=-O2 -g]'
    [[ $(cut -d , -f 1-3,11 run/sweep.csv | tr '\n' ' ') == "build,ranks,threads,rounds \"default\",1,1,2 \"default\",2,1,2 \"CFLAGS='-O2 -g'\",1,1,2 \"CFLAGS='-O2 -g'\",2,1,2 " ]]
    refused 'cannot resume the sweep' sweep LAYOUTS=1x1 RESUME=1
    refused 'must be RANKSxTHREADS' sweep LAYOUTS='2x1 4'
    refused "and not 'clang'" sweep LAYOUTS=1x1 BUILDS=clang
}
