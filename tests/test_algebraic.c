// The solvers that go through PETSc.
#include <petscsys.h>

#include "solver/linear/algebraic.h"
#include "solver/linear/petsc_matrix.h"
#include "solver/space/vector.h"
#include "tests/support.h"

typedef struct {
    sb_problem *problem;
    sb_space *space;
    sb_matrix *matrix;
    double *u;
} undeformed;

static undeformed undeformed_create(void) {
    undeformed body = {.problem = shipped_problem("holes-2d", 1, 2)};
    body.space = sb_space_create(sb_world(), body.problem, sb_problem_grid(body.problem), NULL, NULL);
    body.matrix = sb_matrix_create(body.space);
    body.u = sb_vector_create(body.space, SB_DOUBLE);
    sb_matrix_assemble(body.matrix, body.u);
    return body;
}

static void undeformed_destroy(undeformed *body) {
    sb_free_aligned(body->u);
    sb_matrix_destroy(body->matrix);
    sb_space_destroy(body->space);
    sb_problem_destroy(body->problem);
}

static bool available(sb_algebraic_method method) {
    sb_error error;
    return sb_algebraic_check(method, 1, 1, &error);
}

TEST(petscs_options_stay_as_the_user_left_them) {
    undeformed body = undeformed_create();
    sb_petsc_start();
    SB_PETSC(PetscOptionsSetValue(NULL, "-gamg_pc_gamg_threshold", "0.02"));
    char *before;
    SB_PETSC(PetscOptionsGetAll(NULL, &before));
    for (sb_algebraic_method method = SB_ALGEBRAIC_DIRECT; method <= SB_ALGEBRAIC_HYPRE; method++) {
        if (!available(method))
            continue;
        sb_algebraic *algebraic = sb_algebraic_create(body.matrix, method, 1e-4);
        assert_true(sb_algebraic_update(algebraic, body.u));
        char *after;
        SB_PETSC(PetscOptionsGetAll(NULL, &after));
        assert_string_equal(after, before);
        SB_PETSC(PetscFree(after));
        sb_algebraic_destroy(algebraic);
    }
    SB_PETSC(PetscFree(before));
    SB_PETSC(PetscOptionsClearValue(NULL, "-gamg_pc_gamg_threshold"));
    undeformed_destroy(&body);
}

// Doubles the entries between different nodes on the last rank. The diagonal stays positive, and the matrix does not.
static void spoil_last_rank(sb_matrix *matrix) {
    const sb_csr *csr = &matrix->csr;
    for (sb_index node = 0; sb_rank() == sb_ranks() - 1 && node < csr->nodes; node++)
        for (int r = 0; r < csr->dim; r++)
            for (sb_index k = 0; k < sb_csr_runs(csr, node) * csr->dim; k++)
                if (csr->columns[csr->starts[node] + k / csr->dim] != node * csr->dim)
                    sb_csr_row(csr, node, r)[k] *= 2;
}

// tests/cli/algebraic.sh runs this with options under which PETSc fails on that rank alone.
TEST(all_ranks_agree_on_a_matrix_that_one_has_spoilt) {
    undeformed body = undeformed_create();
    for (sb_algebraic_method method = SB_ALGEBRAIC_DIRECT; method <= SB_ALGEBRAIC_HYPRE; method++) {
        if (!available(method))
            continue;
        sb_algebraic *algebraic = sb_algebraic_create(body.matrix, method, 1e-4);
        spoil_last_rank(body.matrix);
        const bool accepted = sb_algebraic_update(algebraic, body.u);
        assert_near(sb_sum(accepted), accepted ? sb_ranks() : 0, 0);
        assert_false(accepted && method == SB_ALGEBRAIC_DIRECT);
        sb_matrix_assemble(body.matrix, body.u);
        assert_true(sb_algebraic_update(algebraic, body.u));
        sb_algebraic_destroy(algebraic);
    }
    undeformed_destroy(&body);
}

int test_algebraic(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(petscs_options_stay_as_the_user_left_them),
                                       cmocka_unit_test(all_ranks_agree_on_a_matrix_that_one_has_spoilt)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
