// Transfers between levels that halve a random choice of sheets, the degree, or both.
#include "bench/benchmarks/fixture.h"
#include "solver/linear/multigrid.h"
#include "solver/linear/transfer.h"
#include "tests/support.h"

static void for_each_pair(void (*check)(const sb_space *fine, const sb_space *coarse, const sb_transfer *transfer)) {
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= SB_MAX_DEGREE; degree++)
            for (int coarse_degree = degree; coarse_degree > 0;
                 coarse_degree = coarse_degree == degree ? degree / 2 : 0) {
                sb_problem *problem = box_problem(dim, 2, 0.2, two_materials(dim));
                problem->degree = degree;
                problem->refine = degree < 3 ? 2 : 1;
                uint8_t *coarsen = sb_alloc(problem->mesh->n_sheets, 1);
                for (sb_index s = 0; s < problem->mesh->n_sheets; s++)
                    coarsen[s] = sb_hash(100 * degree + 10 * coarse_degree + s) % 3 != 0;
                sb_space *fine = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
                sb_space *coarse = sb_space_create(
                    sb_world(), problem,
                    (sb_grid){
                        .mesh = problem->mesh, .refine = problem->refine, .degree = coarse_degree, .coarsen = coarsen},
                    fine, NULL);
                sb_transfer *transfer = sb_transfer_create(fine, coarse);
                check(fine, coarse, transfer);
                sb_transfer_destroy(transfer);
                sb_space_destroy(coarse);
                sb_space_destroy(fine);
                sb_problem_destroy(problem);
                free(coarsen);
            }
}

// The positions are a function of the coarse space, and interpolation undoes prolongation for any function.
static void check_embedding(const sb_space *fine, const sb_space *coarse, const sb_transfer *transfer) {
    double *x = sb_space_positions(coarse);
    double *expected = sb_space_positions(fine);
    double *up = sb_vector_create(fine, SB_DOUBLE);
    double *back = sb_vector_create(coarse, SB_DOUBLE);
    sb_transfer_prolongate(transfer, SB_DOUBLE, x, up);
    assert_below(sb_relative_error(up, expected, NULL, (size_t)fine->n_owned * fine->dim), 1e-13);
    sb_vector_noise(coarse, SB_DOUBLE, 1, x);
    sb_vector_zero(fine, SB_DOUBLE, up);
    sb_transfer_prolongate(transfer, SB_DOUBLE, x, up);
    sb_vector_update_ghosts(fine, SB_DOUBLE, up);
    sb_transfer_interpolate(transfer, up, back);
    assert_below(sb_relative_error(back, x, NULL, (size_t)coarse->n_owned * coarse->dim), 1e-13);
    sb_free_aligned(x);
    sb_free_aligned(expected);
    sb_free_aligned(up);
    sb_free_aligned(back);
}

TEST(prolongation_embeds_the_coarse_space) {
    for_each_pair(check_embedding);
}

static void check_transpose(const sb_space *fine, const sb_space *coarse, const sb_transfer *transfer) {
    for (sb_precision p = SB_DOUBLE; p <= SB_FLOAT; p++) {
        void *c = sb_vector_create(coarse, p);
        void *down = sb_vector_create(coarse, p);
        void *f = sb_vector_create(fine, p);
        void *up = sb_vector_create(fine, p);
        sb_vector_noise(coarse, p, 1, c);
        sb_vector_noise(fine, p, 2, f);
        sb_transfer_prolongate(transfer, p, c, up);
        sb_transfer_restrict(transfer, p, f, down);
        assert_near(sb_vector_dot(fine, p, up, f), sb_vector_dot(coarse, p, c, down),
                    (p == SB_DOUBLE ? 1e-14 : 1e-6) * sqrt(fine->global_dofs));
        sb_free_aligned(c);
        sb_free_aligned(down);
        sb_free_aligned(f);
        sb_free_aligned(up);
    }
}

TEST(restriction_is_the_transpose) {
    for_each_pair(check_transpose);
}

// CG needs it, and it holds only if the fused Chebyshev steps before and after the correction are the same polynomial.
TEST(the_cycle_is_symmetric) {
    for (sb_solver solver = SB_SOLVER_GMG; solver <= SB_SOLVER_GMG_PAPER; solver++) {
        sb_problem *problem = shipped_problem("holes-2d", 2, 2);
        sb_fixture *f = sb_fixture_create(problem, sb_problem_grid(problem));
        sb_settings settings = sb_settings_default(solver);
        settings.level_precision = SB_DOUBLE;
        sb_multigrid *mg = sb_multigrid_create(f->space, &settings);
        double *y = sb_vector_create(f->space, SB_DOUBLE);
        double *z = sb_vector_create(f->space, SB_DOUBLE);
        assert_true(sb_multigrid_update(mg, z, SB_UPDATE_EIGENVALUES));
        sb_vector_noise(f->space, SB_DOUBLE, 3, y);
        sb_multigrid_apply(mg, f->x, 1, z);
        const double forth = sb_vector_dot(f->space, SB_DOUBLE, z, y);
        sb_multigrid_apply(mg, y, 7, z);
        assert_near(sb_vector_dot(f->space, SB_DOUBLE, z, f->x) / forth, 1, 1e-8);
        sb_free_aligned(y);
        sb_free_aligned(z);
        sb_multigrid_destroy(mg);
        sb_fixture_destroy(f);
        sb_problem_destroy(problem);
    }
}

int test_transfer(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(prolongation_embeds_the_coarse_space),
                                       cmocka_unit_test(restriction_is_the_transpose),
                                       cmocka_unit_test(the_cycle_is_symmetric)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
