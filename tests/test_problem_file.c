#include "base/file.h"
#include "tests/support.h"

#define MESH "[mesh]\nbuiltin = cook-2d\n"
#define MATERIAL "[material matrix]\nshear_modulus = 2\npoisson_ratio = 0.25\n"
#define HELD "[boundary left]\ndisplacement = 0, 0\n"

static void expect_clean_result(const char *text) {
    sb_error error;
    sb_problem *problem = sb_problem_load("p.ini", text, &error);
    if (!problem) {
        fail_msg("%s", error.message);
        return;
    }
    assert_near(problem->materials[0].moduli[SB_MU], 2, 1e-15);
    assert_near(problem->materials[0].moduli[SB_LAMBDA], 2, 1e-15);
    assert_true(problem->n_boundaries == 1 && problem->boundaries[0].prescribed[0] &&
                problem->boundaries[0].prescribed[1]);
    sb_problem_destroy(problem);
}

TEST(files_as_people_write_them_give_the_same_problem) {
    expect_clean_result(MESH MATERIAL HELD);
    expect_clean_result("[MESH]\r\nBuiltin=Cook-2D\r\n[Material MATRIX]\r\nMODEL : Neo-Hookean\r\nShear_Modulus=2# "
                        "Pa\r\nPOISSON_RATIO=.25\r\n[boundary 1]\r\ndisplacement=0,0");
    expect_clean_result("# title\r  [ mesh ] ; why\r\tbuiltin = \"cook-2d\" # a\r"
                        "[material   \"matrix\" ]\r   youngs_modulus\u00a0=\u00a05;Pa\r   poisson_ratio = +2.5E\u22121 "
                        " \r\r[boundary left]\r displacement = 0\t0\r");
    expect_clean_result(MESH MATERIAL "[boundary left]\ndisplacement = 0,0 ; 2 components\n");
    char *padded =
        sb_format(MESH "; %0100000d\n[material]\nshear_modulus = %100000s2\npoisson_ratio = 0.25\n" HELD, 0, "");
    expect_clean_result(padded);
    free(padded);
}

TEST(wide_encodings_are_decoded) {
    const sb_bytes samples[] = {
        {"\xff\xfe[\0\xe9\0]\0", 8}, {"\xfe\xff\0[\0\xe9\0]", 8}, {"\xef\xbb\xbf[\xc3\xa9]", 7}};
    for (int s = 0; s < SB_LENGTH(samples); s++) {
        sb_bytes bytes = {memcpy(sb_alloc(samples[s].size + 1, 1), samples[s].data, samples[s].size), samples[s].size};
        assert_true(sb_bytes_decode(&bytes, &(sb_error){{0}}));
        assert_string_equal(bytes.data, "[\u00e9]");
        free(bytes.data);
    }
}

TEST(mistakes_are_named_with_their_line) {
    static const char *const cases[][2] = {
        {"", "p.ini:1: the file has no [mesh]"},
        {"degree = 2\n", "p.ini:1: a key stands before"},
        {MESH "refine\n", "p.ini:3: expected [section] or key = value"},
        {MESH "[load\n", "p.ini:3: a section header"},
        {MESH "refin = 1\n", "p.ini:3: unknown key 'refin'"},
        {MESH "refine = 1\nrefine = 2\n", "p.ini:4: refine is given twice"},
        {MESH "refine = 1.5\n", "p.ini:3: refine = 1.5 must be a whole number"},
        {MESH "[loads]\n", "p.ini:3: unknown section"},
        {MESH "[discretization]\ndegree = 9\n", "p.ini:4: degree = 9 must be a whole number from 1 to 8"},
        {"[mesh]\nfile = /no/such.msh\n", "p.ini:2: cannot read /no/such.msh"},
        {MESH "[material]\nmodel = steel\n", "p.ini:4: unknown model 'steel'"},
        {MESH "[material]\nshear_modulus = 1\npoisson_ratio = 0,3\n",
         "p.ini:5: poisson_ratio = 0,3 is not a number: write a decimal point"},
        {MESH "[material]\nshear_modulus = 1\npoisson_ratio = 0.5\n", "p.ini:5: poisson_ratio = 0.5 must be"},
        {MESH "[material]\nshear_modulus = nan\npoisson_ratio = 0.3\n", "p.ini:4: shear_modulus = nan is not a number"},
        {MESH "[material]\nshear_modulus = -1\npoisson_ratio = 0.3\n", "p.ini:4: the modulus must be positive"},
        {MESH "[material]\nmodel = mooney-rivlin\nc10 = 1\npoisson_ratio = 0.3\n",
         "p.ini:3: mooney-rivlin needs c10 and c01"},
        {MESH MATERIAL "youngs_modulus = 5\n", "p.ini:3: give shear_modulus or youngs_modulus, not both"},
        {MESH MATERIAL "[boundary a]\nx = 50.0-100\ndisplacement = 0, 0\n",
         "p.ini:7: x = 50.0-100 is neither a number"},
        {MESH HELD, "p.ini:2: the region 'matrix' (cell 1) has no material"},
        {MESH MATERIAL "[boundary top]\ntraction = 1, 0\n",
         "p.ini:6: the mesh has no boundary group 'top'; it has: left, right"},
        {MESH MATERIAL HELD "[boundary right]\ntraction = 1,5, 0\n",
         "p.ini:9: traction = 1,5, 0 may hold a decimal comma"},
        {MESH MATERIAL HELD "[boundary right]\ntraction = 1,5,0\n",
         "traction has 3 components, but the mesh is 2D (is one of the commas a decimal comma?)"},
        {MESH MATERIAL HELD "[boundary right]\ntraction = 1,5; 0\n",
         "p.ini:9: traction = 1,5; 0 may hold a decimal comma"},
        {MESH MATERIAL HELD "[boundary right]\ntraction = 0,0; 625,0\n",
         "p.ini:9: traction = 0,0; 625,0 may hold a decimal comma"},
        {MESH MATERIAL HELD "[boundary right]\ntraction = 0,0; 625,0 # N/m\n", "may hold a decimal comma"},
        {MESH MATERIAL HELD "[boundary right]\ntraction = 0,0; 625,0 ; N/m\n", "may hold a decimal comma"},
        {MESH MATERIAL HELD "[boundary right]\ntraction = 0,0; 625, 0\n", "may hold a decimal comma"},
        {MESH MATERIAL "[boundary left]\ndisplacement = 0,0; free\n", "may hold a decimal comma"},
        {MESH MATERIAL HELD "[probe far]\npoint = 1, 1\n", "p.ini:9: the probe 'far' is outside the body"},
        {MESH "[material]\nshear_modulus = 1\npoisson_ratio = -0.3\n", "p.ini:3: neo-hookean is unstable"},
        {MESH MATERIAL HELD "[boundary 1]\ndisplacement = 1, 0\n",
         "p.ini:8: the group '1' already has the section in line 6"},
        {MESH "[material a]\nenergy = I1 - 2*log(J)\n[probe a]\npoint = 0, 0\n[MATERIAL a]\n",
         "p.ini:7: this section is given twice; first in line 3"},
        {MESH "[material]\nshear_modulus = 1e-170\npoisson_ratio = 0.3\n" HELD,
         "p.ini:3: the shear modulus is 1e-170, outside"},
        {MESH "[material]\nenergy = 1e170*(I1/2 - log(J))\n" HELD, "p.ini:3: the shear modulus is 1e+170, outside"},
        {MESH MATERIAL HELD "[boundary right]\ntraction = 0, 2e-170\n",
         "p.ini:8: the largest load gives strains near 1e-170"},
        {MESH MATERIAL HELD "[boundary right]\npressure = -2e170\n",
         "p.ini:8: the largest load gives strains near 1e+170"},
        {MESH MATERIAL HELD "[load]\nbody_force = 1e-200, 0\n", "p.ini:9: the largest load gives strains near"},
        {MESH MATERIAL "[boundary left]\ndisplacement = 1e-200, 0\n", "p.ini:6: the largest load gives strains near"},
        {"[mesh]\nbuiltin = box\nsize = 1e-60, 1e-60\n[material]\nenergy = I1 - 2*log(J)\n[boundary a]\nx = "
         "0\ndisplacement = 0, 0\n",
         "p.ini:2: the body's size is 1e-60, outside"},
        {MESH MATERIAL, "nothing holds the body with cell 1"},
        {MESH MATERIAL "[boundary left]\ndisplacement = 0, free\n", "p.ini:6: nothing holds the body"},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        sb_error error = {{0}};
        assert_null(sb_problem_load("p.ini", cases[c][0], &error));
        assert_contains(error.message, cases[c][1]);
    }
}

TEST(each_cell_may_have_a_material_of_its_own) {
    enum { NX = 67, NY = 30 };
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    fprintf(stream, "[mesh]\nbuiltin = box\nsize = %d, %d\ncells = %d, %d\n", NX, NY, NX, NY);
    fputs("[boundary a]\nx = 0\ndisplacement = 0, 0\n", stream);
    for (int m = 0; m < NX * NY; m++)
        fprintf(stream, "[material m%d]\nx = %d.5\ny = %d to %d\nshear_modulus = 1\npoisson_ratio = 0.3\n", m, m % NX,
                m / NX, m / NX + 1);
    fclose(stream);
    sb_error error;
    sb_problem *problem = sb_problem_load("p.ini", text, &error);
    assert_non_null(problem);
    for (sb_index c = 0; c < problem->mesh->n_cells; c++) {
        double corners[4][2];
        sb_mesh_corners(problem->mesh, c, corners[0]);
        const int column = (int)((corners[0][0] + corners[3][0]) / 2);
        const int row = (int)((corners[0][1] + corners[3][1]) / 2);
        assert_int_equal(problem->cell_material[c], row * NX + column);
    }
    sb_problem_destroy(problem);
    free(text);
}

int test_problem_file(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(files_as_people_write_them_give_the_same_problem),
                                       cmocka_unit_test(wide_encodings_are_decoded),
                                       cmocka_unit_test(each_cell_may_have_a_material_of_its_own),
                                       cmocka_unit_test(mistakes_are_named_with_their_line)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
