# shellcheck shell=bash disable=SC2016,SC2154

test_the_report_depends_on_the_folder_alone() {
    cp -r "$sample" here && cp -r "$sample" 'over there'
    strainbench report here
    LC_ALL=C TZ=Asia/Tokyo OMP_NUM_THREADS=1 strainbench report "$PWD/over there/"
    diff -r here 'over there'
    for plot in {time,memory,roofline,stage-roofline,stage-times}-{2d,3d} solve-phases-2d; do
        xmllint --noout "here/$plot.svg"
        (cd here && gnuplot "$plot.gnuplot" | cmp - "$plot.svg")
    done
    lacks here/report.html 'src="http'
    [[ $(grep -c '<figure>' here/report.html) == $(grep -c '<figcaption>' here/report.html) ]]
    diff <(sed -n 's/.*<a href="#\([^"]*\)".*/\1/p' here/report.html) <(sed -n 's/^<h2 id="\([^"]*\)".*/\1/p' here/report.html)
    grep -q '^\*\*All [0-9]* benchmarks passed' here/report.md
}

test_the_speedup_is_per_dof() {
    mkdir run
    jq -n '{benchmarks: [{name: "tangent/tensor2/3d/p2", real_time: 2, time_unit: "ms", dofs: 1e6, cells: 9, verified: 1},
                         {name: "spmv/csr/3d/p2", real_time: 5, time_unit: "ms", dofs: 2e5, verified: 1},
                         {name: "tangent/tensor4/3d/p2", error_occurred: true, error_message: "off by one"}]}' >run/benchmarks.json
    strainbench report run
    contains run/report.md '| 3D p2 | tensor2 | two meshes | 500 | 40.0 | 12.5 |'
    contains run/report.md '1 FAILED their correctness check'
    contains run/report.md 'FAILED: tangent/tensor4/3d/p2: off by one'
}

# 1,000 MB are loaded, 200 of them from the caches at best. That takes 20 ms at 40 GB/s, and 80 ms at 10.
test_a_bound_counts_the_loads_that_the_caches_cannot_hold() {
    mkdir run
    jq -n '{memory_bandwidth: 1e10, peak_flops: 1e11, levels: [{bytes_per_thread: 1e6, load: 1e12}, {load: 1e10}]}' >run/machine.json
    jq -n '{real_time: 100, time_unit: "ms", flops: 1e9, bytes: 1.1e9, stored_bytes: 1e8, ranks: 2, threads: 1} as $k |
        {context: {cache_bytes: 2e8}, benchmarks: [$k + {name: "plain"}, $k + {name: "beside", memory_bandwidth: 4e10},
        $k + {name: "busy", flops: 9e9}, $k + {name: "unmodelled", bytes: null}, $k + {name: "spmv/csr/2d/p1", real_time: 40}]}' >run/benchmarks.json
    strainbench report run
    grep -q '^| plain .*| 80% | bandwidth |' run/report.md
    grep -q '^| beside .*| 20% | neither |' run/report.md
    grep -q '^| unmodelled .*| – | – |$' run/report.md
    grep -q '^| busy .*| 90% | peak flops |' run/report.md
    grep -q '^| spmv.*| 200%, above the roof |' run/report.md
    contains run/roofline-2d.svg 'memory, 40.0 GB/s'
}

test_text_from_results_stays_text() {
    cp -r "$sample" run
    local text=$'=<i>"\'\'`touch hit`\'.system(\'touch hit\').\'@x|&\\'
    jq --arg t "$text" '.context.host_name = $t | .context.cpu_model = $t + "\n!touch hit" | .context.commit = $t
        | .benchmarks |= [(.[0] | .name = $t | .run_name = $t)] + .' "$sample/benchmarks.json" >run/benchmarks.json
    jq '.benchmarks |= .[:1]' run/benchmarks.json >one.json
    strainbench history one.json run/history.jsonl
    strainbench report run
    [[ ! -e hit && ! -e run/hit ]]
    xmllint --noout run/trend-1.svg
    xmllint --xpath 'string(/)' run/trend-1.svg >svg.txt
    contains svg.txt '`touch hit`'
    lacks run/report.html '<i>'
    lacks run/report.md '<i>'
    contains run/report.html '=&lt;i&gt;&quot;'
    contains run/trend-1.csv ",\"'=<i>\"\""
    strainbench export run --format junit | xmllint --noout -
}

test_text_that_xml_forbids_leaves_it_well_formed() {
    jq -n '{context: {}, benchmarks: [{name: "a\ufffe\uffff\u009b]]>&#x1;é", real_time: 1}]}' >run.json
    strainbench history run.json history.jsonl --machine $'a]]>b&#xZ\xff'
    strainbench report .
    xmllint --xpath 'string(/)' trend-1.svg >svg.txt
    contains svg.txt 'a]]>b&#xZ'
    strainbench export run.json --format junit >export.xml
    strainbench compare run.json run.json --format junit >compare.xml
    for file in export.xml compare.xml; do
        [[ $(xmllint --xpath 'string(//testcase/@name)' $file) == 'a�� ]]>&#x1;é' ]]
    done
}

test_likwid_files_dropped_into_the_folder_are_read() {
    cp -r "$sample" run
    cp "$data/likwid4-mpirun.txt" 'run/my counts.log'
    strainbench report run
    contains run/report.md '| kernel | 2 | 500 ms | 2000 | 4000 | 0.500 |'
    [[ -s run/likwid-regions.svg ]]
}

test_likwids_points_stand_beside_the_models() {
    mkdir run
    jq -n '{benchmarks: [{name: "spmv/csr/2d/p2", real_time: 1e6, flops: 2e6, bytes: 8e6, dofs: 1}]}' >run/benchmarks.json
    sed 's,kernel,spmv/csr/2d/p2,' "$data/likwid5-mpirun.csv" >run/counts.csv
    strainbench report run
    grep -q '^0.25,2,.*"csr","p2","modelled"' run/roofline-2d.csv
    grep -q '^0.5,2,.*"csr, measured by LIKWID","p2","measured"' run/roofline-2d.csv
}

test_unusable_folders_are_refused() {
    mkdir empty broken
    head -c 500 "$sample/benchmarks.json" >broken/benchmarks.json
    refused 'not a run' strainbench report nowhere
    refused 'holds no results' strainbench report empty
    refused 'truncated' strainbench report broken
}

test_format_version_1_still_opens() {
    cp -r "$data/format-1" run
    strainbench report run
    contains run/report.md 'All 6 benchmarks passed'
    contains run/report.md 'timed one after the other, not interleaved'
    grep -q 'Step change: tangent/tensor4/3d/p2 by +2[0-9.]*% (measured) at commit 00000005' run/report.md
    [[ $(grep -c 'Step change' run/report.md) == 1 ]]
    contains run/trend-1.gnuplot "set label '00000005'"
    grep -q '^| 3D p2 | SIMD | 1 × 1 | 570,240 | 7.83 ms | 25.2 | 2.51 ' run/report.md
    contains run/peers-3d.csv dealii-tensor2
    strainbench compare run "$sample" --format json >out.json || (($? == 1))
    holds '.benchmarks | length == 6' out.json
    strainbench history "$sample" run/history.jsonl
}
