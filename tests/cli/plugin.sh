# shellcheck shell=bash disable=SC2154,SC2016
# Plug-ins: the example, and copies of it with the faults of tests/tools/faulty_plugin.c.

compile_plugin() { # SOURCE LIBRARY FLAGS...
    cc -std=c99 -pedantic -Wall -Wextra -Werror -O1 -shared -fPIC "${@:3}" "$1" -o "$2" -lm
}

compile_faulty() {
    compile_plugin "$root/tests/tools/faulty_plugin.c" faulty.so -I"$root" -I"$root/include"
}

briefly=(--size gate --degree 2 --benchmark_repetitions 2 --benchmark_min_time 2x --out run)
faulty=(strainbench bench "${briefly[@]}" --plugin faulty.so --filter '^plugin/.*/2d/')

# fails_with FAULT TEXT [LAUNCHER...]: status 1, that cause, and no time.
fails_with() {
    FAULT=$1 exits_with 1 "${@:3}" "${faulty[@]}"
    contains stdout "$2"
    holds '.benchmarks | length == 1 and all(.error_occurred and .verified == 0 and .real_time == 0)' run/benchmarks.json
}

test_the_example_builds_against_the_installed_header_alone_and_runs_on_ranks_and_threads() {
    make_here install PREFIX="$PWD/prefix"
    mkdir alone
    cp prefix/include/strainbench_plugin.h alone
    compile_plugin prefix/share/doc/strainbench/examples/plugin.c example.so -Ialone
    c++ -fsyntax-only -Wall -Wextra -Werror -pedantic -x c++ alone/strainbench_plugin.h
    for layout in '3 1' '1 2'; do
        read -r ranks threads <<<"$layout"
        on_ranks "$ranks" "$threads" strainbench bench "${briefly[@]}" --plugin example.so --filter '^plugin/'
        holds '[.benchmarks[].run_name] | unique == ["plugin/example/2d/p2", "plugin/example/3d/p2"]' run/benchmarks.json
        holds ".benchmarks | all(.verified == 1 and .check_error < 1e-12 and .ranks == $ranks and .threads == $threads)" run/benchmarks.json
    done
}

test_a_wrong_plugin_gets_no_time() {
    compile_faulty
    FAULT=none "${faulty[@]}"
    fails_with is-slightly-wrong 'the error is 0.001,'
    for fault in skips-a-cell stores-its-result stores-when-timed linearizes-once; do
        fails_with "$fault" 'check failed: the error is'
    done
}

test_errors_and_stray_writes_of_a_plugin_are_named() {
    compile_faulty
    fails_with fails-on-one-share "create failed: no second device" on_ranks 2 1
    fails_with fails-when-timed "apply failed: the device is lost"
    fails_with writes-past-y 'wrote outside the vectors'
    fails_with writes-before-y 'wrote outside the vectors'
    fails_with writes-past-its-array 'wrote outside an array'
    fails_with writes-to-x 'wrote to x'
    FAULT=runs-off-y refused 'faulty.so touched memory that it may not (SIGSEGV) in apply' "${faulty[@]}"
    FAULT=writes-to-the-share refused '(SIGSEGV) in create' "${faulty[@]}"
    FAULT=overflows-a-stack refused '(SIGSEGV) in apply' "${faulty[@]}"
    FAULT=aborts refused 'faulty.so aborted' "${faulty[@]}"
    FAULT=exits refused 'faulty.so called exit' "${faulty[@]}"
}

test_an_unusable_plugin_gets_one_line() {
    compile_faulty
    echo 'int something_else;' >other.c
    compile_plugin other.c other.so
    refused 'cannot use the plug-in missing.so' strainbench bench --list --plugin missing.so
    refused 'cannot use the plug-in other.c' strainbench bench --list --plugin other.c
    refused 'does not export the function strainbench_get_plugin' strainbench bench --list --plugin other.so
    refused "its name 'faulty' is also that of" strainbench bench --list --plugin faulty.so --plugin ./faulty.so
    FAULT=is-newer refused 'it is for version 2 of strainbench_plugin.h' "${faulty[@]}"
    FAULT=has-a-bad-name refused "its name 'a/b' is not" "${faulty[@]}"
    FAULT=lacks-apply refused "it has no function 'apply'" "${faulty[@]}"
}

test_a_plugin_gets_whole_shares_curved_cells_and_empty_ranks() {
    compile_faulty
    FAULT=takes-the-whole-share on_ranks 2 2 "${faulty[@]}" --refine 2
    FAULT=reads-the-vertices "${faulty[@]}" --filter '^plugin/'
    FAULT=none on_ranks 2 2 "${faulty[@]}" --problem cook-2d --refine 0 # one cell

    # One cell of nine nodes, whose top bulges.
    printf '%s\n' '*NODE' 1,0,0 2,2,0 3,2,2 4,0,2 5,1,0 6,2,1 7,1,2.3 8,0,1 9,1,1.1 '*ELEMENT,TYPE=CPE9' 1,1,2,3,4,5,6,7,8,9 >bulge.inp
    printf '%s\n' '[mesh]' 'file = bulge.inp' 'refine = 2' '[boundary base]' 'y = 0' 'displacement = 0, 0' \
        '[material]' 'model = neo-hookean' 'shear_modulus = 1' 'poisson_ratio = 0.3' >bulge.ini
    FAULT=none "${faulty[@]}" --problem bulge.ini
    FAULT=reads-the-vertices exits_with 1 "${faulty[@]}" --problem bulge.ini
    sed -i 's/neo-hookean/neo-hookean-split/' bulge.ini
    refused 'a plug-in takes neo-hookean alone' "${faulty[@]}" --problem bulge.ini
}

test_plugins_are_reported_beside_figures_of_merit_that_stay_our_own() {
    compile_faulty
    compile_plugin "$root/examples/plugin.c" 'my example.so' -I"$root/include"
    FAULT=declines strainbench bench "${briefly[@]}" --plugin 'my example.so' --plugin faulty.so --filter '^plugin/|^tangent/tensor2/.d/p2$'
    holds '.context.skipped == [{name: "plugin/faulty/3d/p2", reason: "the plug-in declines: it is <flat>"}]' run/benchmarks.json
    holds '[.benchmarks[] | select(.name | endswith("/3d/p2")) | .interleaved] | length == 4 and (unique | length == 1)' run/benchmarks.json
    holds '.benchmarks | all((.flops > 0 and .bytes > 0) == (.name | startswith("plugin/faulty") | not))' run/benchmarks.json

    # Even a plug-in that is the fastest of all.
    jq '(.benchmarks[] | select(.name | startswith("plugin/")) | .real_time) /= 1000' run/benchmarks.json >faster.json
    mv faster.json run/benchmarks.json
    strainbench report run
    holds '.figures[] | select(.name == "operator") | .benchmark == "tangent/tensor2/3d/p2"' run/summary.json
    grep -q '^| plugin/example/3d/p2 .*| tensor2 |' run/report.md
    contains run/plugins-3d.svg example
    contains run/roofline-3d.svg example
    contains run/report.html '&lt;b&gt;bold'
    strainbench history run history.jsonl
    contains history.jsonl plugin/example/3d/p2
}

test_a_plugin_has_a_marker_region() {
    [[ $(ldd "$build/strainbench") == *liblikwid* ]] || skip 'built without LIKWID'
    compile_faulty
    env LD_PRELOAD="$build/libmarker-spy.so" MARKER_LOG="$PWD/markers" \
        LIKWID_FILEPATH=none LIKWID_EVENTS=none LIKWID_THREADS=0,1 LIKWID_MODE=1 "${faulty[@]}"
    contains markers.* 'worker stop plugin/faulty/2d/p2'
}

test_a_rebuilt_plugin_is_not_resumed_and_the_gate_compares_two_builds() {
    compile_plugin "$root/examples/plugin.c" old.so -I"$root/include"
    compile_plugin "$root/examples/plugin.c" new.so -I"$root/include" -O2
    local run=(strainbench bench "${briefly[@]}" --filter '^plugin/.*/2d/')
    "${run[@]}" --plugin old.so
    refused plugins "${run[@]}" --plugin new.so --resume
    strainbench regress "$build/strainbench" "$build/strainbench" --old-plugin old.so --plugin new.so \
        --filter '^plugin/.*/2d/p2' --threshold 1000 --time-limit 0 --out gate
    holds 'map(.context.plugins[0].checksum) | .[0] != .[1]' gate/{old,new}/benchmarks.json
    holds 'all(.benchmarks | length > 0 and all(.name == "plugin/example/2d/p2"))' gate/{old,new}/benchmarks.json
}
