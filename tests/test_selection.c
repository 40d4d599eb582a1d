// The built-in box, selection by position, and what a boundary then holds and loads.
#include "solver/mesh/shape.h"
#include "tests/support.h"

#define SLAB "[mesh]\nbuiltin = box\nsize = 6, 2, 1\ncells = 6, 4, 2\n"
#define STRIP "[mesh]\nbuiltin = box\nsize = 3, 1\ncells = 3, 2\n"
#define MODULI "shear_modulus = 1\npoisson_ratio = 0.3\n"
#define MATERIAL "[material]\n" MODULI
#define ROOT "[boundary root]\nx = 0\ndisplacement = 0, 0, 0\n"
#define ROOT_2D "[boundary root]\nx = 0\ndisplacement = 0, 0\n"

static sb_problem *load(const char *text) {
    sb_error error;
    sb_problem *problem = sb_problem_load("p.ini", text, &error);
    if (!problem)
        sb_abort("%s", error.message);
    return problem;
}

static int loaded_faces(const sb_problem *problem, int b) {
    int count = 0;
    for (sb_index c = 0; c < problem->mesh->n_cells; c++)
        count += __builtin_popcount(sb_boundary_faces(&problem->boundaries[b], c));
    return count;
}

static int held_entities(const sb_problem *problem, int b, int component) {
    int count = 0;
    for (sb_index id = 0; id < problem->mesh->n_cells * SB_ENTITIES; id++)
        count += problem->held_by[id][component] == b + 1;
    return count;
}

TEST(positions_select_cells_faces_lines_and_points) {
    sb_problem *problem = load(SLAB MATERIAL "[material nose]\nX = 4 TO 6\ny = -1to1\n" MODULI ROOT
                                             "[boundary patch]\nx = 2 to 5.0001\nz = 1.D0\npressure = 1\n"
                                             "[boundary skin]\nx = 5 to 6\ntraction = 1, 0, 0\n"
                                             "[boundary knife]\nx = 3\nz = 0\ndisplacement = free, free, 0\n"
                                             "[boundary pin]\nx = 4\ny = 1\nz = 0.5\ndisplacement = 0, free, free\n");
    assert_near(problem->mesh->volume, 12, 1e-12);
    int in_nose = 0;
    for (sb_index c = 0; c < problem->mesh->n_cells; c++)
        in_nose += problem->cell_material[c];
    assert_int_equal(in_nose, 2 * 2 * 2);
    assert_int_equal(loaded_faces(problem, 0), 0);
    assert_int_equal(held_entities(problem, 0, 1), 9 * 5);
    assert_int_equal(loaded_faces(problem, 1), 3 * 4);
    assert_int_equal(loaded_faces(problem, 2), 4 * 2 + 2 * (4 + 2)); // the end and the sides, and no inner face
    assert_int_equal(held_entities(problem, 3, 2), 9);
    assert_int_equal(held_entities(problem, 4, 0), 1);
    sb_problem_destroy(problem);
}

TEST(a_rotation_follows_its_arc) {
    sb_problem *problem = load(SLAB MATERIAL ROOT "[boundary end]\nx = 6\nrotation = 240\naxis = 2, 2, 2\n"
                                                  "centre = 1, 2, 3\ndisplacement = 10, 0, free\n");
    const sb_boundary *end = &problem->boundaries[1];
    assert_true(end->prescribed[0] && end->prescribed[1] && !end->prescribed[2]);
    double u[3];
    sb_boundary_displacement(end, 0.5, (double[]){2, 2, 3}, u); // a third of a turn takes x to y
    assert_near(u[0], -1 + 5, 1e-14);
    assert_near(u[1], 1, 1e-14);
    assert_near(u[2], 0, 1e-14);
    sb_problem_destroy(problem);
    // A twist about x keeps its face in a plane of symmetry across x.
    sb_problem_destroy(load(SLAB MATERIAL ROOT "[boundary end]\nx = 6\nrotation = 90\naxis = 1, 0, 0\n"
                                               "[boundary side]\ny = 0\ndisplacement = 0, free, free\n"));
}

TEST(copies_of_a_body_are_joined) {
    const char *const names[] = {"holes-2d", "holes-3d"};
    for (int i = 0; i < SB_LENGTH(names); i++) {
        sb_mesh *one = sb_mesh_builtin(names[i], 1);
        sb_mesh *three = sb_mesh_builtin(names[i], 3);
        const int shared = i == 0 ? 7 : one->n_vertices / 5; // the vertices of one side
        assert_int_equal(three->n_cells, 3 * one->n_cells);
        assert_int_equal(three->n_vertices, 3 * one->n_vertices - 2 * shared);
        assert_near(three->volume / one->volume, 3, 1e-12);
        sb_mesh_destroy(one);
        sb_mesh_destroy(three);
    }
}

TEST(mistakes_are_named_with_their_line) {
    static const char *const cases[][2] = {
        {"[mesh]\nbuiltin = box\n", "p.ini:1: a box needs a size"},
        {"[mesh]\nbuiltin = box\nsize = 1, 0\n", "p.ini:3: each component of size must be positive"},
        {"[mesh]\nbuiltin = box\nsize = 1, 1\ncells = 2, 2, 2\n", "p.ini:4: cells has 3 components, but size has 2"},
        {"[mesh]\nbuiltin = box\nsize = 1, 1\ncells = 2, 2.5\n", "p.ini:4: each component of cells must be a whole"},
        {"[mesh]\nbuiltin = box\nsize = 1 1 1\ncells = 1e6 1e6 1e6\n", "p.ini:2: the box has 1e+18 cells"},
        {"[mesh]\nbuiltin = cook-2d\ncells = 2, 2\n",
         "p.ini:3: cells belongs with builtin = box, and the mesh is 'cook-2d'"},
        {STRIP "copies = 2\n", "p.ini:2: only the built-in meshes holes-2d and holes-3d can have copies"},
        {STRIP "geometry = flat\n", "p.ini:5: unknown geometry 'flat'; there are: curved, straight"},
        {STRIP "[discretization]\nformulation = hybrid\n", "p.ini:6: unknown formulation 'hybrid'"},
        {SLAB MATERIAL "[boundary b]\nx = 7\ndisplacement = 0, 0, 0\n",
         "p.ini:8: no face of the surface has all its corners at x = 7; the mesh's extent is x = 0 to 6, y = 0 to 2, "
         "z = 0 to 1"},
        {SLAB MATERIAL "[boundary b]\nx = 3\ndisplacement = 0, 0, 0\n", "no face of the surface"},
        {SLAB "[material]\nx = 0 to 0.4\n" MODULI, "p.ini:5: no cell has its centre at x = 0 to 0.4"},
        {SLAB "[material]\nx = 0 to 3\n" MODULI, "has no material"},
        {SLAB "[material a]\nx = 0 to 4\n" MODULI "[material b]\nx = 3 to 6\n" MODULI, "the material of line 5"},
        {STRIP MATERIAL "[boundary b]\nz = 0\ndisplacement = 0, 0\n", "z selects nothing in a 2D mesh"},
        {STRIP MATERIAL "[boundary b]\nx = 2 to 1\n", "p.ini:9: x = 2 to 1 must name the lower end first"},
        {STRIP MATERIAL "[boundary b]\nx = 1,5\n", "decimal comma"},
        {STRIP MATERIAL "[boundary b]\nx = 0 to\n", "neither a number nor a range"},
        {STRIP MATERIAL "[boundary b]\nx = 0\nX = 1\n", "p.ini:10: X is given twice"},
        {STRIP MATERIAL "[boundary b]\nx = 0\n", "a boundary needs"},
        {STRIP MATERIAL "[boundary b]\ndisplacement = 0, 0\n", "it has: none. Select by position"},
        {STRIP MATERIAL ROOT_2D "[boundary b]\nx = 3\ny = 1\npressure = 1\n", "a pressure needs a group of edges"},
        {STRIP MATERIAL "[boundary b]\nx = 0\ncentre = 1, 1\n", "axis and centre need a rotation"},
        {STRIP MATERIAL "[boundary b]\nx = 0\nrotation = 5\naxis = 0, 0, 0\n", "p.ini:11: axis must be a direction"},
        {STRIP MATERIAL "[boundary b]\nx = 0\nrotation = 5\naxis = 1, 0, 0\n", "can only rotate about z"},
        {SLAB MATERIAL "[boundary b]\nx = 0\nrotation = 5\n", "a rotation in 3D needs an axis"},
        {STRIP MATERIAL ROOT_2D "[boundary b]\ny = 1\nrotation = 360\n", "'root' and 'b' prescribe different"},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        sb_error error = {{0}};
        assert_null(sb_problem_load("p.ini", cases[c][0], &error));
        assert_contains(error.message, cases[c][1]);
    }
}

int test_selection(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(positions_select_cells_faces_lines_and_points), cmocka_unit_test(a_rotation_follows_its_arc),
        cmocka_unit_test(copies_of_a_body_are_joined), cmocka_unit_test(mistakes_are_named_with_their_line)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
