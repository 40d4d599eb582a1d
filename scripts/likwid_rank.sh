#!/usr/bin/env bash
# Usage: scripts/likwid_rank.sh PLAN PASS FOLDER SECONDS PROGRAM
# One rank of a counted run: the program under a likwid-perfctr of its own, with the CPUs and the group that the plan
# has for this rank. The output goes to FOLDER/RANK. It gives up after that many seconds, unless they are 0.
set -euo pipefail
plan=$1 pass=$2 folder=$3 seconds=$4 program=$5

rank=${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-${PMIX_RANK:-${PALS_RANKID:-${SLURM_PROCID:-0}}}}}
[[ $(grep -c "^pass $pass " "$plan") != 1 ]] || rank=0
read -r _ _ _ _ cpus group < <(grep "^pass $pass [a-z]* $rank " "$plan")

# A launcher need not forward the variable to other nodes.
export OMP_NUM_THREADS=$(($(tr -cd , <<<"$cpus" | wc -c) + 1))

exec >"$folder/$rank"
echo "Host: $HOSTNAME"
limit=()
((seconds == 0)) || limit=(timeout -k 5 "$seconds")
# The same launch as the trial in harness/likwid/probe.c, which says why the CPUs go through taskset.
exec "${limit[@]}" taskset -c "$cpus" likwid-perfctr -C "N:0-$((OMP_NUM_THREADS - 1))" -g "$group" -m -O "$program"
