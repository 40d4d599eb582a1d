# shellcheck shell=bash disable=SC2016,SC2154

problem_for() { # MESH
    cat <<END
[mesh]
file = $1
[material rubber bar]
model = mooney-rivlin
c10 = 0.4
c01 = 0.1
poisson_ratio = 0.3
[boundary fixed end]
displacement = 0, 0, 0
[boundary 2]
traction = 0.05, 0.002, 0
[probe]
point = 1.9, 0.6, 0.3
END
}

test_every_gmsh_format_gives_the_same_answer() {
    mkdir 'my meshes'
    problem_for 'a bar.msh' >'my meshes/bar.ini'
    for options in '-format msh2' '-format msh2 -bin' '-format msh4' '-format msh4 -bin' '-format msh4 -save_parametric' '-format msh2 -order 2'; do
        # shellcheck disable=SC2086
        gmsh -3 -v 0 $options "$data/bar.geo" -o 'my meshes/a bar.msh'
        strainbench solve 'my meshes/bar.ini' --json this.json 2>stderr
        [[ -f first.json ]] || cp this.json first.json
        same_answer first.json this.json
    done
    contains stderr 'only their corners are used'
    for file in 'my meshes'/*; do
        sed 's/$/\r/' "$file" | iconv -t UTF-16 >wide && mv wide "$file"
    done
    on_ranks 3 1 strainbench solve 'my meshes/bar.ini' --json this.json
    same_answer first.json this.json
}

test_an_unstructured_mesh_solves_in_few_iterations() {
    gmsh -3 -v 0 "$data/bracket.geo" -o bracket.msh
    problem_for bracket.msh >bracket.ini
    on_ranks 2 1 strainbench solve bracket.ini --newton exact --coarse-solver amg --json out.json
    holds '.converged and .cells > 1000 and .cg_iterations <= 40 * .linear_solves' out.json
    strainbench bench --problem bracket.ini --size gate --degree 1 --out run
    holds '[.benchmarks[].run_name] | index("tangent/tensor4-ns/3d/p1") and index("solve/gmg/3d/p1") and (index("tangent/tensor2/3d/p1") | not)' run/benchmarks.json
}

test_broken_meshes_from_gmsh_are_refused() {
    problem_for bad.msh >bad.ini
    sed /Subdivision/d "$data/bracket.geo" >tets.geo
    gmsh -3 -v 0 tets.geo -o bad.msh
    refused 'tetrahedra' strainbench solve bad.ini
    gmsh -3 -v 0 -bin "$data/bar.geo" -o whole.msh
    head -c -300 whole.msh >bad.msh
    refused 'truncated' strainbench solve bad.ini
}

test_meshio_reads_the_vtu_back() {
    gmsh -3 -v 0 "$data/bar.geo" -o bar.msh
    cat >stretch.ini <<END
[mesh]
file = bar.msh
[discretization]
degree = 3
[material]
shear_modulus = 2
poisson_ratio = 0
[boundary fixed end]
displacement = 0, 0, 0
[boundary tip]
displacement = 1.5, 0, 0
[load]
steps = 2
END
    on_ranks 2 2 strainbench solve stretch.ini --vtu out
    xmllint --noout out/solution.pvd out/step-0002.pvtu
    contains out/solution.pvd 'timestep="0.5" file="step-0001.pvtu"'
    contains out/step-0002.pvtu 'step-0002-0001.vtu'
    /usr/bin/python3 "$root/tests/tools/check_vtu.py" out/step-0002-000[01].vtu
}
