#!/usr/bin/env bash
# make scaling: strong and weak scaling in 3D at degree 2, over every pair from the lists RANKS and THREADS.
set -euo pipefail
scripts/require.sh bench
source scripts/common.sh

default_ranks=1
for ((n = 2; n <= cores; n *= 2)); do default_ranks+=" $n"; done
read -ra rank_counts <<<"$(tr , ' ' <<<"${RANKS:-$default_ranks}")"
read -ra thread_counts <<<"$(tr , ' ' <<<"${THREADS:-1}")"
for n in "${rank_counts[@]}" "${thread_counts[@]}"; do whole_number "each of RANKS and THREADS" "$n"; done

case ${SIZE:-node} in
quick) refine=${REFINE:-1} ;;
node) refine=${REFINE:-2} ;;
paper) refine=${REFINE:-3} ;;
*) fail "unknown SIZE=$SIZE; there are: quick, node, paper" ;;
esac
selection=(--degree 2 --problem "${PROBLEM:-holes-3d}" --filter '^(tangent/tensor4|solve/gmg)/.d/p2$')
[[ $("$strainbench" bench "${selection[@]}" --refine "$refine" --list) =~ /([23])d/ ]] || exit 2
growth=$((1 << BASH_REMATCH[1]))

smallest() { printf '%s\n' "$@" | sort -n | head -n 1; }
fewest=$(($(smallest "${rank_counts[@]}") * $(smallest "${thread_counts[@]}")))
latest_run_folder
resume=(--resume)
if [[ ${RESUME:-no} =~ ^(no|0|)$ ]]; then
    resume=()
    set_aside scaling
fi

for threads in "${thread_counts[@]}"; do
    for ranks in "${rank_counts[@]}"; do
        # Weak scaling takes the refinement that comes nearest to the smallest run's DoFs per core.
        more=0
        while (((ranks * threads) ** 2 >= fewest ** 2 * growth ** (2 * more + 1))); do more=$((more + 1)); done
        for kind in strong weak; do
            folder=$out/scaling/$kind-${ranks}x$threads
            if [[ $kind == weak ]] && ((more == 0)); then
                go_on cp -rT "$out/scaling/strong-${ranks}x$threads" "$folder"
                continue
            fi
            [[ $kind == weak ]] && own=$((refine + more)) || own=$refine
            go_on launch "$ranks" "$threads" "$strainbench" bench "${selection[@]}" --refine "$own" "${resume[@]}" --out "$folder"
        done
    done
done
finish
