#!/usr/bin/env bash
# make scaling: strong and weak scaling in 3D at degree 2, and the figures of merit, for each of RANKS and THREADS.
set -euo pipefail
scripts/require.sh bench
source scripts/common.sh
source scripts/saturation.sh

read -ra thread_counts <<<"$(tr , ' ' <<<"${THREADS:-${job_threads:-1}}")"
for n in "${thread_counts[@]}"; do whole_number "each of RANKS and THREADS" "$n"; done
smallest() { printf '%s\n' "$@" | sort -n | head -n 1; }

# The ranks double up to a full node, and then the nodes double up to the whole job.
default_ranks() {
    local threads n
    threads=$(smallest "${thread_counts[@]}")
    local on_node=$((node_cores[0] > threads ? node_cores[0] / threads : 1)) all
    all=$(ranks_to_fill "$threads")
    for ((n = 1; n < on_node; n *= 2)); do echo "$n"; done
    for ((n = on_node; n < all; n *= 2)); do echo "$n"; done
    echo "$all"
}

read -ra rank_counts <<<"$(tr ',\n' '  ' <<<"${RANKS:-$(default_ranks)}")"
for n in "${rank_counts[@]}"; do whole_number "each of RANKS and THREADS" "$n"; done

merit=(--size merit --benchmark_repetitions 5)
case ${SIZE:-node} in
quick) refine=${REFINE:-1} merit=(--size merit --benchmark_repetitions 3 --dofs-per-core 20000 --benchmark_min_time 0.01) ;;
node | merit) refine=${REFINE:-2} ;;
paper) refine=${REFINE:-3} ;;
*) fail "unknown SIZE=$SIZE; there are: quick, node, paper, merit" ;;
esac
[[ ${SIZE:-} != merit || -z ${PROBLEM:-} ]] || fail "the figures of merit have problems of their own: leave out SIZE=merit or PROBLEM"
selection=(--degree 2 --problem "${PROBLEM:-holes-3d}" --filter '^(tangent/tensor4|solve/gmg)/.d/p2$')
[[ $("$strainbench" bench "${selection[@]}" --refine "$refine" --list) =~ /([23])d/ ]] || exit 2
growth=$((1 << BASH_REMATCH[1]))

fewest=$(($(smallest "${rank_counts[@]}") * $(smallest "${thread_counts[@]}")))
latest_run_folder
$resuming || set_aside scaling saturation

# The smallest run's DoFs per core, from its plan.
plan=$("$strainbench" bench "${selection[@]}" --refine "$refine" --plan "$fewest" --json /dev/stdout)
[[ $plan =~ \"dofs\":\ *([0-9]+) ]] || exit 2
per_core=$(((BASH_REMATCH[1] + fewest - 1) / fewest))

# weak_mesh CORES: sets `mesh` to the options that keep those DoFs per core. The body stays the same where refinement
# alone does that, as in the paper.
weak_mesh() {
    local more=0
    while ((fewest * growth ** more < $1)); do more=$((more + 1)); done
    if ((fewest * growth ** more == $1)); then mesh=(--refine $((refine + more))); else mesh=(--dofs-per-core "$per_core"); fi
}

scaling_run() { # KIND OPTIONS...
    add_row "$out/scaling/$1-${ranks}x$threads" "$ranks" "$threads" "${@:2}"
}

strong_and_weak() {
    scaling_run strong "${selection[@]}" --refine "$refine"
    if ((ranks * threads == fewest)); then
        [[ ! -d $out/scaling/strong-${ranks}x$threads ]] ||
            go_on cp -rT "$out/scaling/strong-${ranks}x$threads" "$out/scaling/weak-${ranks}x$threads"
    else
        weak_mesh $((ranks * threads))
        scaling_run weak "${selection[@]}" "${mesh[@]}"
    fi
}

for threads in "${thread_counts[@]}"; do
    for ranks in "${rank_counts[@]}"; do
        [[ ${SIZE:-} == merit ]] || strong_and_weak
        [[ -n ${PROBLEM:-} ]] || scaling_run merit "${merit[@]}"
    done
done
measure_saturation
finish
