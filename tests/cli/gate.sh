# shellcheck shell=bash disable=SC2016,SC2154

# What a stand-in for a build leaves as its results.
steady_results() {
    jq -n '{context: {}, benchmarks: [("a", "b") as $name | {name: $name, real_time: 100}]}' >results.json
}

# The launcher of `make regress`, which notes what it is asked for.
write_launcher() {
    printf '#!/bin/sh\necho "$1 $2" >>launches\nexec "$root/scripts/launch.sh" "$@"\n' >launcher
    chmod +x launcher
}

# Stand-ins that note each time that they run. The old one yields less often, as a revision with fewer benchmarks would.
test_the_two_sides_alternate_within_a_round() {
    steady_results
    cat >old <<'END'
#!/bin/bash
for ((i = 0; i < ${#0} - 3; i++)); do
    printf . >&"${STRAINBENCH_TURNS%:*}" && head -c 1 <&"${STRAINBENCH_TURNS%:*}"
    echo "${0#./}" >>order
done
mkdir -p "$5" && cp results.json "$5/benchmarks.json"
END
    chmod +x old && cp old newer
    strainbench regress ./old ./newer --time-limit 0 --out gate
    [[ $(head -n 12 order | xargs) == 'old newer old newer newer newer newer old newer old newer newer' ]]
}

test_a_failed_round_keeps_the_samples_of_the_rounds_before() {
    steady_results
    cat >old <<'END'
#!/bin/bash
echo >>"$0.calls"
[[ $0 != ./new || $(wc -l <"$0.calls") != 3 ]] || { echo 'out of memory' && exit 9; }
mkdir -p "$5" && cp results.json "$5/benchmarks.json"
END
    chmod +x old && cp old new
    exits_with 2 strainbench regress ./old ./new --out gate
    contains stderr 'round 3 failed; the samples of the rounds before it are in gate/old and gate/new: ./new ended with status 9: out of memory'
    holds 'map(.benchmarks | length) == [4, 4]' gate/{old,new}/benchmarks.json
    strainbench compare gate/old gate/new --json out.json
    holds '.paired and [.benchmarks[].verdict] == ["unchanged", "unchanged"]' out.json
}

# Whether it finds a time slower is up to the machine. That it interleaves and reaches a verdict is not.
test_the_gate_interleaves_two_builds() {
    for side in old new; do
        printf '#!/bin/sh\necho %s >>"%s/order"\nexec strainbench "$@"\n' "$side" "$PWD" >"$side"
        chmod +x "$side"
    done
    strainbench regress ./old ./new --filter '^(tangent/tensor2|spmv/csr)/2d/p2$' --time-limit 0 --out gate --json out.json || (($? == 1))
    [[ $(xargs <order) == 'old new new old old new' ]]
    holds '.paired and (.benchmarks | length == 2 and all(.interval[0] <= .change))' out.json
    refused 'ended with status 127' strainbench regress ./missing ./new --out gate
    exits_with 2 make_here regress BASE=no-such-revision
    contains stderr "no revision 'no-such-revision'"
}

test_the_timed_gate_runs_on_the_ranks_and_threads_asked_for() {
    write_launcher
    local program=$build/strainbench
    strainbench regress "$program" "$program" --filter '^read_write/2d/p2$' --time-limit 0 --ranks 2 --threads 1 \
        --launcher ./launcher --out gate || (($? == 1))
    [[ $(sort -u launches) == '-n 2' ]]
    holds '[.[].benchmarks[] | [.ranks, .threads]] | unique == [[2, 1]]' gate/{old,new}/benchmarks.json
    refused 'ended with status 1' strainbench regress "$program" "$program" --launcher false --out gate
}

test_a_make_goal_warns_of_a_variable_that_it_ignores() {
    exits_with 0 make_here help RANKS=2
    [[ $(<stderr) == 'strainbench: warning: make help ignores RANKS' ]]
    exits_with 2 make_here regress RANKS=2 THREADS=2 REFINE=1 MEASURE=counts
    contains stderr 'make regress ignores REFINE'
    contains stderr 'make regress MEASURE=counts ignores THREADS'
    lacks stderr RANKS
}

# Valgrind cannot run every build of strainbench, so a small program with the same timing loop stands in for it.
test_the_gate_on_counts_finds_small_changes_and_names_their_causes() {
    for function in sb_gbench_run sb_timed_calls sb_equilibrium_error; do # by which the probe finds its way
        nm "$build/strainbench" | grep " T $function\$"
    done
    make_here probe COPY="$PWD/probe.so"
    "$MPICC" -O1 -fno-inline -gdwarf-4 -g1 "$root/tests/tools/counted_stand_in.c" -o old
    "$MPICC" -O1 -fno-inline -gdwarf-4 -g1 "$root/tests/tools/counted_stand_in.c" -o new -DCHANGED
    write_launcher
    exits_with 1 strainbench regress ./old ./new --measure counts --probe probe.so --launcher ./launcher \
        --out gate --json out.json --markdown out.md
    holds '[.benchmarks[] | select(.regression) | [.name, (.causes[0].name | split(" ")[0])]] == [["kernel/a", "kernel"],
        ["traversal/a", "traverse"], ["halo/a", "exchange_halo"], ["solve/a", "conjugate_gradients"]]' out.json
    jq '.benchmarks | map({(.name): .counts}) | add' out.json >counts.json
    holds '.["kernel/a"].instructions.change | . > 0.015 and . < 0.03' counts.json
    holds '.["traversal/a"] | .instructions.verdict == "unchanged" and .cache_misses.change > 0.1' counts.json
    holds '.["halo/a"] | [.messages, .message_bytes | .old, .new] == [2, 4, 80000, 80016]' counts.json
    holds '.["solve/a"].collectives | [.old, .new] == [40, 60] and (.causes[0].mostly_in | startswith("global_sum"))' counts.json
    holds '.["waiting/a"] | map(.new - .old | fabs) | max < 0.1' counts.json # ten instructions in all
    holds '.added == ["added/a"] and .measure == "counts"' out.json
    contains stdout '+50.0% in conjugate_gradients (counted_stand_in.c), mostly in global_sum'
    contains out.md '- messages on 2 ranks: +100.0%, from 2 to 4'
    exits_with 0 strainbench compare gate/old gate/new --count-threshold 150
    refused 'needs --probe' strainbench regress ./old ./new --measure counts
}
