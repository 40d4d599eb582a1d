# shellcheck shell=bash disable=SC2016,SC2154

# report_on FOLDER: a report of the run in tests/data/counts with that folder's files, in run/.
report_on() {
    rm -rf run
    cp -r "$data/counts/run" run
    cp "$data/counts/$1"/* run
    strainbench report run
}

# counted ROW POINT: the kernel's row in the report from its threads on, and how its counted point is drawn.
counted() {
    contains run/report.md "| tangent/tensor4/3d/p2 | 4 | 281 ms | $1"
    [[ $(grep -c '"tensor4, \(measured\|flops\) by' run/roofline-3d.csv) == 1 ]]
    grep -q "^$2" run/roofline-3d.csv
}

test_likwid_files_of_ranks_hosts_and_repetitions() {
    local row='41000 | 38000 | 1.08 | 1.00 |  |' point='1.07[0-9]*,41,.*"measured"'
    report_on per-rank
    counted "$row" "$point"
    cp run/out_0.txt run/out_0_again.txt
    strainbench report run
    counted "$row" "$point"
    rm run/out_0_again.txt
    sed -i 's/HWThread 2/HWThread 0/; s/HWThread 3/HWThread 1/' run/out_1.txt
    strainbench report run
    counted "$row" "$point"
    rm run/out_1.txt
    strainbench report run
    contains run/report.md "only 2 of the run's 4 threads"
    lacks run/roofline-3d.csv 'tensor4, '
}

test_likwid_files_of_arm() {
    report_on arm/a64fx
    counted '42000 | 40000 | 1.05 | 1.00 |  |' '1.05,42,.*"measured"'
    report_on arm/grace
    counted '41000 | 44000 | 0.932 | 1.00 |  |' '0.93[0-9]*,41,.*"measured"'
}

test_likwid_files_of_zen_4() {
    local flops_alone='1.025,41,.*"measured flops, modelled bytes"'
    report_on zen4/5.3
    counted '41000 | 26000 | – | 1.00 | bandwidth of only 8 of the 12 memory channels |' "$flops_alone"
    sed -i 's/Zen4/Zen3/; s/EPYC 9354/EPYC 7543/' run/*.txt
    strainbench report run
    counted '41000 | 26000 | 1.58 | 1.00 |  |' '1.57[0-9]*,41,.*"measured"'
    report_on zen4/5.4
    counted '41000 | 39000 | 1.05 | 1.00 |  |' '1.05[0-9]*,41,.*"measured"'
    report_on zen4/5.5
    counted '41000 | 0 | – | 1.00 | zero bytes counted' "$flops_alone"
}

test_an_absurd_likwid_rate_is_flagged_alone() {
    report_on zen4/5.4
    sed -i 's/36999.9992,/1.8e13,/' run/MEMREAD.csv
    strainbench report run
    contains run/report.md '| absurd count of bytes: beyond any CPU |'
    contains run/roofline-3d.csv 'measured flops, modelled bytes'
    report_on zen4/5.4
    sed -i 's/^DP \[MFLOP.s\],.*/DP [MFLOP\/s],5,5,5,5/' run/FLOPS_DP.csv
    strainbench report run
    contains run/report.md '| absurd count of flops: over ten times off the model |'
    lacks run/roofline-3d.csv 'tensor4, '
}

test_papi_flops_off_the_model_are_flagged() {
    cp -r "$data/counts/run" run
    jq '.context.papi_events = ["PAPI_DP_OPS"] |
        .benchmarks[] |= (.measured_flops = .flops * (if .refine == 3 then 0.5 else 1.03 end) | .PAPI_DP_OPS = .measured_flops)' \
        "$data/counts/run/benchmarks.json" >run/benchmarks.json
    strainbench report run
    contains run/report.md '| tangent/tensor4/3d/p2 | PAPI_DP_OPS | 800,000,000 | flops far off the model |'
    contains run/report.md '| tangent/tensor2/2d/p4 | PAPI_DP_OPS | 309,000,000 |  |'
}

test_likwid_counts_of_both_precisions_and_of_hbm_are_added() {
    report_on float-solve
    contains run/report.md '| solve:smoothing | 4 | 300 ms | 80004 | 40000 | 2.00 | – |  |'
    sed -i '/FLOPS_SP/,$d' run/counts.csv
    strainbench report run
    contains run/report.md '| – | – | flops in double alone: count FLOPS_SP too |'
    report_on hbm
    contains run/report.md '| 40000 | 40040 | 0.999 | 1.00 |  |'
    sed -i '/HBM_DP/,$d' run/counts.csv
    strainbench report run
    contains run/report.md "| 40000 | 40.0 | – | 1.00 | bandwidth far below the model's"
    contains run/roofline-3d.csv 'measured flops, modelled bytes'
    jq '.context.cache_bytes = 1e9' "$data/counts/run/benchmarks.json" >run/benchmarks.json
    strainbench report run
    lacks run/report.md 'far below'
}

# The model has 1.6 GFlop a call, and the timed run took 40 ms for each.
test_likwid_flops_off_the_model_are_flagged() {
    local rate calls flag
    while read -r rate calls flag; do
        report_on hbm
        sed -i "s/^DP .MFLOP.s.,.*/DP [MFLOP\/s],$rate,$rate,$rate,$rate/" run/counts.csv
        jq ".benchmarks[].marker_calls = $calls" "$data/counts/run/benchmarks.json" >run/benchmarks.json
        strainbench report run
        [[ $(sed -n 's/.*far off the model: \([0-9.]*\) times.*/\1/p' run/report.md) == "$flag" ]]
    done <<'END'
5000 null 0.50
20000 null 2.00
8000 null
8000 8 0.75
5333 4
END
}

test_a_likwid_run_without_markers_is_named() {
    report_on no-markers
    echo 'Region: north, by likwid-perfctr' >run/notes.txt
    strainbench report run
    grep -q 'counts.txt .* again with -m' run/report.md
    lacks run/report.md notes.txt
}

# With a stand-in for likwid-perfctr, all that make and the doctor do around it can run on any machine.
stand_in() {
    [[ $(ldd "$build/strainbench") == *liblikwid* ]] || skip 'built without LIKWID'
    (($(env -u OMP_NUM_THREADS strainbench doctor --query cores) >= 2)) || skip 'one core'
    mkdir bin
    ln -s "$root/tests/tools/likwid_stand_in.sh" bin/likwid-perfctr
    export PATH=$PWD/bin:$PATH CALLS=$PWD/calls SPY=$build/libmarker-spy.so
}

# A resumed run finds its roofs there.
bench_with_likwid() {
    mkdir -p run
    cp "$sample/machine.json" run
    make_here bench COUNTERS=likwid SIZE=gate FILTER=spmv/csr/2d/p2 RESUME=1 OUT="$PWD/run" "$@"
}

test_one_rank_of_each_socket_counts_the_memory_with_likwid() {
    stand_in
    [[ $(strainbench doctor --query likwid-groups) == 'FLOPS_DP MEMREAD MEMWRITE' ]]
    bench_with_likwid RANKS=2 THREADS=1
    local sockets
    sockets=$(jq .context.sockets run/benchmarks.json)
    [[ $(grep -c 'Raw,MEMREAD' run/likwid/MEMREAD.csv) == "$sockets" ]]
    contains run/report.md "| spmv/csr/2d/p2 | 2 | 300 ms | 2000 | $((2000 * sockets)) |"
    lacks run/report.md 'bandwidth of only'
    lacks run/report.md 'more than once'
}

test_a_likwid_that_counts_nothing_stops_make_before_any_timing() {
    stand_in
    for silent in markers program; do # in the doctor's trial, and only under MPI
        SILENT=$silent exits_with 2 make_here bench COUNTERS=likwid SIZE=gate RANKS=2 THREADS=1 OUT="$PWD/run"
        contains stderr 'strainbench: LIKWID'
        [[ ! -e run ]]
    done
    SILENT=markers strainbench doctor >log
    grep -q '^LIKWID *note .*cannot read its counters' log
    on_ranks 2 1 strainbench doctor >log
    grep -q '^LIKWID *ok *FLOPS_DP MEMREAD MEMWRITE$' log
}

test_the_doctor_waits_for_a_slow_likwid() {
    stand_in
    rm bin/likwid-perfctr
    printf '#!/bin/sh\n[ "$4" != FLOPS_DP ] || sleep 4\nexec "%s" "$@"\n' "$root/tests/tools/likwid_stand_in.sh" >bin/likwid-perfctr
    chmod +x bin/likwid-perfctr
    strainbench doctor >log
    grep -q '^LIKWID *ok *FLOPS_DP ' log
}

# The installed likwid-perfctr, its pin library and its marker library, over a stand-in for the counters' registers.
real_likwid() {
    [[ $(ldd "$build/strainbench") == *liblikwid* ]] || skip 'built without LIKWID'
    [[ $(uname -m) == x86_64 ]] || skip 'this is no x86'
    (($(env -u OMP_NUM_THREADS strainbench doctor --query cores) >= 2)) || skip 'one core'
    local perfctr library
    perfctr=$(command -v likwid-perfctr)
    library=$(ldd "$build/strainbench" | awk '/liblikwid\.so/ { print $3 }')
    [[ $(ldd "$library") == */libhwloc.so.15* ]] || skip "this LIKWID has an hwloc of its own"
    mkdir bin
    printf '#!/bin/sh\nLD_PRELOAD="%s" exec "%s" -M 0 "$@"\n' "$build/libcounters.so" "$perfctr" >bin/likwid-perfctr
    chmod +x bin/likwid-perfctr
    export PATH=$PWD/bin:$PATH
}

# The stand-in counts by the clock, so only the rates' presence is tested.
test_the_real_likwid_counts_a_pinned_solve_despite_a_blas_with_threads() {
    real_likwid
    mkdir run
    cp "$sample/machine.json" run
    EARLY_THREAD=1 likwid-perfctr -C N:0-1 -g FLOPS_DP -m -O strainbench solve holes-2d --steps 1 --json out.json >run/counts.csv
    holds '.converged and (.cpu_sets[0] | unique | length == 2 and all(test("^[0-9]+$")))' out.json
    strainbench report run
    for region in solve solve:smoothing solve:residual; do
        grep -E "^\| $region \| 2 \| [^|]+ \| [1-9][0-9.]* \|" run/report.md
    done
}

test_make_bench_counts_threads_with_the_real_likwid() {
    real_likwid
    EARLY_THREAD=1 bench_with_likwid RANKS=1 THREADS=2
    [[ $(cd run/likwid && echo *) == 'FLOPS_DP.csv MEM1.csv MEM2.csv' ]]
    grep -E '^\| spmv/csr/2d/p2 \| 2 \| [^|]+ \| [1-9][0-9.]* \| [1-9][0-9.]* \|' run/report.md
    lacks run/report.md 'bandwidth of only'
}

test_the_systems_libraries_do_not_replace_ours_under_likwid() {
    LIKWID_PIN=0 LD_LIBRARY_PATH=/usr/lib:/opt/own LD_DEBUG=libs strainbench --version 2>log
    [[ $(grep -F '(LD_LIBRARY_PATH)' log | tail -n 1) != *path=/usr/lib* ]]
    grep -q 'path=/opt/own' log
}

test_likwid_counts_on_real_hardware() {
    strainbench doctor --query likwid-plan || skip 'no hardware counters'
    make_here bench COUNTERS=likwid SIZE=quick FILTER='^tangent/tensor2/3d/p2$' RANKS=1 THREADS=1 OUT="$PWD/run"
    grep -q '^| tangent/tensor2/3d/p2 | 1 |' run/report.md
    lacks run/report.md 'absurd count'
}
