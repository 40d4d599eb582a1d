# shellcheck shell=bash disable=SC2016,SC2154

# bar DIM TRACTION KEY...: prints a problem, a clamped bar of that material that is pulled and bent.
bar() {
    local third=
    (($1 == 2)) || third=', 1'
    printf '[mesh]\nbuiltin = box\nsize = 3, 1%s\ncells = 3, 1%s\nrefine = 1\n' "$third" "$third"
    printf '[boundary root]\nx = 0\ndisplacement = 0, 0%s\n' "${third/1/0}"
    printf '[boundary tip]\nx = 3\ntraction = %s, %s%s\n' "$2" "$(jq -n "$2 / 20")" "${third/1/0}"
    printf '[probe tip]\npoint = 3, 1%s\n[material]\n' "$third"
    printf '%s\n' "${@:3}"
}

yeoh='energy = 0.5*(J^(-2/3)*I1 - 3) + 0.1*(J^(-2/3)*I1 - 3)^2 + 2*(J - 1)^2'

# The answers are FEniCSx 0.5.2's, on the same meshes.
test_formulas_match_an_independent_code() {
    local name answer ranks
    while read -r name answer; do
        for ranks in 1 3; do
            on_ranks "$ranks" 1 strainbench solve "$data/laws/$name.ini" --quiet --json out.json </dev/null
            holds "[.probes[0].displacement, [$answer]] | transpose | all(.[0] - .[1] | fabs < 1e-5)" out.json
        done
    done <<'END'
fibres-sheet 2.141609, -0.4380294, 0.8969733
formula-carroll 2.910521, 1.713651, -0.2105164
formula-yeoh 3.723653, -0.2141360, 2.189949
END
}

# The answers are closed forms.
test_laws_without_a_bulk_term_or_with_roots_solve_in_both_formulations() {
    local name answer formulation
    while read -r name answer; do
        for formulation in displacement mixed; do
            sed "s/^formulation.*/formulation = $formulation/" "$data/laws/$name.ini" >law.ini
            strainbench solve law.ini --quiet --json out.json
            holds "[.probes[0].displacement, [$answer]] | transpose | all(.[0] - .[1] | fabs < 1e-7)" out.json
        done
    done <<'END'
blatz-ko 0.1, -0.02354591, -0.02354591
kirchhoff 0.25, 0.25
van-der-waals 0.5, -0.1792955, -0.1792955
END
}

test_a_formula_of_each_built_in_law_gives_its_answers() {
    local volumetric='13/24*(J*J - 1 - log(J^2))' dim model energy
    for dim in 2 3; do
        while IFS=: read -r model energy; do
            bar "$dim" 0.5 "model = ${model/ /$'\n'}" 'shear_modulus = 1' 'poisson_ratio = 0.3' >model.ini
            bar "$dim" 0.5 "energy = $energy" >formula.ini
            strainbench solve model.ini --quiet --json model.json
            strainbench solve formula.ini --quiet --json formula.json
            same_answer model.json formula.json
            holds '.[0].strain_energy / .[1].strain_energy - 1 | fabs < 1e-7' model.json formula.json
        done <<END
neo-hookean:I1/2 - log(J) + 1.5*log(J)*log(J)
neo-hookean-split:(I1 - 3 + $dim)/(2*J^(2/$dim)) + $volumetric
mooney-rivlin c01=0.2:0.3*I1/J^(2/3) + 0.2*I2/J^(4/3) + $volumetric
END
    done
}

test_a_formula_solves_alike_under_every_variant_that_takes_it() {
    local energy variant
    for energy in "$yeoh" "$yeoh + 0.2*(I2/J^(4/3) - 3)"; do
        bar 3 0.5 "$energy" >bar.ini
        strainbench solve bar.ini --tangent tensor4 --quiet --json tensor4.json
        for variant in invariant coefficients; do
            strainbench solve bar.ini --tangent "$variant" --quiet --json out.json
            same_answer tensor4.json out.json
            holds '.[0].cg_iterations - .[1].cg_iterations | fabs <= 2' tensor4.json out.json
        done
    done
    refused invariant strainbench solve "$data/laws/fibres-sheet.ini" --tangent invariant
    refused tensor2 strainbench solve bar.ini --tangent tensor2
}

test_a_formula_converges_at_any_small_strain() {
    bar 3 1e-9 "$yeoh" >small.ini
    bar 3 1e-13 "$yeoh" >tiny.ini
    strainbench solve small.ini --quiet --json small.json
    strainbench solve tiny.ini --quiet --json tiny.json
    holds '.[0].probes[0].displacement[0] / .[1].probes[0].displacement[0] / 1e4 - 1 | fabs < 1e-6' small.json tiny.json
}

# In one step, Newton's first update stretches the bar far beyond the limit of Gent's law.
test_a_strain_without_an_energy_shortens_the_step() {
    bar 2 6 'energy = -0.5*log(1 - (I1 - 3)) - log(J) + 5*(J - 1)^2' >gent.ini
    strainbench solve gent.ini --steps 1 --quiet --json one.json
    strainbench solve gent.ini --steps 40 --quiet --json many.json
    same_answer one.json many.json
}

test_a_steep_exponential_stays_within_the_levels_range() {
    bar 3 30 'energy = (I1 - 3)/2 - log(J) + 5*log(J)^2 + 0.01*exp(200*max(I4 - 1, 0)^2)' 'fibre_1 = 1, 0.1, 0' >steep.ini
    strainbench solve steep.ini --steps 1 --quiet --json one.json
    strainbench solve steep.ini --steps 20 --quiet --json many.json
    same_answer one.json many.json
}

test_a_bad_formula_gets_status_2() {
    bar 2 1 'energy = I1 - 2*log(J' >bad.ini
    refused "bad.ini:15:20: this '(' is never closed" strainbench solve bad.ini
    bar 2 1 'energy = I1 - 3' >bad.ini
    refused 'bad.ini:15:10: the energy gives a stress of 2 in the undeformed state' strainbench solve bad.ini
}
