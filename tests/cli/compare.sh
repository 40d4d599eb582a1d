# shellcheck shell=bash disable=SC2016,SC2154

# A run of two benchmarks with ten steady repetitions each, changed by a jq filter.
run_with() { # FILTER
    jq -n '{context: {format_version: 1, simd: "avx2"}, benchmarks: [range(10) as $r | ("a", "b|<c>") as $name |
        {name: $name, real_time: (100 + $r % 3), time_unit: "ns", dofs: 10, bytes: 800, cg_iterations: 100, ranks: 1, verified: 1}]}' | jq "$1"
}

test_only_a_real_slowdown_fails() {
    run_with . >old.json
    run_with '(.benchmarks[] | select(.name == "a")).real_time *= 1.1 | .context.simd = "avx512"' >slow.json
    exits_with 1 strainbench compare old.json slow.json --json out.json --markdown out.md --junit out.xml
    holds '[.benchmarks[].verdict] == ["slower", "unchanged"] and (.benchmarks[0].change - 0.1 | fabs) < 1e-6' out.json
    contains stdout 'differ in SIMD'
    contains out.md '| b\|&lt;c&gt; |'
    [[ $(xmllint --xpath 'string(//testcase[failure]/@name)' out.xml) == a ]]
    exits_with 0 strainbench compare old.json slow.json --threshold 15%
    exits_with 0 strainbench compare slow.json old.json
    contains stdout 'faster'
    run_with '.benchmarks[0, 2, 4, 6].real_time *= 2' >noisy.json
    exits_with 0 strainbench compare old.json noisy.json
    contains stdout 'too noisy to tell'
    refused 'a fraction or a percentage' strainbench compare old.json slow.json --threshold 0.05
}

test_figures_without_noise_are_held() {
    run_with . >old.json
    for change in '.cg_iterations = 110' '.bytes = 816' '.verified = 0' '.error_occurred = true'; do
        run_with ".benchmarks[] |= ($change)" >new.json
        exits_with 1 strainbench compare old.json new.json
    done
    for change in '.cg_iterations = 102' '.bytes = 400' '.bytes = 816 | .ranks = 2' '.dofs = 80 | .real_time *= 8'; do
        run_with ".benchmarks[] |= ($change)" >new.json
        exits_with 0 strainbench compare old.json new.json
    done
}

test_any_google_benchmark_json_is_read() {
    { printf '\xef\xbb\xbf' && sed 's/$/\r/' "$data/gbench-1.5.json"; } >old.json
    exits_with 1 strainbench compare old.json "$data/gbench-1.9.json" --format json
    holds '[.benchmarks[] | [.name, .verdict, (.change * 100 | round)]] == [["BM_copy/8", "slower", 30], ["BM_once", "no verdict", 50]]' stdout
    holds '.added == ["BM_new"] and .removed == ["BM_gone"] and (.warnings | length) == 2' stdout
}

test_aggregates_alone_give_a_verdict() {
    for mean in 100 130; do
        jq -n --argjson mean $mean '{run_name: "a", run_type: "aggregate", repetitions: 0, iterations: 10} as $a | {benchmarks:
            [$a + {aggregate_name: "mean", real_time: $mean}, $a + {aggregate_name: "stddev", real_time: 2}]}' >$mean.json
    done
    exits_with 1 strainbench compare 100.json 130.json
}

test_a_change_far_beyond_any_noise_fails_without_repetitions() {
    local inputs=$data/compare-single
    exits_with 1 strainbench compare "$inputs"/{old,new}.json
    contains stdout 'Regression in 1 of 1 benchmark, at a threshold of 5%: BM_assemble'
    exits_with 0 strainbench compare "$inputs"/{new,old}.json
    contains stdout 'faster; far beyond any noise'
    jq '.benchmarks[0].real_time *= 1.4' "$inputs/old.json" >close.json
    exits_with 0 strainbench compare "$inputs/old.json" close.json
    [[ $(tail -n 1 stdout) == 'Nothing could be judged, at a threshold of 5%. Not judged: 1 with no verdict.' ]]
    # Two scattered repetitions are as little for Student's t as one.
    jq '.benchmarks += [.benchmarks[0] | .real_time *= 3]' "$inputs/new.json" >two.json
    jq '.benchmarks += .benchmarks' "$inputs/old.json" >steady.json
    exits_with 1 strainbench compare steady.json two.json
}

test_benchmarks_of_one_name_are_paired_in_order() {
    local aggregates='select(.run_type == "aggregate")' unnumbered='del(.family_index, .per_family_instance_index)'
    for form in . "$aggregates" "$unnumbered" "$aggregates | $unnumbered" "select(.run_type == \"iteration\") | $unnumbered"; do
        for side in old new; do jq ".benchmarks |= map($form)" "$data/compare-duplicates/$side.json" >$side.json; done
        exits_with 1 strainbench compare old.json new.json --json out.json
        holds '[.benchmarks[] | [.name, .verdict, (.change * 100 | round | fabs)]] == [["BM_apply", "slower", 100], ["BM_apply #2", "unchanged", 0]]' out.json
        strainbench export old.json >out.json
        holds 'map(.value | round) == [100, 9009]' out.json
    done
    jq '.benchmarks |= map(select(.family_index == 1))' "$data/compare-duplicates/old.json" >second.json
    exits_with 0 strainbench compare old.json second.json
    contains stdout 'no verdict; 2 old and 1 new benchmarks have this name'
}

test_a_side_without_a_time_gives_no_verdict() {
    local inputs=$data/compare-old-error
    exits_with 0 strainbench compare "$inputs"/{old,new}.json --json out.json --junit out.xml
    holds '[.benchmarks[1:][] | [.verdict, .note]] ==
        [["no verdict", "the old run failed: mesh file not found"], ["no verdict", "the old run skipped it: needs AVX-512"]]' out.json
    holds '.judged == 1 and .not_judged == 2 and .added == []' out.json
    [[ $(tail -n 1 stdout) == 'No regression in 1 benchmark, at a threshold of 5%. Not judged: 2 with no verdict.' ]]
    [[ $(xmllint --xpath 'count(//skipped)' out.xml) == 2 ]]
    exits_with 1 strainbench compare "$inputs"/{new,old}.json
    contains stdout 'the new run skipped it: needs AVX-512'
}

# A history of 40 runs of a and b|<c> with 1% of noise. The filter gives the time of a in the run $r, where 1 is usual.
history_with() { # FILTER [ENTRY_FILTER]
    jq -nc "range(40) as \$r | (101e-9 * (1 + 0.01 * (\$r * \$r | sin))) as \$t | {format_version: 1, commit: \"c\(\$r)\", machine: \"\",
        date: (86400 * \$r | todate), benchmarks: {a: ({seconds: (\$t * ($1)), dofs: 10} | ${2:-.}), \"b|<c>\": {seconds: \$t, dofs: 10}}}"
}

test_a_history_can_be_the_old_side() {
    run_with . >new.json
    history_with 'if $r == 39 then 0.8 else 1 end' >lucky.jsonl
    exits_with 0 strainbench compare lucky.jsonl new.json
    contains stdout 'No regression in 2 benchmarks, at a threshold of 5%, against a history of 40 runs.'
    history_with 'if $r < 30 then 1 else 0.85 end' >improved.jsonl
    strainbench history new.json improved.jsonl
    exits_with 1 strainbench compare improved.jsonl new.json --json out.json
    holds '.history_runs == 40 and (.benchmarks[0].change - 0.176 | fabs) < 0.01 and .benchmarks[1].verdict == "unchanged"' out.json
    history_with 0.125 '.dofs = 2' >smaller.jsonl
    exits_with 0 strainbench compare smaller.jsonl new.json
    contains stdout 'another size: 2 -> 10 DoFs'
    jq -c '.machine = "fast" | .benchmarks.a.seconds /= 2' lucky.jsonl >fast.jsonl
    exits_with 1 strainbench compare fast.jsonl new.json
    contains stdout 'not of this machine, size and problem, but of fast'
    cat lucky.jsonl fast.jsonl >both.jsonl
    exits_with 0 strainbench compare both.jsonl new.json
    exits_with 1 strainbench compare both.jsonl new.json --machine fast
    refused "has no run of 'slow'" strainbench compare both.jsonl new.json --machine slow
}

test_a_creep_is_reported_as_a_drift() {
    history_with 'pow(1.01; $r)' | tac >history.jsonl
    strainbench report .
    grep -q '^- Drift: a by +4[6-8]\.[0-9]% (measured) over 3[89] runs, or +[01]\.[09][0-9]% a run, from commit c[01] to c3[89]' report.md
    lacks report.md 'Step change'
}

test_a_change_of_mesh_is_no_change_of_speed() {
    history_with 'if $r < 10 then 1 elif $r < 20 then 1.3 else 8 end' 'if $r < 20 then . else .dofs = 80 end' >history.jsonl
    strainbench report .
    [[ $(grep -c '^- Step change\|^- Drift' report.md) == 1 ]]
    grep -q '^- Step change: a by +[23][09]\.[0-9]% (measured) at commit c10,.* The mesh has 10 DoFs' report.md
    [[ $(grep -c '"a"' trend-1.csv) == 20 ]]
    # Without the counter, gmg-paper had exact Newton.
    run_with '.benchmarks[].name = "solve/gmg-paper/2d/p2"' >old.json
    jq '.benchmarks[] |= (.exact_newton = 0 | .real_time *= 2)' old.json >new.json
    exits_with 0 strainbench compare old.json new.json
    contains stdout 'another Newton scheme'
}

test_a_run_is_appended_once() {
    jq '.context.date = "2030-01-01T00:00:00+00:00"' "$sample/benchmarks.json" >resumed.json
    for run in "$sample" "$sample" resumed.json resumed.json; do strainbench history "$run" history.jsonl & done
    wait
    [[ $(wc -l <history.jsonl) == 1 ]]
    jq '.benchmarks[].real_time *= 1.001' resumed.json >another.json
    strainbench history another.json history.jsonl
    [[ $(wc -l <history.jsonl) == 2 ]]
    head -n 1 history.jsonl >one.jsonl
    refused 'no run but the new one' strainbench compare one.jsonl "$sample"
}

test_each_problem_has_its_own_trend() {
    run_with . >shipped.json
    run_with '.context.problem = "part.ini" | .benchmarks[].dofs = 99' >own.json
    strainbench history shipped.json history.jsonl && strainbench history own.json history.jsonl
    strainbench report .
    [[ -s trend-1.svg && -s trend-2.svg ]]
    strainbench compare shipped.json own.json >stdout
    contains stdout 'different problems'
}

test_unusable_results_are_refused() {
    run_with . >good.json
    : >empty.json
    head -c 200 good.json >cut.json
    echo '{"dependencies": {}}' >foreign.json
    run_with '.context.format_version = 2' >newer.json
    run_with '.benchmarks[0].real_time |= tostring' >text.json
    refused 'no number as its real_time' strainbench compare good.json text.json
    refused 'is empty' strainbench compare good.json empty.json
    refused 'truncated' strainbench compare cut.json good.json
    refused 'not Google Benchmark JSON' strainbench compare good.json foreign.json
    refused 'format_version 2' strainbench compare good.json newer.json
    refused 'no benchmark in common' strainbench compare good.json "$data/gbench-1.5.json"
    refused 'not a history' strainbench history good.json foreign.json
}

test_runs_that_append_at_once_lose_nothing() {
    printf '{"format_version":1,"date":"cut sho' >history.jsonl
    for i in {1..16}; do strainbench history "$sample" history.jsonl --commit "c$i" & done
    wait
    tail -n +2 history.jsonl | jq -s 'map(.commit) | unique | length' | grep -qx 16
    strainbench report . && contains report.md '16 runs of' && contains report.md '1 lines of the history'
}

test_histories_merge_in_git() {
    git init -q -b main . && git config user.name test && git config user.email test@example.invalid
    cp "$root/.gitattributes" .
    record() { strainbench history "$sample" history.jsonl --commit "$1" && git add . && git commit -qm "$1"; }
    record first && git checkout -qb other && record theirs && git checkout -q main && record ours
    git merge -q other -m merge
    [[ $(jq -r .commit history.jsonl | sort | xargs) == 'first ours theirs' ]]
}

test_exports_have_one_median_for_each_name() {
    strainbench export "$data/gbench-1.5.json" >github.json
    holds 'length == 3 and (.[0] | .name == "BM_copy/8" and .unit == "ns" and .value == 1000 and .range == "± 10")' github.json
    strainbench export "$data/gbench-1.5.json" --format bencher --out bencher.json
    holds '.["BM_copy/8"].latency == {value: 1000, lower_value: 990, upper_value: 1010}' bencher.json
}
