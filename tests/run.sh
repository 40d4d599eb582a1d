#!/usr/bin/env bash
# Usage: tests/run.sh BUILD_FOLDER [REGEX]
# Runs the unit tests, alone and on three ranks, and then each function test_* of tests/cli/*.sh in an empty folder.
set -uo pipefail

root=$PWD
build=$(realpath "$1")
only=${2:-}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
build_variables=$(<"$build/variables")
export root build build_variables

MPICC=$(sed -n 's/^MPICC=//p' <<<"$build_variables")
source scripts/launcher.sh
export MPICC OMP_NUM_THREADS=2
# All ranks are on this node, so Open MPI need not try the network, and complain of it.
export OMPI_MCA_btl=${OMPI_MCA_btl:-self,vader}
# MPI never frees all that it allocates, and its plug-ins are gone before a leak could be traced to them.
export ASAN_OPTIONS=detect_leaks=0:verify_asan_link_order=0
unset SIZE OUT FILTER RANKS THREADS COUNTERS PAPI_EVENTS PROBLEM RESUME HISTORY SPEEDUP REFINE BENCH_FLAGS DOFS_PER_CORE BASE PLUGIN
unset LABEL LAYOUTS BUILDS ROUNDS SATURATION MEASURE THRESHOLD COUNT_THRESHOLD THRESHOLDS TIME_LIMIT BASE_PLUGIN
unset MAKEFLAGS MAKELEVEL # so that a make within a test takes all cores

passed=0 failed=0 skipped=0

unit_tests() { # LABEL COMMAND...
    local label=$1 log=$scratch/unit.log
    [[ $label =~ $only ]] || return 0
    shift
    timeout 900 "$@" >"$log" 2>&1 </dev/null
    local status=$? ok
    ok=$(grep -c '^\[       OK \]' "$log")
    passed=$((passed + ok))
    while read -r name; do
        echo "skip  $name"
        skipped=$((skipped + 1))
    done < <(sed -n 's/^\[  SKIPPED \] \([a-z]\)/\1/p' "$log" | sort -u)
    if ((status == 0 && ok > 0)); then
        echo "ok    $label: $ok tests"
    else
        echo "FAIL  $label"
        grep -v '^\[ *\(OK\|RUN\|PASSED\|=*\) *\]' "$log"
        failed=$((failed + 1))
    fi
}

# The roofs and a small run, which several tests start from.
export sample=$scratch/sample
make_sample() {
    "$build/strainbench" machine --out "$scratch/sample" &&
        "$build/strainbench" bench --size gate --refine 1 --filter '/2d/p2|^(tangent/tensor|spmv|read|sum|quad).*/p2' --out "$scratch/sample"
}

# Whether the test, or a helper in its file, names the sample.
uses_sample() { # FILE NAME
    sed "/^$2()/,/^}/p; /^test_/,/^}/d" "$1" | grep '[$]sample' >/dev/null
}

unit_tests "unit tests on 1 rank" "$build/unit-tests"
default_launcher 3
unit_tests "unit tests on 3 ranks" env OMP_NUM_THREADS=1 "${launcher[@]}" "$build/unit-tests" grid operators transfer papi team mixed pressure auto library phases

for file in tests/cli/*.sh; do
    while read -r name; do
        [[ $file:$name =~ $only ]] || continue
        if [[ ! -d $sample ]] && uses_sample "$file" "$name"; then
            make_sample >"$scratch/log" 2>&1 || cat "$scratch/log"
        fi
        folder=$scratch/$name
        mkdir "$folder"
        start=$SECONDS
        # shellcheck disable=SC2016
        (cd "$folder" && timeout 600 bash -c 'source "$root/tests/tools/assert.sh"; source "$root/$1"; "$2"' - "$file" "$name") >"$scratch/log" 2>&1 </dev/null
        case $? in
        0) outcome='ok  ' passed=$((passed + 1)) ;;
        77) outcome=skip skipped=$((skipped + 1)) ;;
        *) outcome=FAIL failed=$((failed + 1)) ;;
        esac
        echo "$outcome  ${name#test_} ($((SECONDS - start)) s)"
        [[ $outcome == 'ok  ' ]] || tail -n 15 "$scratch/log" | sed 's/^/      /'
        rm -rf "$folder"
    done < <(grep -o '^test_[a-z0-9_]*' "$file")
done

echo "$skipped skipped"
echo "$passed passed, $failed failed"
((failed == 0 && passed > 0))
