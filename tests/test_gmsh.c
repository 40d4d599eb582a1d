// The reader on small texts. tests/cli/meshes.sh gives it what Gmsh itself writes.
#include "solver/mesh/readers/read.h"
#include "solver/mesh/unmerged_nodes.h"
#include "tests/support.h"

#define HEAD "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define NODES(last) "$Nodes\n6\n10 0 0 0\n20 1 0 0\n30 2 0 0\n40 0 1 0\n50 1 1 0\n" last "\n$EndNodes\n"
#define GOOD HEAD NODES("9000000000 2 1 0")
#define CELLS(second) "$Elements\n2\n1 3 2 7 1 10 20 50 40\n" second "\n$EndElements\n"
#define SECOND "2 3 2 7 1 20 30 9000000000 50"

static sb_mesh *parse(const char *text, size_t size, sb_error *error) {
    char *exact = memcpy(sb_alloc(size + 1, 1), text, size); // so that a sanitizer sees any read past the end
    sb_mesh *mesh = sb_mesh_parse(&(sb_mesh_source){.path = "m.msh", .data = exact, .size = size}, error);
    free(exact);
    return mesh;
}

static const char version_4[] =
    "$MeshFormat\r\n4.1 0 8\r\n$EndMeshFormat\r\n$PhysicalNames\r\n1\r\n2 7 \"soft part\"\r\n$EndPhysicalNames\r\n"
    "$Entities\n0 0 1 0\n1 0 0 0 2 1 0 2 7 8 0\n$EndEntities\n$Comments\nby hand\n$EndComments\n"
    "$nodes\n1 6 1 6\n2 1 0 6\n1\n2\n3\n4\n5\n6\n0 0 0\n1 0 0 # a note\n2 0 0\n0 1 0\n1 1 0\n2 1 0\n$endnodes\n"
    "$Elements\n1 2 1 2\n2 1 3 2\n1 1 2 5 4\n2 5 6 3 2\n$EndElements";

TEST(both_versions_give_two_joined_cells) {
    const char *const texts[] = {GOOD CELLS(SECOND), GOOD CELLS("2 3 0 50 9000000000 30 20"), version_4};
    for (int t = 0; t < SB_LENGTH(texts); t++) {
        sb_error error;
        sb_mesh *mesh = parse(texts[t], strlen(texts[t]), &error);
        if (!mesh) {
            fail_msg("%s", error.message);
            return;
        }
        assert_true(mesh->dim == 2 && mesh->n_cells == 2 && mesh->n_sheets == 3 && mesh->input.groups[0].number == 7);
        assert_near(sb_grid_nodes(&(sb_grid){.mesh = mesh, .refine = 0, .degree = 2}), 15, 0);
        if (texts[t] == version_4)
            assert_string_equal(mesh->input.groups[0].name, "soft part");
        sb_mesh_destroy(mesh);
    }
}

TEST(every_truncation_is_refused) {
    for (size_t size = 0; size < strlen(version_4); size++) {
        sb_error error = {{0}};
        assert_null(parse(version_4, size, &error));
        assert_contains(error.message, "m.msh:");
    }
}

TEST(mistakes_are_named_with_their_line_or_cell) {
    static const char *const cases[][2] = {
        {"solid cube\n", "m.msh:1: this is not a Gmsh mesh"},
        {"$MeshFormat\n4 0 8\n$EndMeshFormat\n", "m.msh:2: MSH version 4 is not supported"},
        {HEAD "$Nodes\n1000000000000\n1 0 0 0\n$EndNodes\n", "m.msh:5: the header claims 1000000000000 nodes"},
        {HEAD NODES("60 2,5 1 0"), "m.msh:11: expected a number, found '2,5': a decimal comma"},
        {HEAD NODES("50 2 1 0"), "m.msh:11: node 50 is defined twice"},
        {HEAD NODES("60 2 1 0\n70 3 1 0"), "m.msh:12: expected $EndNodes"},
        {GOOD CELLS("2 3 2 7 1 20 30 99 50"), "m.msh:16: element 2 names node 99"},
        {GOOD CELLS("2 4 2 7 1 10 20 30 40"), "m.msh:16: the mesh has tetrahedra (element 2)"},
        {GOOD CELLS("2 2 2 7 1 20 30 50"), "m.msh:16: the mesh has triangles"},
        {GOOD CELLS("2 3 2 7 1 20 30 50 9000000000"), "m.msh: cell 2 is tangled"},
        {GOOD CELLS("2 3 2 7 1 20 30 30 50"), "m.msh: cell 2 names one node twice"},
        {HEAD NODES("9000000000 1.1 0.1 0") CELLS(SECOND), "m.msh: cell 2 is tangled"},
        {HEAD NODES("9000000000 2 1 5") CELLS(SECOND), "m.msh: cell 2 leaves the plane"},
        {GOOD CELLS("2 3 2 7 1 10 30 9000000000 40"), "are tangled: they overlap"},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        sb_error error = {{0}};
        assert_null(parse(cases[c][0], strlen(cases[c][0]), &error));
        assert_contains(error.message, cases[c][1]);
    }
}

TEST(memory_stays_linear_in_the_file) {
    enum { MANY = 400 };
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    fprintf(stream, "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 0 1 0\n1 0 0 0 1 1 0 %d", MANY);
    for (int group = 1; group <= MANY; group++)
        fprintf(stream, " %d", group);
    fprintf(stream, " 0\n$EndEntities\n$Nodes\n1 4 1 4\n2 1 0 4\n1\n2\n3\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n$EndNodes\n");
    fprintf(stream, "$Elements\n1 %d 1 %d\n2 1 3 %d\n", MANY, MANY, MANY);
    for (int element = 1; element <= MANY; element++)
        fprintf(stream, "%d 1 2 3 4\n", element);
    fputs("$EndElements\n", stream);
    fclose(stream);
    sb_error error = {{0}};
    assert_null(parse(text, size, &error));
    assert_contains(error.message, "too many physical groups");
    free(text);
}

// The empty `complaint` stands for none.
static void expect_binding(const char *mesh, const char *boundaries, const char *complaint) {
    sb_error error = {{0}};
    char *ini = sb_format("[mesh]\nfile = m\n[material]\nshear_modulus = 1\npoisson_ratio = 0\n%s", boundaries);
    sb_problem *problem = sb_problem_parse("p.ini", ini, &error);
    assert_true(sb_problem_bind(problem, parse(mesh, strlen(mesh), &error), &error) == !*complaint);
    assert_contains(error.message, complaint);
    sb_problem_destroy(problem);
    free(ini);
}

#define CLAMPED "[boundary 1]\ndisplacement = 0, 0\n"

TEST(a_part_on_a_hinge_is_not_held) {
    const char *mesh = HEAD "$Nodes\n7\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 2 1 0\n6 2 2 0\n7 1 2 0\n$EndNodes\n"
                            "$Elements\n4\n1 3 0 1 2 3 4\n2 3 0 3 5 6 7\n3 1 1 1 1 4\n4 15 1 2 6\n$EndElements\n";
    expect_binding(mesh, CLAMPED, "nothing holds the body with cell 2");
    expect_binding(mesh, CLAMPED "[boundary 2]\ndisplacement = 0, free\n", "");
    expect_binding(mesh, CLAMPED "[boundary 2]\ntraction = 1, 0\n", "a traction needs a group of edges");
}

// A square whose left edge is upright but for round-off. That edge, the bottom one and a corner are the groups.
static const char square[] = HEAD "$PhysicalNames\n2\n1 1 \"fixed\"\n0 1 \"fixed\"\n$EndPhysicalNames\n"
                                  "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 6e-17 1 0\n$EndNodes\n"
                                  "$Elements\n4\n1 3 0 1 2 3 4\n2 1 1 1 1 4\n3 1 1 2 1 2\n4 15 1 1 3\n$EndElements\n";

TEST(round_off_holds_no_rotation) {
    expect_binding(square, "[boundary 1]\ndisplacement = 0, free\n[boundary 2]\ndisplacement = free, 0\n", "");
    expect_binding(square, "[boundary 1]\ndisplacement = free, 0\n[boundary 2]\ndisplacement = 0, free\n",
                   "nothing holds the body");
}

TEST(a_number_means_the_highest_dimension_and_a_name_must_be_unique) {
    expect_binding(square, CLAMPED, "");
    expect_binding(square, "[boundary fixed]\ndisplacement = 0, 0\n", "'fixed' fits several groups");
}

TEST(cells_that_touch_without_sharing_nodes_are_found) {
    const char *const texts[] = {
        GOOD CELLS(SECOND), HEAD
        "$Nodes\n7\n10 0 0 0\n20 1 0 0\n30 2 0 0\n40 0 1 0\n50 1 1 0\n60 2 1 0\n70 1.000000001 1 0\n$EndNodes\n" CELLS(
            "2 3 0 20 30 60 70")};
    for (int t = 0; t < SB_LENGTH(texts); t++) {
        sb_mesh *mesh = parse(texts[t], strlen(texts[t]), &(sb_error){{0}});
        sb_count cells[2] = {0};
        assert_int_equal(sb_mesh_find_unmerged_nodes(mesh, cells), t);
        assert_true(t == 0 || (cells[0] == 1 && cells[1] == 2));
        sb_mesh_destroy(mesh);
    }
}

int test_gmsh(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(both_versions_give_two_joined_cells),
                                       cmocka_unit_test(every_truncation_is_refused),
                                       cmocka_unit_test(memory_stays_linear_in_the_file),
                                       cmocka_unit_test(a_part_on_a_hinge_is_not_held),
                                       cmocka_unit_test(round_off_holds_no_rotation),
                                       cmocka_unit_test(a_number_means_the_highest_dimension_and_a_name_must_be_unique),
                                       cmocka_unit_test(cells_that_touch_without_sharing_nodes_are_found),
                                       cmocka_unit_test(mistakes_are_named_with_their_line_or_cell)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
