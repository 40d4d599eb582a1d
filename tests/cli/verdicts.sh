# shellcheck shell=bash disable=SC2016,SC2154

# What compare makes of phases, counts, iterations, disturbed runs and thresholds.

# A solve and a kernel, with ten steady repetitions each, changed by a jq filter on the solve's entries.
solve_with() { # FILTER
    jq -n "{context: {}, benchmarks: [range(10) as \$r | {real_time: (100 + \$r % 3 / 10), time_unit: \"ms\", dofs: 10, cpu_share: 1} |
        (. + {name: \"solve/a\", cg_iterations: 100, seconds_setup: 0.01, seconds_smoothing: 0.08, seconds_halo: 0.01} | $1),
        . + {name: \"kernel/a\"}]}"
}

# A filter for solve_with that gives the solve these counts.
counts() { # INSTRUCTIONS COLLECTIVES
    echo "{instructions: $1, collectives: $2} as \$own |
        {dofs: 10, cg_iterations, totals: \$own, call_tree: {callees: {cg: {calls: 1, own: {\"\": \$own}}}}} as \$pass |
        .counts = {serial: (\$pass + {ranks: 1}), parallel: (\$pass + {ranks: 2})}"
}

verdict_is() { # STATUS VERDICT FILTER
    solve_with "$3" >new.json
    exits_with "$1" strainbench compare old.json new.json --json out.json --markdown out.md
    holds ".benchmarks[0].verdict == \"$2\"" out.json
}

test_many_slowdowns_do_not_hide_each_other() {
    exits_with 1 strainbench compare "$data"/compare-masked/{old,new}.json --json out.json
    holds '.regressions == 6 and ([.benchmarks[] | select(.verdict == "unchanged")] | length) == 4' out.json
    jq '.benchmarks[].real_time *= 1.2' "$data/compare-masked/old.json" >uniform.json
    exits_with 1 strainbench compare "$data/compare-masked/old.json" uniform.json
    contains stdout 'the typical benchmark moved by +20.0%'
    jq '.benchmarks[] |= (.real_time *= 1.2 + .family_index / 9 | .cpu_time = .real_time)' "$data/compare-masked/old.json" >all.json
    exits_with 1 strainbench compare "$data/compare-masked/old.json" all.json
}

test_a_finding_names_the_phases_that_moved() {
    solve_with . >old.json
    verdict_is 1 slower '.real_time += 24 | .seconds_setup += 0.02 | .seconds_halo += 0.004'
    holds '.benchmarks[0].causes | map([.name, (100 * .share | round)]) == [["setup", 20], ["halo", 4]]' out.json
    contains stdout '+20.0% in setup (+20.0 ms)'
    contains out.md '  - +20.0% in setup'
}

test_a_real_change_below_the_threshold_is_shown_and_passes() {
    solve_with "$(counts 1e6 200)" >old.json
    verdict_is 0 'slightly slower' '.real_time *= 1.035'
    verdict_is 0 'slightly faster' '.real_time *= 0.97'
    verdict_is 0 'slightly slower' "$(counts 1.005e6 200)"
    contains stdout '+0.5% in cg'
}

test_a_run_that_lost_its_cores_gets_no_verdict() {
    solve_with . >old.json
    verdict_is 0 'no verdict' '.real_time *= 2.86 | .cpu_share = 0.35'
    contains stdout 'the new run lost its cores to other work, and had 35% of their time'
    exits_with 0 strainbench compare new.json old.json
    contains stdout 'the old run lost its cores'
    verdict_is 1 'no verdict' '.cpu_share = 0.35 | .cg_iterations = 150'
    # Google Benchmark's own files have only CPU times, by which one benchmark that sleeps is still slower.
    local plain=$data/compare-masked/old.json
    jq '.benchmarks[].real_time *= 2.86' "$plain" >starved.json
    exits_with 0 strainbench compare "$plain" starved.json
    contains stdout 'a run lost its cores to other work in 10 of 10 benchmarks'
    jq '(.benchmarks[] | select(.family_index == 0)).real_time *= 2.86' "$plain" >asleep.json
    exits_with 1 strainbench compare "$plain" asleep.json
}

test_a_solve_is_judged_by_its_cost_and_not_by_its_iterations() {
    solve_with "$(counts 1e6 200)" >old.json
    verdict_is 1 slower '.cg_iterations = 50 | .real_time *= 1.2'
    contains stdout 'cg_iterations 100 -> 50 (the cost of each +140%)'
    verdict_is 1 slower ".cg_iterations = 50 | $(counts 1.02e6 100)"
    verdict_is 0 faster '.cg_iterations = 130 | .real_time *= 0.8'
    verdict_is 0 faster ".cg_iterations = 130 | .real_time *= 0.8 | $(counts 0.8e6 260)"
    verdict_is 1 slower ".cg_iterations = 130 | .real_time *= 0.8 | $(counts 0.8e6 390)"
    verdict_is 1 'slightly slower' ".cg_iterations = 130 | .real_time *= 1.03 | $(counts 0.8e6 200)"
}

test_each_measure_covers_the_blind_spots_of_the_other() {
    solve_with "$(counts 1e6 200)" >old.json
    verdict_is 1 slower "$(counts 1.02e6 200)"
    verdict_is 1 slower ".real_time *= 1.2 | $(counts 0.9e6 200)"
    verdict_is 0 faster ".real_time *= 0.8 | $(counts 1.1e6 200)"
    verdict_is 1 slower ".real_time *= 0.8 | $(counts 1e6 300)"
    contains stdout 'at a threshold of 5% for times and 1% for counts'
}

test_a_file_gives_thresholds_by_pattern() {
    solve_with "$(counts 1e6 200)" >old.json
    printf '\xef\xbb\xbf# pattern time counts\r\n. 50 50\r\n\r\n^solve/\t15%% # noisy\r\n/a$ - 3%%\r\n^slove 1' >.strainbench-thresholds
    verdict_is 0 'slightly slower' ".real_time *= 1.1 | $(counts 1.02e6 200)"
    holds '.benchmarks | map(.threshold) == [0.15, 0.5] and .[0].count_threshold == 0.03' out.json
    contains stdout "the threshold for '^slove' matches no benchmark"
    verdict_is 1 slower '.real_time *= 1.2'
    for fault in 'a=one or two percentages' 'a 1 2 3=one or two percentages' 'a 1,5%=must be a percentage' \
        'a 5 0.01=a fraction or a percentage' '( 5=not a regular expression'; do
        printf '\n%s\n' "${fault%=*}" >own
        refused "${fault#*=}" strainbench compare old.json old.json --thresholds own
        contains stderr 'own:2: '
    done
}
