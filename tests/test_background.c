// The levels below the mesh: their algebra against the tangent's plain reference, and their iterations on hard bodies.
#include "solver/linear/background/background.h"
#include "solver/linear/policy.h"
#include "solver/operator/forces.h"
#include "solver/operator/tangent.h"
#include "solver/space/vector.h"
#include "tests/support.h"

// A body of unit cubes, which `place` may bend, with the cubes in the groups "a" and "b". It is held at index x = 0.
typedef struct {
    int dim, cells[3];
    int (*material)(const int cell[3]);          // 0 for "a", 1 for "b", and -1 for no cell; NULL for "a" alone
    void (*place)(const int at[3], double x[3]); // or NULL
} body;

static sb_index vertex_at(const body *b, sb_mesh *mesh, sb_map *vertex_of, const int at[3]) {
    const sb_index index = sb_map_insert(vertex_of, (at[2] * 1024 + at[1]) * 1024 + at[0], mesh->n_vertices);
    if (index < mesh->n_vertices)
        return index;
    sb_vertex vertex = {.x = {at[0], at[1], at[2]}};
    if (b->place)
        b->place(at, vertex.x);
    return sb_mesh_add_vertex(mesh, vertex);
}

static sb_mesh *make_mesh(const body *b) {
    sb_mesh *mesh = sb_mesh_create();
    sb_map vertex_of = {0};
    for (int c = 0; c < b->cells[0] * b->cells[1] * b->cells[2]; c++) {
        const int cell[3] = {c % b->cells[0], c / b->cells[0] % b->cells[1], c / b->cells[0] / b->cells[1]};
        const int material = b->material ? b->material(cell) : 0;
        if (material < 0)
            continue;
        sb_index vertices[8], face[4];
        for (int v = 0; v < 1 << b->dim; v++)
            vertices[v] =
                vertex_at(b, mesh, &vertex_of, (int[]){cell[0] + v % 2, cell[1] + v / 2 % 2, cell[2] + v / 4});
        sb_mesh_add_element(mesh, b->dim, sb_mesh_group(mesh, b->dim, material, material ? "b" : "a"), vertices, c + 1);
        for (int v = 0; v < 1 << b->dim; v += 2)
            face[v / 2] = vertices[v];
        if (cell[0] == 0)
            sb_mesh_add_element(mesh, b->dim - 1, sb_mesh_group(mesh, b->dim - 1, 2, "x0"), face, -c);
    }
    sb_map_clear(&vertex_of);
    sb_error error;
    if (!sb_mesh_finish(mesh, &error))
        fail_msg("%s", error.message);
    return mesh;
}

// Holds the level's product with noise against P^T (A (P noise)).
static void check_galerkin_product(sb_background *level, const sb_space *above, const sb_background *above_level,
                                   const double *u) {
    const sb_space *space = sb_background_space(level);
    double *x = space ? sb_vector_create(space, SB_DOUBLE) : NULL;
    double *y = space ? sb_vector_create(space, SB_DOUBLE) : NULL;
    double *expected = space ? sb_vector_create(space, SB_DOUBLE) : NULL;
    double *fine_x = sb_vector_create(above, SB_DOUBLE);
    double *fine_y = sb_vector_create(above, SB_DOUBLE);
    if (space)
        sb_vector_noise(space, SB_DOUBLE, 3, x);
    sb_background_prolongate(level, x, fine_x);
    if (above_level)
        sb_background_apply(above_level, fine_x, fine_y, NULL);
    else
        sb_tangent_apply_reference(above, u, fine_x, fine_y);
    sb_background_restrict(level, fine_y, expected);
    double error = 0;
    if (space) {
        sb_background_apply(level, x, y, NULL);
        sb_vector_combine(space, SB_DOUBLE, -1, expected, 1, y);
        error = sb_vector_norm(space, y) / sb_vector_norm(space, expected);
    }
    assert_int_equal(sb_team_all(above->team, error < 1e-12), true);
    double *vectors[] = {x, y, expected, fine_x, fine_y};
    for (int v = 0; v < SB_LENGTH(vectors); v++)
        sb_free_aligned(vectors[v]);
}

TEST(each_level_is_the_galerkin_product_of_the_one_above) {
    for (int dim = 2; dim <= 3; dim++)
        for (int stride = 1; stride <= sb_ranks(); stride++) {
            sb_problem *problem = box_problem(dim, dim == 2 ? 25 : 10, 0.2, two_materials(dim));
            sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid_at(problem, 1, 0), NULL, NULL);
            double *u = sb_vector_create(space, SB_DOUBLE);
            sb_vector_noise(space, SB_DOUBLE, 1, u);
            sb_vector_combine(space, SB_DOUBLE, 0, u, 0.002, u);
            sb_vector_update_ghosts(space, SB_DOUBLE, u);
            sb_background *first = sb_background_create(space, NULL, SB_DOUBLE);
            sb_background_place(first, stride, sb_threads());
            for (int renewal = 0; renewal < 2; renewal++)
                sb_background_assemble(first, u);
            check_galerkin_product(first, space, NULL, u);
            if (sb_background_space(first)) {
                sb_background *second = sb_background_create(sb_background_space(first), first, SB_DOUBLE);
                sb_background_place(second, 1, 1);
                sb_background_assemble(second, NULL);
                check_galerkin_product(second, sb_background_space(first), first, NULL);
                sb_background_destroy(second);
            }
            sb_background_destroy(first);
            sb_free_aligned(u);
            sb_space_destroy(space);
            sb_problem_destroy(problem);
        }
}

// Under its own weight. The cubes of "b" are a thousand times as stiff.
static sb_problem *weigh_body(const body *b, bool has_b) {
    char *text = sb_format("[mesh]\nbuiltin = box\nsize = 1, 1\n[discretization]\ndegree = 1\n"
                           "[material a]\nshear_modulus = 1\npoisson_ratio = 0.3\n%s"
                           "[boundary x0]\ndisplacement = 0, 0%s\n[load]\nbody_force = 1, 2%s\n",
                           has_b ? "[material b]\nshear_modulus = 1000\npoisson_ratio = 0.3\n" : "",
                           b->dim == 3 ? ", 0" : "", b->dim == 3 ? ", 3" : "");
    sb_error error;
    sb_problem *problem = sb_problem_parse("body", text, &error);
    free(text);
    if (!problem || !sb_problem_bind(problem, make_mesh(b), &error))
        sb_abort("a test's problem is wrong: %s", error.message);
    return problem;
}

typedef struct {
    int iterations; // for six digits
    int background_levels;
    double first_dofs; // of the first of those
} linear_solve;

static linear_solve solve_on(const sb_team *team, const sb_problem *problem, sb_coarse_solver coarse_solver) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.exact_newton = true;
    settings.coarse_solver = coarse_solver;
    sb_space *space = sb_space_create(team, problem, sb_problem_grid(problem), NULL, NULL);
    sb_policy *policy = sb_policy_create(space, &settings);
    double *load = sb_external_force(space);
    double *u = sb_vector_create(space, SB_DOUBLE);
    double *x = sb_vector_create(space, SB_DOUBLE);
    sb_vector_zero_fixed(space, SB_DOUBLE, load);
    const double norm = sb_vector_norm(space, load);
    sb_linear_linearize(policy->linear, u, 1);
    assert_true(sb_policy_prepare(policy));
    sb_krylov_result result;
    const sb_request request = {.norm = norm, .tolerance = 1e-6 * norm, .must_converge = true};
    assert_null(sb_policy_solve(policy, load, x, request, &result).cause);

    sb_level_info levels[SB_MAX_LEVELS];
    const char *name;
    const sb_preconditioner *cycle = policy->linear->iterative;
    linear_solve done = {.iterations = result.iterations};
    for (int l = cycle->describe(cycle, levels, &name) - 1; levels[l].cells == 0; l--) {
        done.background_levels++;
        done.first_dofs = levels[l].dofs;
    }
    sb_free_aligned(load);
    sb_free_aligned(u);
    sb_free_aligned(x);
    sb_policy_destroy(policy);
    sb_space_destroy(space);
    return done;
}

// All ranks together must find the levels that one thread finds.
static void check_body(const body *b, bool has_b, int most_iterations) {
    sb_problem *problem = weigh_body(b, has_b);
    const linear_solve together = solve_on(sb_world(), problem, SB_COARSE_BACKGROUND);
    assert_below(together.iterations, most_iterations);
    if (sb_ranks() * sb_threads() > 1 && sb_rank() == 0) {
        sb_team self = sb_team_create_with_threads(MPI_COMM_SELF, 1);
        const linear_solve alone = solve_on(&self, problem, SB_COARSE_BACKGROUND);
        sb_team_destroy(&self);
        assert_near(alone.first_dofs, together.first_dofs, 0);
        assert_int_equal(alone.background_levels, together.background_levels);
        assert_near(alone.iterations, together.iterations, 1);
    }
    sb_problem_destroy(problem);
}

static int slots(const int cell[3]) {
    return cell[0] > 3 && cell[1] % 8 == 7 ? -1 : 0;
}

TEST(the_two_sides_of_a_slot_move_apart) {
    check_body(&(body){.dim = 2, .cells = {60, 31, 1}, .material = slots}, false, 23);
    check_body(&(body){.dim = 3, .cells = {24, 15, 6}, .material = slots}, false, 19);
}

static int inclusions(const int cell[3]) {
    return cell[0] % 7 > 1 && cell[1] % 7 > 1 && cell[2] % 7 < 5;
}

TEST(stiff_inclusions_move_apart) {
    check_body(&(body){.dim = 2, .cells = {44, 44, 1}, .material = inclusions}, true, 26);
    check_body(&(body){.dim = 3, .cells = {16, 16, 12}, .material = inclusions}, true, 19);
}

// Half a ring of square cells, which shrink a hundred times towards its hole.
static void fan(const int at[3], double x[3]) {
    x[0] = exp(-at[0] * M_PI / 40) * cos(at[1] * M_PI / 40);
    x[1] = exp(-at[0] * M_PI / 40) * sin(at[1] * M_PI / 40);
}

TEST(the_boxes_follow_graded_cells) {
    check_body(&(body){.dim = 2, .cells = {60, 40, 1}, .place = fan}, false, 12);
}

// Half a pipe, whose radius is thirty times its wall.
static void pipe_wall(const int at[3], double x[3]) {
    x[0] = at[0];
    x[1] = (15 + at[2] / 4.) * cos(at[1] * M_PI / 40);
    x[2] = (15 + at[2] / 4.) * sin(at[1] * M_PI / 40);
}

TEST(a_thin_curved_wall_bends) {
    check_body(&(body){.dim = 3, .cells = {20, 40, 2}, .place = pipe_wall}, false, 26);
}

// So that no face follows the grid, and far from the origin.
static void turned(const int at[3], double x[3]) {
    x[0] = 1000 + (2 * at[0] - at[1] + 2 * at[2]) / 3.;
    x[1] = (2 * at[0] + 2 * at[1] - at[2]) / 3.;
    x[2] = (-at[0] + 2 * at[1] + 2 * at[2]) / 3.;
}

TEST(a_body_may_lie_askew) {
    check_body(&(body){.dim = 3, .cells = {24, 10, 10}, .place = turned}, false, 14);
}

static int specks(const int cell[3]) {
    return cell[0] % 3 == 1 && cell[1] % 3 == 1;
}

// Each inclusion would keep as many nodes as it has. A single cell cannot be coarsened at all.
TEST(coarsening_ends_whatever_the_body) {
    check_body(&(body){.dim = 2, .cells = {30, 30, 1}, .material = specks}, true, 23);
    check_body(&(body){.dim = 3, .cells = {1, 1, 1}}, false, 3);
}

static void flattened(const int at[3], double x[3]) {
    x[2] = at[2] / 20.;
}

TEST(the_last_level_is_chosen_by_its_cost) {
    const struct {
        body body;
        bool factorized;
    } cases[] = {
        {{.dim = 3, .cells = {11, 11, 11}}, false},
        {{.dim = 3, .cells = {24, 24, 1}, .place = flattened}, true},
        {{.dim = 2, .cells = {500, 3, 1}}, true},
        {{.dim = 2, .cells = {60, 60, 1}}, false},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        sb_problem *problem = weigh_body(&cases[c].body, false);
        const sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
        sb_hierarchy hierarchy;
        sb_hierarchy_init(&hierarchy, problem, sb_problem_grid(problem), &settings);
        assert_int_equal(hierarchy.coarse_solver, cases[c].factorized ? SB_COARSE_DIRECT : SB_COARSE_BACKGROUND);
        sb_hierarchy_clear(&hierarchy);
        sb_problem_destroy(problem);
    }
}

// George (1973): nested dissection of n x n nodes gives 31/4 n^2 log2(n) entries, less terms in n^2, and 829/84 n^3
// multiplications.
TEST(the_estimate_of_a_factor_follows_the_theory) {
    enum { N = 255 };
    sb_fill_point *points = sb_alloc((size_t)N * N, sizeof *points);
    for (int y = 0; y < N; y++)
        for (int x = 0; x < N; x++)
            points[y * N + x] = (sb_fill_point){.x = {(float)x, (float)y}, .reach = {1, 1}};
    const sb_fill fill = sb_fill_estimate(points, N * N, 1);
    assert_near(fill.flops / (2 * 829. / 84 * N * N * N), 1, 0.25);
    assert_near(fill.entries / (31. / 4 * N * N * log2(N)), 0.65, 0.15);
    free(points);
}

TEST(a_longer_body_needs_no_more_iterations) {
    linear_solve solves[2];
    for (int i = 0; i < 2; i++) {
        char *text = sb_format("[mesh]\nbuiltin = holes-3d\ncopies = %d\n[discretization]\ndegree = 2\n"
                               "[material matrix]\nshear_modulus = 1\npoisson_ratio = 0.3\n"
                               "[material inclusion]\nshear_modulus = 100\npoisson_ratio = 0.3\n"
                               "[boundary bottom]\ndisplacement = 0, 0, 0\n[boundary top]\ntraction = 1, 0, 1\n",
                               i ? 6 : 1);
        sb_problem *problem = problem_from_text(text);
        solves[i] = solve_on(sb_world(), problem, SB_COARSE_AUTO);
        sb_problem_destroy(problem);
        free(text);
    }
    assert_int_equal(solves[0].background_levels, 0);
    assert_true(solves[1].background_levels > 0);
    assert_below(solves[1].iterations, 1.25 * solves[0].iterations);
}

// The grid stays where the undeformed body was, and the levels see only the shear part of a mixed material.
TEST(twisted_rubber_needs_few_more_iterations_than_with_a_factorization) {
    sb_problem *problem = problem_from_text("[mesh]\nbuiltin = box\nsize = 1, 1, 4\ncells = 4, 4, 16\n"
                                            "[discretization]\ndegree = 2\nformulation = mixed\n"
                                            "[material]\nshear_modulus = 1\npoisson_ratio = 0.499\n"
                                            "[boundary foot]\nz = 0\ndisplacement = 0, 0, 0\n"
                                            "[boundary head]\nz = 4\nrotation = 90\naxis = 0, 0, 1\n"
                                            "centre = 0.5, 0.5, 0\n[load]\nsteps = 3\n");
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.coarse_solver = SB_COARSE_DIRECT;
    sb_solution factorized = solve(problem, settings, (sb_observer){0});
    settings.coarse_solver = SB_COARSE_BACKGROUND;
    sb_solution below = solve(problem, settings, (sb_observer){0});
    assert_true(below.converged);
    assert_true(below.n_levels > factorized.n_levels);
    assert_near(below.strain_energy / factorized.strain_energy, 1, 1e-7);
    assert_below(below.cg_iterations, 1.4 * factorized.cg_iterations);
    sb_solution_clear(&factorized);
    sb_solution_clear(&below);
    sb_problem_destroy(problem);
}

int test_background(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_level_is_the_galerkin_product_of_the_one_above),
        cmocka_unit_test(the_two_sides_of_a_slot_move_apart),
        cmocka_unit_test(stiff_inclusions_move_apart),
        cmocka_unit_test(the_boxes_follow_graded_cells),
        cmocka_unit_test(a_thin_curved_wall_bends),
        cmocka_unit_test(a_body_may_lie_askew),
        cmocka_unit_test(coarsening_ends_whatever_the_body),
        cmocka_unit_test(the_last_level_is_chosen_by_its_cost),
        cmocka_unit_test(the_estimate_of_a_factor_follows_the_theory),
        cmocka_unit_test(a_longer_body_needs_no_more_iterations),
        cmocka_unit_test(twisted_rubber_needs_few_more_iterations_than_with_a_factorization),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
