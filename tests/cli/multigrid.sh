# shellcheck shell=bash disable=SC2016,SC2154

test_levels_move_between_ranks_and_threads() {
    exits_with 0 on_ranks 3 2 unit-tests multigrid
}

test_background_levels_do_not_depend_on_the_partition() {
    exits_with 0 on_ranks 3 2 unit-tests background
}

test_the_plan_predicts_a_solves_memory() {
    local arguments=(holes-2d --degree 2 --refine 5 --tangent tensor2 --steps 1 --residual-tolerance 0.1)
    [[ $build != *address* ]] || skip "the sanitizer takes memory of its own"
    on_ranks 1 1 strainbench solve "${arguments[@]}" --plan 1 --json plan.json
    on_ranks 1 1 strainbench solve "${arguments[@]}" --json solve.json
    holds '.[0].peak_memory_bytes / .[1].peak_memory_bytes | . > 0.85 and . < 1.15' plan.json solve.json
}
