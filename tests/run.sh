#!/usr/bin/env bash
# Usage: tests/run.sh BUILD_FOLDER [REGEX]
# Runs the unit tests, alone and on three ranks, and then each function test_* of tests/cli/*.sh in an empty folder.
# With CI=true it also runs the unit tests under the sanitizers, and fails on a skip that tests/expected_skips lacks.
set -uo pipefail

root=$PWD
build=$(realpath "$1")
only=${2:-}
scratch=$(mktemp -d)
trap 'jobs -p | xargs -r kill; rm -rf "$scratch"' EXIT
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

# Each test leaves a line here, with ok, skip or FAIL.
outcomes=$scratch/outcomes
: >"$outcomes"
seconds_allowed=900

# report OUTCOME TEXT [DETAILS]: prints in one piece, since two tests may end at once.
report() {
    echo "$1" >>"$outcomes"
    printf '%-4s  %s\n%s' "$1" "$2" "${3:+      ${3//$'\n'/$'\n      '}$'\n'}"
}

report_skip() { # TEXT REASON
    if [[ ${CI:-} == true ]] && ! grep -qFf <(grep '^[^#]' tests/expected_skips) <<<"$2"; then
        report FAIL "$1" "skipped, which CI does not expect: $2"
    else
        report skip "$1" "$2"
    fi
}

# unit_tests LABEL COMMAND...: the reasons for skips begin with $circumstance, if that is set.
unit_tests() {
    local label=$1 log=$scratch/$1.log name reason
    [[ $label =~ $only ]] || return 0
    # Every rank writes to the standard error, in no order. So the skips are read from rank 0's standard output alone.
    timeout "$seconds_allowed" "${@:2}" >"$log" 2>"$log.errors" </dev/null
    local status=$? ok
    ok=$(grep -c '^\[       OK \]' "$log")
    while read -r name reason; do
        report_skip "$name" "${circumstance:-}${reason:-it gives no reason}"
    done < <(awk '$2 == "RUN" { name = $4; reason = "" }
                  sub(/^skipped: /, "") { reason = $0 }
                  $2 == "SKIPPED" && name != "" && $4 == name { print name, reason; name = "" }' "$log")
    if ((status == 0 && ok > 0)); then
        report ok "$label: $ok tests"
        yes ok | head -n $((ok - 1)) >>"$outcomes"
    else
        report FAIL "$label" "$(grep -hv '^\[ *\(OK\|RUN\|PASSED\|=*\) *\]' "$log" "$log.errors")"
    fi
}

# Everything is compiled again with the sanitizers, but of the kernels only degree 1, in 2D in float and in 3D in double.
# The other kernels have the same sources, and are borrowed from the build under test. No other make builds in that
# folder, so this one takes no lock.
sanitized_unit_tests() {
    local label='unit tests with sanitizers' folder=${build#"$root"/}-sanitized variables
    [[ $label =~ $only ]] && ! grep -q fsanitize "$build/flags" || return 0
    mapfile -t variables <<<"$build_variables"
    if STRAINBENCH_BUILD_LOCKED=1 "${MAKE:-make}" -s "${variables[@]}" B="$folder" SANITIZE=address,undefined OPT=-Og \
        DEGREES=2 LENDER="$build" NOT_LENT='2d-f32 2d-p1-f32 3d-f64 3d-p1-f64' \
        "$folder/unit-tests" >"$scratch/sanitized.log" 2>&1; then
        circumstance='with sanitizers: ' unit_tests "$label" env OMP_NUM_THREADS=1 OMP_PROC_BIND=false "$folder/unit-tests"
    else
        report FAIL "$label" "$(tail -n 15 "$scratch/sanitized.log")"
    fi
}

# The roofs and a small run, which several tests start from.
export sample=$scratch/sample
make_sample() {
    "$build/strainbench" machine --out "$scratch/sample" &&
        "$build/strainbench" bench --size gate --refine 1 --filter '/2d/p2|^(tangent/tensor|spmv|read|sum|quad).*/p2' --out "$scratch/sample"
}

# mentions FILE:NAME REGEX: whether that test, or a helper in its file, has the pattern.
mentions() {
    sed "/^${1#*:}()/,/^}/p; /^test_/,/^}/d" "${1%:*}" | grep -E "$2" >/dev/null
}

# cli_test FILE:NAME: runs the test, unless it has been started already.
cli_test() {
    local name=${1#*:} start=$SECONDS status
    local folder=$scratch/$name log=$scratch/$name.log
    (set -o noclobber && : >"$log") 2>/dev/null || return 0
    mkdir "$folder"
    # shellcheck disable=SC2016
    (cd "$folder" && timeout "$seconds_allowed" bash -c 'source "$root/tests/tools/assert.sh"; source "$root/$1"; "$2"' - "${1%:*}" "$name") >>"$log" 2>&1 </dev/null
    status=$?
    local text="${name#test_} ($((SECONDS - start)) s)"
    case $status in
    0) report ok "$text" ;;
    77) report_skip "$text" "$(tail -n 1 "$log")" ;;
    *) report FAIL "$text" "$(tail -n 15 "$log")" ;;
    esac
    rm -rf "$folder"
}

# Ranks and threads wait for each other, and crawl if they must share their cores. So two tests run at once only if one
# of them is serial, and that one gets just the time that the other leaves.
spare_time() {
    renice -n 19 -p "$BASHPID" >/dev/null
    seconds_allowed=3600
    [[ ${CI:-} != true ]] || sanitized_unit_tests
    for test in "${serial[@]}"; do cli_test "$test"; done
}

mapfile -t tests < <(grep -Ho '^test_[a-z0-9_]*' tests/cli/*.sh)
twice=$(printf '%s\n' "${tests[@]#*:}" | sort | uniq -d)
[[ -z $twice ]] || report FAIL 'two tests have one name' "$twice"
serial=() parallel=()
for test in "${tests[@]}"; do
    [[ $test =~ $only ]] || continue
    if [[ ! -d $sample ]] && mentions "$test" '[$]sample'; then
        make_sample >"$scratch/sample.log" 2>&1 || cat "$scratch/sample.log"
    fi
    if mentions "$test" 'on_ranks|make_here|scripts/|strainbench"? +[^rceh]|regress|explain'; then parallel+=("$test"); else serial+=("$test"); fi
done

if [[ -z $only ]]; then
    spare_time &
elif [[ $only == *sanitizers* ]]; then
    sanitized_unit_tests
fi
unit_tests "unit tests on 1 rank" "$build/unit-tests"
default_launcher 3
unit_tests "unit tests on 3 ranks" env OMP_NUM_THREADS=1 "${launcher[@]}" "$build/unit-tests" grid operators transfer papi team mixed pressure auto library phases
for test in "${parallel[@]}" "${serial[@]}"; do cli_test "$test"; done
wait

passed=$(grep -c ok "$outcomes") failed=$(grep -c FAIL "$outcomes")
echo "$(grep -c skip "$outcomes") skipped"
echo "$passed passed, $failed failed"
((failed == 0 && passed > 0))
