#!/usr/bin/env bash
# make sweep: the two figures of merit for each build in BUILDS and each layout in LAYOUTS, interleaved round by round.
set -euo pipefail
scripts/require.sh bench
source scripts/common.sh
source scripts/saturation.sh

rounds=${ROUNDS:-7}
whole_number ROUNDS "$rounds"
read -ra extra <<<"${BENCH_FLAGS:-}"
selection=(--size merit ${PROBLEM:+--problem "$PROBLEM"} ${DOFS_PER_CORE:+--dofs-per-core "$DOFS_PER_CORE"} "${label[@]}" "${extra[@]}")
"$strainbench" bench "${selection[@]}" --list >/dev/null

# No rank straddles two NUMA domains. The layouts are a rank for each core, a rank for each domain, and one between.
default_layouts() {
    local domain middle=1 threads
    domain=$(domain_cores)
    for ((threads = 2; threads * threads <= domain; threads++)); do
        ((domain % threads)) || middle=$threads
    done
    for threads in $(printf '%s\n' 1 "$middle" "$domain" | uniq); do
        echo "$(ranks_to_fill "$threads")x$threads"
    done
}

given=${LAYOUTS:-$(default_layouts)}
layouts=()
set -f
for layout in ${given//,/ }; do
    layout=${layout/[X×]/x}
    [[ $layout =~ ^[1-9][0-9]{0,6}x[1-9][0-9]{0,3}$ ]] || fail "each of LAYOUTS must be RANKSxTHREADS, as in 8x4, and not '$layout'"
    [[ " ${layouts[*]} " == *" $layout "* ]] || layouts+=("$layout")
done
set +f
((${#layouts[@]})) || fail "LAYOUTS names no layout"

# variables_of BUILD: sets the array `variables` to its assignments, which may be quoted as in a shell.
variables_of() {
    local lines word
    lines=$(xargs -r printf '%s\n' <<<"$1" 2>/dev/null) || fail "BUILDS has an unmatched quote in: $1"
    variables=()
    [[ -z $lines ]] || mapfile -t variables <<<"$lines"
    for word in "${variables[@]}"; do
        [[ $word =~ ^[A-Za-z_][A-Za-z0-9_]*= ]] || fail "BUILDS takes make's variables, as in 'CC=gcc;CC=clang OPT=-O2', and not '$word'"
    done
}

# An empty entry stands for the default build.
builds=()
IFS=';' read -ra entries <<<"${BUILDS:- }"
for entry in "${entries[@]}"; do
    variables_of "$entry"
    read -r entry <<<"$entry"
    builds+=("$entry")
done

# Each build has a folder of its own, so that two which differ in a flag alone do not rebuild each other. The figures
# of merit need only the kernels of degree 2.
[[ -n ${PROBLEM:-} || ${BENCH_FLAGS:-} == *--degree* ]] && degrees=() || degrees=(DEGREES=2)
wrappers=()
for b in "${!builds[@]}"; do
    variables_of "${builds[b]}"
    wrappers[b]=${MPICC:-mpicc}
    if ((${#variables[@]} == 0)); then
        cp "$strainbench" "$scratch/bin/$b"
        continue
    fi
    folder=build/sweep-$(cksum <<<"${builds[b]}" | cut -d ' ' -f 1)
    build_copy "$scratch/bin/$b" binary B="$folder" "${degrees[@]}" "${variables[@]}" >/dev/null || fail "the build '${builds[b]}' failed"
    [[ ! -f $folder/variables ]] || wrappers[b]=$(sed -n 's/^MPICC=//p' "$folder/variables")
done

# What a resumed sweep must have in common with its first part.
describe_sweep() {
    echo "layouts: ${layouts[*]}"
    echo "options: ${selection[*]}"
    for b in "${!builds[@]}"; do echo "build '${builds[b]}': checksum $(cksum <"$scratch/bin/$b")"; done
}

# A round is made in the scratch folder, and joins the results only when it is whole.
work=$scratch/sweep
if $resuming; then latest_run_folder; else new_run_folder; fi
if $resuming && [[ -f $out/sweep/rounds ]]; then
    difference=$(describe_sweep | diff "$out/sweep/plan" - | sed -n 's/^</it had/p; s/^>/it now has/p' | paste -sd ';') ||
        fail "cannot resume the sweep in $out: $difference"
    cp -r "$out/sweep" "$work"
else
    set_aside sweep saturation
    mkdir "$work"
    describe_sweep >"$work/plan"
    echo 0 >"$work/rounds"
fi
trap 'echo; echo "Interrupted. The same make command with RESUME=1 goes on from the last whole round."; exit 130' INT TERM

runs=()
for b in "${!builds[@]}"; do
    for layout in "${layouts[@]}"; do
        runs+=("$b-$layout")
        mkdir -p "$work/$b-$layout"
        echo "${builds[b]}" >"$work/$b-$layout/build"
    done
done

# Every other round runs backwards, so that a steady drift of the machine favours no run.
for ((round = $(<"$work/rounds") + 1; round <= rounds; round++)); do
    echo "Sweep: round $round of $rounds"
    for i in "${!runs[@]}"; do
        run=${runs[round % 2 ? i : ${#runs[@]} - 1 - i]}
        IFS=-x read -r b ranks threads <<<"$run"
        MPICC=${wrappers[b]} go_on launch "$ranks" "$threads" "$scratch/bin/$b" bench "${selection[@]}" --round sweep --out "$work/$run" >/dev/null
    done
    echo "$round" >"$work/rounds"
    cp -rT "$work" "$out/sweep"
done

[[ -n ${LAYOUTS:-} && -z ${SATURATION:-} ]] || measure_saturation
finish
