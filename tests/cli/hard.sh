# shellcheck shell=bash disable=SC2016,SC2154
# Rubber, thin parts, buckling, pressure and rotation, against the independent answers in data/solver/answers.csv.

# solves_right CASE [RANKS [OPTION...]]: leaves the results in CASE.json and the output in stdout, and allows none on stderr.
solves_right() {
    local x y z tolerance launcher=()
    IFS=, read -r _ x y z tolerance _ < <(grep "^$1," "$data/solver/answers.csv")
    ((${2:-1} == 1)) || launcher=(on_ranks "$2" 1)
    OMP_NUM_THREADS=1 exits_with 0 "${launcher[@]}" strainbench solve "$data/solver/$1.ini" --json "$1.json" "${@:3}"
    holds "[$x, $y${z:+, $z}] as \$right | ([.probes[0].displacement, \$right] | transpose | map(pow(.[0] - .[1]; 2)) | add)
        <= pow($tolerance; 2) * (\$right | map(. * .) | add)" "$1.json"
    [[ $(grep -cv oversubscribed stderr) == 0 ]]
    lacks stdout CHOLMOD
}

test_rubber_is_solved_and_mixed_elements_are_suggested() {
    solves_right rubber-cook
    contains stdout 'formulation = mixed'
    solves_right stall-bar
    sed 's/0\.4999/0.49/' "$data/solver/rubber-cook.ini" >softer.ini
    sed 's/^degree.*/&\nformulation = displacement/' "$data/solver/rubber-cook.ini" >decided.ini
    for problem in softer.ini decided.ini; do
        strainbench solve "$problem" --refine 0 >log
        lacks log 'formulation = mixed'
    done
}

test_a_thin_plate_moves_to_the_direct_solver_and_says_so() {
    solves_right thin-plate
    contains stdout 'changing to a sparse direct solver'
    contains stdout 'A sparse direct solver took over'
    holds '.factorizations > 0 and (.escalation | length) > 0' thin-plate.json
}

test_a_strut_is_followed_past_buckling() {
    solves_right newton-cap-strut
    solves_right newton-cap-strut 3
}

test_the_answer_does_not_depend_on_the_number_of_steps() {
    for case in path-rubber path-stretch path-strut-far contrast-gel; do
        for steps in 1 5; do
            solves_right "$case" 1 --steps "$steps"
            holds '.stable and .instabilities == []' "$case.json"
        done
    done
    solves_right path-incompressible
    holds '.factorizations == 0' path-incompressible.json
}

test_slender_parts_of_degree_three_stay_on_their_path() {
    solves_right path-hanging
    solves_right path-strut
}

test_an_unstable_equilibrium_is_called_so() {
    sed 's/^traction.*/traction = -0.005, 0/' "$data/solver/path-strut-far.ini" >straight.ini
    exits_with 0 strainbench solve straight.ini --steps 1 --newton exact --json out.json
    contains stdout 'This equilibrium is unstable'
    holds '.stable == false' out.json
    strainbench solve straight.ini --steps 1 --newton exact --check-stability off --json out.json
    holds '.stable == null and .stability_iterations == 0' out.json
}

test_a_cap_is_kept_and_named_as_the_cause() {
    exits_with 1 strainbench solve "$data/solver/rubber-cook.ini" --newton exact --max-cg-iterations 5 --json out.json
    contains stderr 'CG does not converge'
    contains stderr 'Raise --max-cg-iterations'
    holds '.factorizations == 0 and .cg_iterations == 5 and (.remedy | length) > 0' out.json
    exits_with 1 strainbench solve cook-2d --refine 1 --newton exact --max-newton-iterations 1
    contains stderr 'Raise --max-newton-iterations'
}

test_a_load_past_the_limit_ends_with_its_cause_and_a_remedy() {
    sed 's/^pressure.*/pressure = 2/' "$data/solver/pressure-tube.ini" >burst.ini
    cp "$data/solver/pressure-tube.msh" .
    exits_with 1 strainbench solve burst.ini --degree 1 --json out.json
    holds '.load_factor > 0.15 and .load_factor < 0.25' out.json
    contains stderr "$(jq -r .failure out.json)"
    contains stderr "$(jq -r .remedy out.json)"
}

test_mixed_elements_give_the_published_problems_answers() {
    solves_right mixed-cook
    solves_right mixed-cook-compressible
    solves_right mixed-block
    holds '.formulation == "mixed" and .pressure_dofs == 4 * .cells and .factorizations == 0' mixed-block.json
    refused 'tensor2' strainbench solve "$data/solver/mixed-block.ini" --tangent tensor2
    strainbench solve "$data/solver/mixed-cook.ini" --refine 1 --vtu out
    grep -rqa 'Name="pressure"' out
}

test_pressure_and_rotation_follow_the_body() {
    solves_right pressure-tube
    solves_right twist-bar
}
