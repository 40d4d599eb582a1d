#!/usr/bin/env bash
# Slurm's srun, sinfo or scontrol, by the name of the link to this file. Each node has 20 cores of two hardware threads.
# srun appends its options to STAND_IN_LOG, and runs the command once, with no variables but HOME, as under --export=NONE.
set -euo pipefail

case "${0##*/} ${1:-}" in
sinfo*) echo '40 2 10' && exit ;;
scontrol*) echo 'MpiDefault              = none' && exit ;;
'srun --version') echo 'slurm 22.05.8' && exit ;;
'srun --mpi=list') printf 'MPI plugin types are...\n\tpmix\n\tnone\n\tcray_shasta\n\tpmi2\n' && exit ;;
esac

options=()
while [[ $1 == -* ]]; do
    case $1 in
    -n | -c | -N) options+=("$1" "$2") && shift ;;
    --mpi=* | --nodes=* | --distribution=* | --threads-per-core=* | --cpu-bind=* | --kill-on-bad-exit | --overcommit) options+=("$1") ;;
    *) echo "srun: unrecognized option '$1'" >&2 && exit 1 ;;
    esac
    shift
done
echo "${options[*]}" >>"$STAND_IN_LOG"
exec env -i HOME="${HOME:-/}" "$@"
