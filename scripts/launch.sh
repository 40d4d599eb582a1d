#!/usr/bin/env bash
# Usage: launch.sh -n RANKS COMMAND...
# The gate's launcher, which starts the command as `make bench` would, with OMP_NUM_THREADS threads on each rank.
set -euo pipefail
# shellcheck source=scripts/launcher.sh
source "$(dirname "$0")/launcher.sh"

# Only a direct child can be interleaved benchmark by benchmark, so a single rank starts here even in a Slurm job.
launcher=()
if (($2 > 1)) || [[ -n ${MPIEXEC:-} ]]; then choose_launcher "$2" "${OMP_NUM_THREADS:-1}"; fi
exec "${launcher[@]}" "${@:3}"
