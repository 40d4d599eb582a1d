# shellcheck shell=bash disable=SC2016,SC2154
# What batch systems and shells do to a run: several jobs at once, limits, and outputs that fail.

tiny=(SIZE=gate 'FILTER=^read_write/2d/p2$' RANKS=1 THREADS=1 BENCH_FLAGS=--benchmark_min_time=1x)

test_jobs_that_start_together_build_once_and_get_a_folder_each() {
    copy_checkout
    rm checkout/build/*/{strainbench,link,build_stamp.h,base/text.o}
    make_here bench "${tiny[@]}" V=1 >first 2>&1 &
    make_here bench "${tiny[@]}" V=1 >second 2>&1
    wait $!
    [[ $(cat first second | grep -c -- '-c base/text.c') == 1 ]]
    holds 'length == 2 and all(.context.complete)' checkout/results/[0-9]*/benchmarks.json
    [[ -s checkout/results/latest/report.md && -z $(find checkout -name 'scratch.*' -o -name .lock) ]]
}

test_folders_made_in_one_second_differ_and_the_latest_goes_by_its_own_name() {
    seq 8 | xargs -P 8 -I{} strainbench folder >folders
    [[ $(sort -u folders | wc -l) == 8 && -z $(find results -mindepth 2) ]]
    grep -qx "$(strainbench folder --latest)" folders
    [[ $(strainbench folder --latest) -ef results/latest && $(strainbench folder --latest --out a/b) == a/b && -d a/b ]]
}

test_what_is_set_aside_replaces_the_backup_before_it() {
    mkdir -p run/scaling/new run/scaling.bak/old kept
    touch run/machine.json kept/file
    ln -s ../../kept run/scaling.bak/link
    strainbench folder --out run --set-aside scaling --set-aside machine.json --set-aside absent
    [[ $(echo run/* run/*/* kept/*) == 'run/machine.json.bak run/scaling.bak run/scaling.bak/new kept/file' ]]
    refused 'within the folder' strainbench folder --out run --set-aside ../kept
}

# Processes that share a folder under TMPDIR remove it under each other's feet, about one time in fifty.
test_solves_that_run_side_by_side_share_no_temporary_folder() {
    mkdir tmp
    touch -d yesterday tmp
    seq 4 | TMPDIR=$PWD/tmp xargs -P 4 -I{} strainbench solve cook-2d --degree 1 --refine 0 --steps 1 --json {}.json
    holds 'length == 4 and all(.converged)' ./*.json
    [[ $("$MPICC" --showme:version 2>&1) != *'Open MPI 4.'* || -z $(find tmp -mmin -60) ]]
}

test_a_folder_in_use_is_left_alone() {
    mkdir run
    echo earlier >run/benchmarks.json
    exec 9>run/.lock
    flock 9
    exits_with 2 make_here bench "${tiny[@]}" OUT="$PWD/run"
    contains stderr 'another run is writing into'
    [[ $(<run/benchmarks.json) == earlier && -e run/.lock ]]
}

test_resuming_a_finished_run_leaves_its_history_as_it_is() {
    mkdir run
    cp "$sample/machine.json" run
    make_here bench "${tiny[@]}" OUT="$PWD/run" HISTORY="$PWD/history.jsonl" RESUME=1
    cp history.jsonl once.jsonl
    sleep 1 # so that the dates differ
    make_here bench "${tiny[@]}" OUT="$PWD/run" HISTORY="$PWD/history.jsonl" RESUME=1
    [[ -s once.jsonl && $(wc -l <history.jsonl) == $(wc -l <once.jsonl) ]]
}

test_a_run_that_cannot_be_resumed_is_left_as_it_is() {
    cp -r "$data/format-1" run
    exits_with 2 make_here bench "${tiny[@]}" OUT="$PWD/run" SPEEDUP=yes RESUME=1
    contains stderr 'cannot resume'
    diff -r "$data/format-1" run
}

# limited OPTION KIB COMMAND...
limited() {
    (ulimit "$1" "$2" && exec "${@:3}")
}

test_what_is_past_a_ulimit_is_skipped_and_the_rest_runs() {
    if grep -q fsanitize "$build/flags"; then skip 'a sanitizer is past any such limit'; fi
    local option bench=(strainbench bench --degree 2 --refine 3 --filter '^(spmv/csr/3d|read_write/2d)/p2$' --benchmark_min_time=1x --out run)
    for option in -v -d; do
        limited "$option" 1500000 "${bench[@]}"
        limited "$option" 1500000 "${bench[@]}" --resume
        holds '.context.complete and ([.benchmarks[].run_name] | unique) == ["read_write/2d/p2"]' run/benchmarks.json
        holds '.context.skipped | length == 1 and (.[0].reason | test("ulimit '"$option"'|on a node"))' run/benchmarks.json
        refused "ulimit $option" limited "$option" 1000000 strainbench solve holes-3d --degree 2 --refine 3
    done
}

to_full_disk() { "$@" >/dev/full; }
to_closed_output() { "$@" >&-; }

test_a_standard_output_that_fails_fails_the_command() {
    local command full='cannot write the standard output: No space left on device'
    for command in $(strainbench --help | awk '/^  [a-z]+  / { print $1 }') help; do
        refused "$full" to_full_disk strainbench "$command" --help
    done
    refused "$full" to_full_disk strainbench --version
    refused "$full" to_full_disk env OMP_NUM_THREADS=1 strainbench solve cook-2d --refine 1 --json out.json
    holds .converged out.json
    refused "$full" to_full_disk strainbench bench --size gate --list
    cp -r "$sample" run
    for command in 'report run' 'compare run/benchmarks.json run/benchmarks.json'; do
        read -ra words <<<"$command"
        exits_with 2 to_full_disk strainbench "${words[@]}"
        contains stderr 'cannot write'
    done
    refused 'cannot write the standard output' to_closed_output env OMP_NUM_THREADS=1 strainbench solve cook-2d --refine 1
}
