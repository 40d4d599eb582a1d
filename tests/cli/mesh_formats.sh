# shellcheck shell=bash disable=SC2016,SC2154

# has_size MESH SIZE TOLERANCE: its area or volume. Leaves its description in the file `listing`.
has_size() {
    strainbench solve "$1" >listing
    sed -n 's/^; \(area\|volume\): //p' listing >size
    holds "(. / ($2) - 1 | fabs) < $3" size
}

test_curved_cells_of_every_order_have_their_volume() {
    local tolerances=([2]=3e-4 [3]=4e-5 [4]=2e-7) exact='3 * (1 | atan)'
    for form in {0,1}-{2-{0,1}.inp,{2,3,4}-{0,1}.msh}; do # the height, the order, and whether inner nodes are left out
        gmsh -3 -v 0 -setnumber height "${form:0:1}" -order "${form:2:1}" \
            -string "Mesh.SecondOrderIncomplete=${form:4:1};" "$data/ring.geo" -o "$form"
    done
    for file in [01]-*; do
        # On a curved face, Gmsh spaces the inner nodes less evenly than on a curve.
        has_size "$file" "$exact" "${tolerances[${file:2:1}]} * (if ${file:0:1} == 1 and ${file:2:1} > 2 then 5 else 1 end)"
        contains listing "of them curved, of order ${file:2:1}"
    done
}

test_abaqus_files_from_gmsh_and_meshio_give_the_same_answer() {
    gmsh -3 -v 0 "$data/bar.geo" -o bar.msh
    gmsh -3 -v 0 -order 2 -string 'Mesh.SaveGroupsOfNodes=1;' "$data/bar.geo" -o gmsh.inp
    python -c 'import meshio; meshio.read("bar.msh").write("meshio.inp")'
    for file in bar.msh gmsh.inp meshio.inp; do
        has_size "$file" 3 1e-12
        lacks listing curved
        grep -q ' 27 cells  *rubber.bar' listing
        sed -e 's/^\[boundary Surface5\]/[boundary fixed_end]/' -e 's/^point.*/point = 3, 1, 0.5/' listing >"$file.ini"
        strainbench solve "$file.ini" --json "$file.json"
        same_answer bar.msh.json "$file.json"
    done
}

test_an_assembly_is_placed_listed_and_solved() {
    mkdir -p 'my model/parts'
    sed -n '/^\*Node$/,/^12,/p' "$data/two-blocks.inp" | tail -n +2 | iconv -t UTF-16 >'my model/parts/nodes.txt'
    sed -n '/^\*Part/,/^\*End Part/p' "$data/two-blocks.inp" | sed '/^\*Node$/,/^12,/c *Node\n*Include, input=nodes.txt' >'my model/parts/block.inp'
    sed '/^\*Part/,/^\*End Part/c *INCLUDE, INPUT="parts\\block.inp"' "$data/two-blocks.inp" >'my model/a#1.inp'
    has_size 'my model/a#1.inp' 4 1e-12 2>stderr
    contains stderr 'skipped *SOLID SECTION, *STEP, *NODE PRINT, *END STEP'
    contains stderr 'skipped 1 elements that are no cells, such as SPRINGA'
    for line in 'x = 0 to 5, y = 0 to 1, z = 0 to 2' '4 cells   Solid' '2 cells   Standing up.Solid' \
        '2 faces   Top, lying' '8 nodes   Foot' '5 nodes   Corners' '12 nodes   All'; do
        contains listing "$line"
    done
    sed '/^\[boundary/,$d' listing >blocks.ini
    printf '%s\n' '[boundary foot]' 'displacement = 0, 0, 0' '[boundary Top, lying]' 'traction = 0, 0.001, 0' \
        '[boundary Skin]' 'traction = 0.001, 0, 0' '[boundary Standing up.End]' 'traction = 0, 0, 0.001' >>blocks.ini
    on_ranks 2 1 strainbench solve blocks.ini --json out.json
    holds '.reactions[0].force | map(. * -1000 | round) == [10, 2, 1]' out.json # the three areas
    exits_with 2 strainbench solve blocks.ini --json 'my model/parts/nodes.txt'
    contains stderr 'overwrite the input'
    echo '*Include, input=block.inp' >>'my model/parts/block.inp'
    refused 'block.inp includes itself' strainbench solve blocks.ini
}

test_other_formats_are_named_with_a_command_that_converts_them() {
    gmsh -3 -v 0 "$data/bar.geo" -o "Jo's bar.msh" -format msh40
    gmsh -3 -v 0 "$data/bar.geo" -o old.msh -format msh1
    gmsh -3 -v 0 "$data/bar.geo" -o bar.vtk
    printf 'CDF\2' >exodus
    touch bar.med
    refused 'an Exodus file' strainbench solve exodus
    refused 'meshio convert -i med bar.med bar-converted.inp' strainbench solve bar.med
    # shellcheck disable=SC2317 # the commands that are printed call it
    meshio() { python -c 'import meshio._cli; meshio._cli.main()' "$@"; }
    for file in "Jo's bar.msh" old.msh bar.vtk; do
        refused 'convert it with: ' strainbench solve "$file"
        eval "$(sed 's/.*convert it with: //' stderr)"
        has_size "${file%.*}"-converted.* 3 1e-12
    done
    contains listing '[boundary held end]' # it has no groups
    strainbench solve listing
    refused 'is a mesh' strainbench solve bar-converted.inp --json out.json
}

test_ranks_share_a_large_mesh_that_is_read_once() {
    cat >box.ini <<END
[mesh]
builtin = box
size = 2, 1
cells = 80, 40
[discretization]
degree = 1
[material]
shear_modulus = 1
poisson_ratio = 0.3
[material stiff]
x = 0.5 to 1
shear_modulus = 3
poisson_ratio = 0.3
[boundary root]
x = 0
displacement = 0, 0
[boundary tip]
x = 2
traction = 0.01, 0.001
[probe]
point = 2, 1
END
    strainbench solve box.ini --json one.json
    mkfifo pipe.ini
    cat box.ini >pipe.ini &
    on_ranks 3 1 strainbench solve pipe.ini --json three.json
    same_answer one.json three.json
}

# moves_by JSON VECTOR: the first probe's displacement, to 1e-5 of its length.
moves_by() {
    holds "[.probes[0].displacement, $2] | transpose | (map(pow(.[0] - .[1]; 2)) | add) <= 1e-10 * (map(.[1] * .[1]) | add)" "$1"
}

# The answers are those of FEniCSx 0.5.2 on the same meshes.
test_parts_have_their_independent_answers() {
    on_ranks 2 1 strainbench solve "$data/meshes/curved-ring.ini" --json ring.json
    moves_by ring.json '[5.676544, 4.317792]'
    strainbench solve "$data/meshes/abaqus-elbow.ini" --json elbow.json
    moves_by elbow.json '[25.05074, 10.74988, 8.179863]'
    strainbench solve "$data/meshes/where-bracket.ini" --json bracket.json
    moves_by bracket.json '[-0.8695872, -23.45132]'
}

test_probes_and_output_follow_the_geometry_that_is_asked_for() {
    gmsh -2 -v 0 -order 1 "$data/ring.geo" -o 1.msh
    gmsh -2 -v 0 -order 2 "$data/ring.geo" -o 2.msh
    ring() { # MESH GEOMETRY POINT
        printf '%s\n' '[mesh]' "file = $1" "geometry = $2" 'refine = 2' '[material]' 'shear_modulus = 1' 'poisson_ratio = 0.3' \
            '[boundary foot]' 'displacement = 0, 0' '[boundary end]' 'traction = 0, 0.01' '[probe]' "point = $3" >ring.ini
    }
    ring 1.msh curved '0.5, 1.5'
    strainbench solve ring.ini --json first.json
    ring 2.msh straight '0.5, 1.5'
    strainbench solve ring.ini --json corners.json
    same_answer first.json corners.json
    ring 2.msh curved '0.6930, 0.6930' # between the bore and its chord
    refused 'outside the body' strainbench solve ring.ini
    ring 2.msh curved '1.9829, 0.2611' # on the true rim
    strainbench solve ring.ini --degree 1 --vtu out
    python - <<END
import meshio, numpy
mesh = meshio.read("out/step-0001-0000.vtu")
radii = numpy.linalg.norm(mesh.points, axis=1)
assert mesh.cells[0].data.shape == (96, 9)
numpy.testing.assert_allclose(radii, numpy.round(16 * radii) / 16, rtol=2e-4)
END
}
