#!/usr/bin/env bash
# make peers: adds the comparison with deal.II and PETSc to a run. The argument is the peers' binary.
set -euo pipefail
scripts/require.sh bench
source scripts/common.sh

whole_number RANKS "${RANKS:-$cores}"
latest_run_folder
go_on launch "${RANKS:-$cores}" 1 "$1" --size "${SIZE:-node}" ${FILTER:+--filter "$FILTER"} --json "$out/peers.json"
finish
