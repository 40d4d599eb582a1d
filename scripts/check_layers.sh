#!/usr/bin/env bash
# Usage: check_layers.sh [ROOT]
# Fails on an include that points upwards or sideways, or that closes a circle. docs/architecture.md draws the layers.
set -euo pipefail
cd "${1:-$(dirname "$0")/..}"

# The folders that each may include directly. What those may include, it may too.
declare -A below=(
    [bench]="bench/commands"
    [bench/peers]="bench/commands" # a program of its own
    [bench/commands]="bench/gate"
    [bench/gate]="bench/suite"
    [bench/suite]="bench/benchmarks"
    [bench/benchmarks]="bench/problems bench/plugin"
    [bench/plugin]="solver/space harness include"
    [bench/problems]="solver roofline/report"
    [solver/library]="solver"
    [solver]="solver/linear"
    [solver/linear]="solver/operator"
    [solver/operator]="solver/output"
    [solver/output]="solver/space"
    [solver/space]="solver/problem"
    [solver/problem]="solver/problem/formulas"
    [solver/problem/formulas]="solver/mesh/readers"
    [solver/mesh/readers]="solver/mesh"
    [solver/mesh]="kernels"
    [kernels]="base"
    [roofline/report]="roofline/regression"
    [roofline/regression]="roofline/model"
    [roofline/model]="roofline/machine"
    [roofline/machine]="harness/callgrind harness/likwid harness/trace"
    [harness/callgrind]="harness"
    [harness/likwid]="harness"
    [harness/trace]="harness"
    [harness]="base"
    [base]=""
)

layer_of() { # FILE
    local folder=${1%/*}
    [[ $folder == kernels/* ]] && folder=kernels
    [[ $folder == solver/linear/* ]] && folder=solver/linear
    [[ $folder == roofline/*/* ]] && folder=${folder%/*}
    layer=$folder
}

reaches() { # FROM TO
    local next
    [[ $1 == "$2" ]] && return 0
    for next in ${below[$1]:-}; do
        reaches "$next" "$2" && return 0
    done
    return 1
}

status=0
complain() {
    echo "$*" >&2
    status=1
}

while IFS=: read -r file line text; do
    header=${text#*\"}
    header=${header%%\"*}
    [[ $header == */* ]] || continue # made by the build
    layer_of "$file"
    from=$layer
    layer_of "$header"
    reaches "$from" "$layer" || complain "$file:$line: $from/ may not include $header"
done < <(grep -rn '^#include "' base kernels solver harness roofline bench)

# A source and its header count as one, so that a helper cannot include the header of the file that uses it.
if ! circles=$(grep -r '^#include "' base kernels solver harness roofline bench |
    sed -E 's/\.[ch](pp)?:#include "/ /; s/\.[ch](pp)?".*//' | tsort 2>&1 >/dev/null); then
    complain "$(sed 's/^tsort: -: .*/these include each other in a circle:/; s/^tsort: /    /' <<<"$circles")"
fi

while read -r place; do
    complain "$place: solver/ works on the team that it is given"
done < <(grep -rnoE 'base/world\.h|MPI_COMM_WORLD|\(PETSC_COMM_WORLD' solver)

while read -r place; do
    complain "$place: kernels/ has no MPI, files or printing"
done < <(grep -rnoE 'base/(team|world|file)\.h|<(mpi|stdio)\.h>' kernels)

exit $status
