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
    for options in '-format msh'{2,4}{,' -bin'}{,' -save_parametric'} '-format msh2 -order '{3,4}' -string Mesh.SecondOrderIncomplete=1;' '-format msh2 -order 2'; do
        # shellcheck disable=SC2086
        gmsh -3 -v 0 $options "$data/bar.geo" -o 'my meshes/a bar.msh'
        strainbench solve 'my meshes/bar.ini' --json this.json 2>stderr
        [[ -f first.json ]] || cp this.json first.json
        same_answer first.json this.json
    done
    lacks stderr notice
    for file in 'my meshes'/*; do
        sed 's/$/\r/' "$file" | iconv -t UTF-16 >wide && mv wide "$file"
    done
    on_ranks 3 1 strainbench solve 'my meshes/bar.ini' --json this.json
    same_answer first.json this.json
}

test_the_order_and_the_numbers_in_a_mesh_do_not_matter() {
    gmsh -3 -v 0 -format msh2 "$data/bar.geo" -o plain.msh
    python "$root/tests/tools/shuffle_mesh.py" <plain.msh >shuffled.msh
    problem_for plain.msh >plain.ini
    problem_for shuffled.msh >shuffled.ini
    strainbench solve plain.ini --degree 3 --json plain.json
    on_ranks 3 1 strainbench solve shuffled.ini --degree 3 --json shuffled.json 2>stderr
    same_answer plain.json shuffled.json
    lacks stderr notice
}

test_an_output_spares_the_inputs_and_keeps_its_permissions() {
    gmsh -3 -v 0 "$data/bar.geo" -o bar.msh
    problem_for bar.msh >bar.ini
    refused 'overwrite the input' strainbench solve bar.ini --json ./bar.ini
    refused 'overwrite the input' strainbench solve bar.ini --json bar.msh
    install -m 600 /dev/null private.json
    strainbench solve bar.ini --json private.json
    [[ $(stat -c %a private.json) == 600 ]]
    chmod 400 private.json
    [[ -w private.json ]] || refused 'cannot write' strainbench solve bar.ini --json private.json # root may
}

test_an_unstructured_mesh_solves_in_few_iterations() {
    gmsh -3 -v 0 "$data/bracket.geo" -o bracket.msh
    problem_for bracket.msh >bracket.ini
    on_ranks 2 1 strainbench solve bracket.ini --newton exact --coarse-solver amg --json out.json >log
    holds '.converged and .cells > 1000' out.json
    sed -n 's/^  Newton.*, \([0-9]*\) CG iterations$/\1/p' log >counts
    jq -se 'length > 1 and max <= 40' counts
    strainbench bench --problem bracket.ini --size gate --degree 1 --out run
    holds '[.benchmarks[].run_name] | index("tangent/tensor4-ns/3d/p1") and index("solve/gmg/3d/p1") and (index("tangent/tensor2/3d/p1") | not)' run/benchmarks.json
}

test_broken_meshes_from_gmsh_are_refused() {
    problem_for bad.msh >bad.ini
    sed /Subdivision/d "$data/bracket.geo" >tets.geo
    gmsh -3 -v 0 tets.geo -o bad.msh
    refused 'tetrahedra' strainbench solve bad.ini
    gmsh -3 -v 0 -format msh2 -save_all "$data/bar.geo" -o bad.msh
    refused 'Mesh.SaveAll' strainbench solve bad.ini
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
    python "$root/tests/tools/check_vtu.py" out/step-0002-000[01].vtu
}
