#!/usr/bin/env bash
# make regress: builds the revision BASE under build/, from git's objects alone, and runs the gate against it.
set -euo pipefail
measure=${MEASURE:-time}
[[ $measure != counts && $measure != both ]] || scripts/require.sh counts
source scripts/common.sh

[[ $measure =~ ^(time|counts|both)$ ]] || fail "unknown MEASURE=$measure; there are: time, counts, both"
for name in RANKS THREADS; do [[ -z ${!name:-} ]] || whole_number "$name" "${!name}"; done
case $measure in
time) unread=(COUNT_THRESHOLD) ;;
counts) unread=(THREADS TIME_LIMIT) ;;
both) unread=() ;;
esac
for name in "${unread[@]}"; do
    [[ -z ${!name:-} ]] || echo "strainbench: warning: make regress MEASURE=$measure ignores $name" >&2
done
[[ -n ${BASE:-} ]] || fail "name the revision to compare with, as in: make regress BASE=main"
commit=$(git rev-parse --verify --quiet --end-of-options "$BASE^{commit}") ||
    fail "git knows no revision '$BASE' here; a shallow clone must fetch it first"
selection=(--size "${SIZE:-gate}" ${FILTER:+--filter "$FILTER"} ${PLUGIN:+--plugin "$PLUGIN"})
benchmarks=$("$strainbench" bench "${selection[@]}" --list)

# The tree keeps its builds, so that a second comparison with the same revision starts at once.
tree=build/base/$commit
if [[ ! -d $tree ]]; then
    rm -rf build/base
    mkdir -p "$tree.new"
    git archive "$commit" | tar -x -C "$tree.new"
    mv "$tree.new" "$tree"
fi

# That revision may be older than the compiler, the MPI or the PETSc: its warnings are no errors, and it is told where
# the libraries are.
build_base() { # GOAL [VARIABLE=VALUE...]
    "${MAKE:-make}" --no-print-directory -C "$tree" "$@" COMMIT="${commit:0:12}" CI= WERROR= \
        LDFLAGS="${LDFLAGS:-} ${RPATHS:-}" CPPFLAGS="${CPPFLAGS:-} -Wno-error=incompatible-pointer-types" ||
        fail "the revision $BASE does not build"
}

# Sets `counted` to the variables of a build that valgrind can run. It knows neither AVX-512 nor SVE, and emulates FMA
# very slowly. Line tables name the causes, in a version of DWARF that it reads from clang too.
choose_counted_build() {
    local simd=${SIMD:-native} flags="${CFLAGS:-} -gdwarf-4 -g1" degrees
    case $(uname -m) in
    x86_64)
        if [[ $simd != sse2 ]] && grep -qw avx2 /proc/cpuinfo; then simd=avx2; else simd=sse2; fi
        flags+=' -mno-fma'
        ;;
    aarch64) simd=neon ;;
    esac
    degrees=$(degrees_named <<<"$benchmarks")
    counted=(B=build/counted SIMD="$simd" CFLAGS="$flags" DEGREES="$degrees")
}

options=()
[[ $measure == counts ]] || build_base all
if [[ $measure != time ]]; then
    choose_counted_build
    build_base binary "${counted[@]}" >/dev/null
    cp "$tree/build/counted/strainbench" "$scratch/bin/counted-old"
    build_copy "$scratch/bin/counted-new" binary "${counted[@]}" >/dev/null || exit 2
    build_copy "$scratch/bin/probe.so" probe >/dev/null || exit 2
    options+=(--old-counted "$scratch/bin/counted-old" --new-counted "$scratch/bin/counted-new" --probe "$scratch/bin/probe.so")
fi

out=${OUT:-results/regress}
mkdir -p -- "$out"
rm -f -- "$out"/compare.{md,json,xml} # an earlier verdict must not pass for that of a gate that breaks off
"$strainbench" regress "$tree/build/strainbench" "$strainbench" --measure "$measure" "${selection[@]}" "${options[@]}" \
    --launcher scripts/launch.sh ${RANKS:+--ranks "$RANKS"} ${THREADS:+--threads "$THREADS"} \
    ${BASE_PLUGIN:+--old-plugin "$BASE_PLUGIN"} ${TIME_LIMIT:+--time-limit "$TIME_LIMIT"} \
    ${THRESHOLD:+--threshold "$THRESHOLD"} ${COUNT_THRESHOLD:+--count-threshold "$COUNT_THRESHOLD"} \
    ${THRESHOLDS:+--thresholds "$THRESHOLDS"} \
    --out "$out" --markdown "$out/compare.md" --json "$out/compare.json" --junit "$out/compare.xml"
