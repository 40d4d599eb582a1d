# shellcheck shell=bash disable=SC2016,SC2154

test_ranks_and_threads_give_the_same_answer() {
    local case ranks threads
    for case in 'holes-2d --degree 3 --refine 1 --steps 2' 'cook-2d --refine 5 --steps 4' 'holes-3d-clamped --degree 1 --steps 1'; do
        read -ra arguments <<<"$case"
        on_ranks 1 1 strainbench solve "${arguments[@]}" --newton exact --json one.json >one.log
        for layout in 1x2 2x1 3x2 5x1 7x2; do
            ranks=${layout%x*} threads=${layout#*x}
            on_ranks "$ranks" "$threads" strainbench solve "${arguments[@]}" --newton exact --json many.json >many.log
            same_answer one.json many.json
            paste <(grep -o '[0-9]* CG iterations$' one.log) <(grep -o '[0-9]* CG iterations$' many.log) |
                awk 'NF != 6 || ($1 - $4) ^ 2 > 1 { exit 1 } END { exit NR == 0 || NF != 6 || ($1 - $4) ^ 2 > 1 }'
        done
    done
}

# The mesh is large enough for a shared window, which ranks 0 and 2 have, while rank 1 needs a copy.
test_a_second_node_gets_the_mesh_and_gives_the_same_answer() {
    "$MPICC" -shared -fPIC "$root/tests/tools/second_node.c" -o second_node.so
    printf '%s\n' '[mesh]' 'builtin = box' 'size = 2, 1' 'cells = 80, 40' '[discretization]' 'degree = 1' \
        '[material]' 'shear_modulus = 1' 'poisson_ratio = 0.3' '[material hard]' 'x = 1 to 2' 'shear_modulus = 3' 'poisson_ratio = 0.3' \
        '[boundary held]' 'x = 0' 'displacement = 0, 0' '[boundary tip]' 'x = 2' 'traction = 0, 0.01' '[probe tip]' 'point = 2, 1' >bar.ini
    strainbench solve bar.ini --json one.json
    on_ranks 3 1 env LD_PRELOAD="$PWD/second_node.so" strainbench solve bar.ini --json two.json
    same_answer one.json two.json
    holds '.nodes == 2 and .ranks == 3' two.json
}

test_ranks_may_own_nothing() {
    for solver in gmg gmg-paper amg-gamg; do
        strainbench solve cook-2d --refine 1 --solver "$solver" --json one.json
        on_ranks 7 1 strainbench solve cook-2d --refine 1 --solver "$solver" --json many.json --vtu out
        same_answer one.json many.json
    done
}

test_the_json_has_the_promised_keys() {
    strainbench solve holes-2d --json out.json >log
    holds '.format_version == 1 and .converged and .cells == 1408 and .dofs == 11520 and .peak_memory_bytes > 1e6' out.json
    holds '.newton_iterations == .linear_solves and .cg_iterations > .linear_solves and .probes[0].point == [0, 0]' out.json
    holds '([.levels[].seconds[]] | add) as $sum | $sum <= .seconds.total and $sum > 0' out.json
    contains log 'chosen by auto'
    contains log 'step 5, to 100%'
    contains log 'coarse_solve'
}

test_an_impossible_load_ends_with_status_1() {
    sed 's/^traction.*/displacement = -0.2, 0/' "$root/bench/problems/cook-2d.ini" >crushed.ini
    exits_with 1 strainbench solve crushed.ini --refine 0 --degree 1 --json out.json --vtu out
    contains stderr 'no equilibrium'
    holds '(.converged | not) and .load_factor > 0 and .load_factor < 1 and ([.. | nulls] | length) == 0' out.json
    holds '(.probes[0].displacement[0] + 0.2 * .load_factor | fabs) < 1e-12' out.json
    contains out/solution.pvd step-0001.pvtu
}

# A folder in the place of the second step's file stands for any write that fails, and the limit for a full disk.
test_a_vtu_file_that_cannot_be_written_loses_no_result() {
    local solve=(strainbench solve cook-2d --refine 3 --steps 3)
    "${solve[@]}" --json right.json
    mkdir -p out/step-0002-0001.vtu
    refused 'the VTU files end before step 2' on_ranks 2 1 "${solve[@]}" --vtu out --json out.json
    same_answer right.json out.json
    contains stdout 'displacement at corner'
    [[ $(grep -c pvtu out/solution.pvd) == 1 ]]
    refused 'cannot write full/step-0001' bash -c 'trap "" XFSZ && ulimit -f 16 && "$@"' - "${solve[@]}" --vtu full --json full.json
    same_answer right.json full.json
    [[ -z $(ls full) ]]
}

test_the_plan_matches_the_papers_largest_run() {
    strainbench solve holes-3d --degree 2 --refine 5 --plan 1280 --json plan.json
    holds '.dofs == 278694912 and .imbalance <= 0.05 and (.per_rank.dofs.mean * 1280 - .dofs | fabs) < 1 and .halo_bytes > 0' plan.json
}

test_unusable_arguments_get_one_line() {
    refused "unknown command 'slove'" strainbench slove
    refused "unknown option '--degre'" strainbench solve holes-2d --degre 2
    refused "unknown problem 'holes-4d'" strainbench solve holes-4d
    refused "unknown --tangent 'tensor3'" strainbench solve holes-2d --tangent tensor3
    refused 'from 1 to 8' strainbench solve holes-2d --degree 9
    refused 'needs a value' strainbench solve holes-2d --json
    refused 'GB of memory' strainbench solve holes-3d --degree 1 --refine 6 --solver amg-hypre
    refused 'index range' strainbench solve holes-3d --refine 9
    refused 'index range' strainbench solve holes-2d --refine 100
    refused 'cannot write' strainbench solve holes-2d --json no/such/folder.json
    refused 'cannot create' strainbench solve holes-2d --vtu /dev/null/out
    refused 'matches no benchmark' strainbench bench --filter nothing
    refused 'not a regular expression' strainbench bench --filter '('
    refused 'index range' strainbench bench --refine 20
    refused "unknown option '--benchmark_nonsense'" strainbench bench --benchmark_nonsense
    refused "unknown --solver 'cg'" on_ranks 3 1 strainbench solve holes-2d --solver cg
    sed 's/^point.*/point = -0.2e-3, -0.2e-3/' "$root/bench/problems/holes-2d.ini" >in-the-hole.ini
    exits_with 2 on_ranks 2 1 strainbench solve in-the-hole.ini
    contains stderr "in-the-hole.ini:30: the probe 'centre' is outside the body"
    sed 's/neo-hookean/&-split/' "$root/bench/problems/cook-2d.ini" >split.ini
    refused 'neo-hookean alone' strainbench solve split.ini --tangent tensor2
    [[ ! -e results ]]
}

# The program is linked again, without its kernels of degree 1.
test_a_degree_that_the_build_lacks_is_refused() {
    local flags objects libraries
    mapfile -t flags < <(grep -Eo -- '-f(openmp|sanitize)[^ ]*' "$build/flags")
    mapfile -t objects < <(tr ' ' '\n' <"$build/link" | grep '\.o$' | grep -v 'd-p1-f')
    mapfile -t libraries < <(tr ' ' '\n' <"$build/link" | grep -v '\.o$' | grep .)
    read -r compiler _ <"$build/flags"
    (cd "$root" && OMPI_CC=$compiler MPICH_CC=$compiler "$MPICC" "${flags[@]}" -o "$OLDPWD/partial" "$build/bench/main.o" "${objects[@]}" "${libraries[@]}")
    refused 'degree 1, which the coarser levels of multigrid need: build with make DEGREES="1 2"' ./partial solve holes-2d --degree 2
    refused 'no solver for degree 1:' ./partial solve holes-2d --degree 1 --solver amg-gamg
    ./partial solve cook-2d --degree 2 --refine 1 --solver gmg-paper
}

test_every_command_has_help_with_an_example() {
    [[ $(strainbench --version) == 'strainbench '[0-9]* ]]
    for command in $(strainbench --help | awk '/^  [a-z]+  / { print $1 }'); do
        strainbench "$command" --help >help
        contains help 'Example:'
        contains "$root/docs/strainbench.1" ".SS $command"
    done
    [[ -s help ]]
}
