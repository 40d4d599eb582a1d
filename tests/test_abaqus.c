// The reader on small texts. tests/cli/meshes.sh gives it what Gmsh and meshio write, assemblies and included files.
#include "solver/mesh/readers/read.h"
#include "solver/mesh/shape.h"
#include "tests/support.h"

#define NODES "*NODE\n1, 0, 0\n2, 1, 0\n3, 2, 0\n4, 0, 1\n5, 1, 1\n6, 2, 1\n"  // lines 1 to 7
#define CELLS "*ELEMENT, TYPE=CPE4, ELSET=All\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n" // lines 8 to 10
#define STRIP NODES CELLS
#define PART(name) "*Part, name=" name "\n" STRIP "*Nset, nset=Left\n1, 4\n*End Part\n"
#define INSTANCE(name, part, data) "*Instance, name=" name ", part=" part "\n" data "*End Instance\n"
// The unit square, with its top's middle raised by a quarter.
#define ARCH                                                                                                           \
    "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,.5,0\n6,1,.5\n7,.5,1.25\n8,0,.5\n*ELEMENT,TYPE=CPE8R\n1,1,2,3,4,5,6,7,8\n"

static sb_mesh *parse(const char *text, size_t size, sb_error *error) {
    char *exact = memcpy(sb_alloc(size + 1, 1), text, size); // so that a sanitizer sees any read past the end
    sb_mesh *mesh = sb_mesh_parse(&(sb_mesh_source){.path = "m.inp", .data = exact, .size = size}, error);
    free(exact);
    return mesh;
}

static sb_mesh *must_parse(const char *text) {
    sb_error error;
    sb_mesh *mesh = parse(text, strlen(text), &error);
    if (!mesh)
        sb_abort("%s", error.message);
    return mesh;
}

// Returns the problem, whether or not it could be bound.
static sb_problem *bind(const char *mesh, const char *boundaries, sb_error *error) {
    char *text = sb_format("[mesh]\nfile = m\n[material]\nshear_modulus = 1\npoisson_ratio = 0\n%s", boundaries);
    sb_problem *problem = sb_problem_parse("p.ini", text, error);
    free(text);
    *error = (sb_error){{0}};
    sb_problem_bind(problem, must_parse(mesh), error);
    return problem;
}

TEST(files_as_people_save_them_give_the_same_mesh) {
    const char *const texts[] = {
        STRIP,
        "*NODE\n1,0,0,0,0,0,1\n2,1.,0.,,0.\n3,2\n4,0,1\n5,1,1\n6,2,1\n" CELLS,
        "A title\r** a comment\r  *node , nset = n\r1\r 2 ,\t1.D0,\r3,+.2d+1,0,\r\r4,,1\r5,1,1 ** a "
        "note\r6,2,100.-002\r"
        "*Element,\rtype = cpe4h ,elset=\"All\",\r1,1,2,\r5,4\r2.0,2,3\r6,5,\r\x1a",
        CELLS "\xef\xbb\xbf*SYSTEM\r\n" NODES "*NODE PRINT\r\n7, 9, 9\r\n*ELEMENT OUTPUT\r\nS",
    };
    for (int t = 0; t < SB_LENGTH(texts); t++) {
        sb_mesh *mesh = must_parse(texts[t]);
        assert_true(mesh->dim == 2 && mesh->n_cells == 2 && mesh->n_vertices == 6);
        assert_near(mesh->volume, 2, 1e-14);
        assert_int_equal(mesh->n_notices, t == 3);
        if (t == 3)
            assert_contains(mesh->notices[0], "skipped *NODE PRINT, *ELEMENT OUTPUT");
        sb_mesh_destroy(mesh);
    }
}

static const sb_group *group_named(const sb_mesh *mesh, const char *name) {
    SB_EACH (const sb_group, group, mesh->input.groups, mesh->input.n_groups)
        if (strcmp(group->name, name) == 0)
            return group;
    sb_abort("there is no group %s", name);
}

TEST(keywords_and_parameters_may_be_cut_short) {
    sb_mesh *mesh = must_parse("*Head\n*Part, n=P\n*Nod, sys=Rect, ns=Every\n1,0,0\n2,1,0\n3,2,0\n4,0,1\n5,1,1\n6,2,1\n"
                               "*Elem, t=CPE4\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n*End P\n*Inst, nam=A, par=P\n*End Inst\n"
                               "*NS, NS=Bottom, INST=A, GEN\n1, 3, 1\n*Nset, nset=Top, inst=A,\ngen\n4, 6\n"
                               "*ELS, E=Both, INS=A, G\n1, 2, 1\n*SURF, NA=Corners, TY=NOD\nA.1\nA.4\n*END\n");
    assert_int_equal(group_named(mesh, "Bottom")->n_members, 3);
    assert_int_equal(group_named(mesh, "Top")->n_members, 3);
    assert_int_equal(group_named(mesh, "Both")->n_members, 2);
    assert_true(group_named(mesh, "Corners")->is_node_set);
    assert_int_equal(mesh->n_notices, 1);
    assert_string_equal(mesh->notices[0], "only the mesh is used; skipped *END");
    sb_mesh_destroy(mesh);
}

TEST(an_unknown_parameter_is_named) {
    sb_mesh *mesh = must_parse(STRIP "*NSET, NSET=A, UNSORTED, GENRATE\x1b\n1, 3\n");
    assert_int_equal(mesh->n_notices, 1);
    assert_string_equal(mesh->notices[0], "ignored the unknown parameter 'GENRATE ' of *NSET, in m.inp:11");
    sb_mesh_destroy(mesh);
}

TEST(face_labels_mean_what_the_manual_draws) {
    static const char cube[] = "*NODE\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n";
    static const char *const cells[] = {"CPS4\n1,1,2,3,4", "C3D8\n1,1,2,3,4,5,6,7,8"};
    static const char *const faces[2][6] = {{"y0", "x1", "y1", "x0"}, {"z0", "z1", "y0", "x1", "y1", "x0"}};
    for (int dim = 2; dim <= 3; dim++)
        for (int label = 0; label < 2 * dim; label++) {
            char *text = sb_format("%s*ELEMENT,TYPE=%s\n*SURFACE,NAME=F\n1,s%d\n", cube, cells[dim - 2], label + 1);
            sb_error error;
            sb_problem *problem = bind(text, "[boundary f]\npressure = 1\n", &error);
            const char *face = faces[dim - 2][label];
            assert_int_equal(sb_boundary_faces(&problem->boundaries[0], 0), 1 << (2 * (face[0] - 'x') + face[1] - '0'));
            sb_problem_destroy(problem);
            free(text);
        }
}

TEST(a_node_set_has_what_it_has_all_nodes_of) {
    static const struct {
        const char *mesh;
        int entities;
    } cases[] = {
        {STRIP "*NSET, NSET=Held\n1, 4\n", 3},
        {STRIP "*NSET, NSET=Held\n1, 3\n", 2},
        {STRIP "*NSET, NSET=A\n1\n*NSET, NSET=Held\na, A\n*NSET, NSET=HELD, GENERATE\n2, 3\n", 5},
        {STRIP "*NSET, NSET=Held, GENERATE\n1, 1000000000000\n", 15},
        {ARCH "*NSET, NSET=Held\n3, 4\n", 2},
        {ARCH "*NSET, NSET=Held\n3, 7, 4\n", 3},
        {ARCH "*ELSET, ELSET=E\n1\n*NSET, NSET=Held, ELSET=E\n", 9},
        {PART("P") INSTANCE("A", "P", "") "*NSET, NSET=Held\nA.Left, a.2\n", 5},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        sb_error error;
        sb_problem *problem = bind(cases[c].mesh, "[boundary Held]\ndisplacement = 0, 0\n", &error);
        assert_string_equal(error.message, "");
        int held = 0;
        for (sb_index id = 0; id < problem->mesh->n_cells * SB_ENTITIES; id++)
            held += problem->held_by[id][0];
        assert_int_equal(held, cases[c].entities);
        sb_problem_destroy(problem);
    }
}

TEST(a_set_is_judged_when_it_is_used) {
    static const char *const cases[][2] = {
        {STRIP "*NSET, NSET=Left\n1, 4\n*NSET, NSET=Other\n99\n", ""},
        {STRIP "*NSET, NSET=Left\n1, 4\n99\n", "m.inp:13: Left names node 99, which is not defined"},
        {STRIP "*NSET, NSET=Left\nLater\n", "m.inp:12: Left names 'Later', which is neither"},
        {STRIP "*NSET, NSET=Left, INSTANCE=X\n1\n", "m.inp:11: Left names the instance X"},
        {STRIP "*SURFACE, NAME=Left\nAll, S5\n", "m.inp:12: Left names the face 'S5' of element 1"},
        {STRIP "*ELSET, ELSET=E\n7\n*SURFACE, NAME=Left\nE, S4\n", "m.inp:12: E names element 7"},
        {ARCH "*NSET, NSET=Left\n1, 4, 7\n", "has the node at (0.5, 1.25, 0), but not the rest"},
        {PART("P") INSTANCE("A", "P", "") INSTANCE("B", "P", "0, 2\n"), ""},
        {PART("P") PART("Q") INSTANCE("A", "P", "") INSTANCE("B", "Q", "0, 2\n"), "'Left' fits several groups"},
        {PART("P") INSTANCE("A", "P", "") INSTANCE("B", "P", "0, 2\n") "*NSET, NSET=Left\nA.Left\n",
         "nothing holds the body with cell B."},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        sb_error error;
        sb_problem_destroy(bind(cases[c][0], "[boundary Left]\ndisplacement = 0, 0\n", &error));
        assert_contains(error.message, cases[c][1]);
        assert_true(!*error.message == !*cases[c][1]);
    }
}

TEST(mistakes_are_named_with_their_line_or_cell) {
    static const char *const cases[][2] = {
        {NODES, "m.inp:7: the file ends without an *ELEMENT"},
        {NODES "7, 0,5, 1,5, 0,0\n", "m.inp:8: a node has three coordinates, and this has 6: is one of the commas"},
        {NODES "7, 1e999\n", "m.inp:8: expected a number, found '1e999'"},
        {NODES "7 1 1\n", "m.inp:8: expected a whole number from 0 to 10^12 before the next comma"},
        {NODES "6, 3, 3\n" CELLS, "m.inp:8: node 6 is defined twice"},
        {NODES "*ELEMENT\n", "m.inp:8: *ELEMENT needs TYPE="},
        {STRIP "2, 1, 2, 5, 4\n", "m.inp:11: element 2 is defined twice"},
        {STRIP "3, 1, 2, 5, 9\n", "m.inp:11: element 3 names node 9"},
        {STRIP "3, 1, 2", "m.inp:11: element 3 has only 2 of the 4 nodes of a CPE4: the file is truncated"},
        {STRIP "3, 1, 2\n4, 1, 2, 5, 4\n", "m.inp:11: element 3 does not have the 4 nodes"},
        {STRIP "*ELEMENT, TYPE=CPS3\n3, 1, 2, 4\n", "m.inp:12: element 3 is a CPS3, but cells must be"},
        {STRIP "*ELEMENT, TYPE=C3D10M\n3, 1,2,3,4,5,6\n1,2,3,4\n", "m.inp:12: element 3 is a C3D10M"},
        {STRIP "*NSET, NSET=A, GENERATE\n1, 6, 0\n", "m.inp:12: GENERATE needs"},
        {STRIP "*NGEN\n1, 3\n", "m.inp:11: *NGEN is not supported"},
        {"*SYSTEM\n1, 0, 0\n" STRIP, "m.inp:1: *SYSTEM is not supported"},
        {"*NODE, SYSTEM=C\n", "m.inp:1: SYSTEM=C is not supported"},
        {"*NODE, SYS=C\n", "m.inp:1: SYSTEM=C is not supported"},
        {STRIP "*ELG\n1, 3\n", "m.inp:11: *ELGEN is not supported"},
        {STRIP "*EL, ELSET=A\n", "m.inp:11: *EL may mean *ELEMENT or *"},
        {STRIP "*NSET, NSET=A, IN=B\n", "m.inp:11: 'IN=B' may mean INSTANCE or INTERNAL"},
        {STRIP "*INC, INP=/no/such.inp\n", "m.inp:11: cannot read /no/such.inp"},
        {STRIP "*INCLUDE, INPUT=/no/such.inp\n", "m.inp:11: cannot read /no/such.inp"},
        {STRIP "*INCLUDE, INPUT=.\n", "m.inp:11: cannot include .: it is not a regular file"},
        {"*Part, name=P\n" STRIP, "m.inp:1: P has no *END PART"},
        {PART("P") PART("p"), "m.inp:15: the part p is defined twice"},
        {PART("P") INSTANCE("A", "Q", ""), "m.inp:15: there is no part Q"},
        {PART("P") INSTANCE("A", "P", "0, 0\n0, 0, 0, 0, 0, 0, 45\n"), "m.inp:17: an instance's second line"},
        {"*Part, name=P\n" STRIP "3, 1, 3, 4, 6\n*End Part\n", "m.inp: cell P.3 is tangled"},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        sb_error error = {{0}};
        assert_null(parse(cases[c][0], strlen(cases[c][0]), &error));
        assert_contains(error.message, cases[c][1]);
    }
    sb_error error;
    assert_null(parse(STRIP "\0" CELLS, sizeof STRIP + strlen(CELLS), &error));
    assert_contains(error.message, "m.inp:11: the file is not text");
}

TEST(a_set_that_doubles_itself_meets_the_limit) {
#define TEN_TIMES "A,A,A,A,A,A,A,A,A,A\n"
    static const char text[] = STRIP "*NSET, NSET=A\n1\n" TEN_TIMES TEN_TIMES TEN_TIMES TEN_TIMES TEN_TIMES;
    sb_error error;
    assert_null(parse(text, strlen(text), &error));
    assert_contains(error.message, "m.inp:15: instances and sets make more");
}

int test_abaqus(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(files_as_people_save_them_give_the_same_mesh),
                                       cmocka_unit_test(keywords_and_parameters_may_be_cut_short),
                                       cmocka_unit_test(an_unknown_parameter_is_named),
                                       cmocka_unit_test(face_labels_mean_what_the_manual_draws),
                                       cmocka_unit_test(a_node_set_has_what_it_has_all_nodes_of),
                                       cmocka_unit_test(a_set_is_judged_when_it_is_used),
                                       cmocka_unit_test(mistakes_are_named_with_their_line_or_cell),
                                       cmocka_unit_test(a_set_that_doubles_itself_meets_the_limit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
