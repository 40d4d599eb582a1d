// PETSc's MatMult on the assembled tangent.
#include <string.h>

#include "bench/peers/families.h"
#include "solver/linear/petsc_matrix.h"

typedef struct {
    sb_fixture *fixture;
    Mat mat;
    Vec x, y;
} state;

// 12 bytes for each entry, and half of our own copy, from which both are filled.
static sb_footprint footprint(const sb_benchmark *b) {
    const sb_grid grid = sb_benchmark_grid(b);
    return (sb_footprint){.distributed = 12 * sb_matrix_entries(&grid) + sb_matrix_bytes(&grid) / 2};
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    state *s = sb_alloc(1, sizeof *s);
    sb_matrix *matrix = sb_matrix_create(fixture->space);
    sb_matrix_assemble(matrix, fixture->u);
    s->fixture = fixture;
    s->mat = sb_petsc_matrix_create(matrix, b->family == &sb_family_petsc_aij ? MATAIJ : MATBAIJ);
    sb_petsc_matrix_fill(matrix, s->mat);
    sb_matrix_destroy(matrix);
    double *x;
    SB_PETSC(MatCreateVecs(s->mat, &s->x, &s->y));
    SB_PETSC(VecGetArray(s->x, &x));
    memcpy(x, fixture->x, (size_t)fixture->space->n_owned * fixture->space->dim * sizeof *x);
    SB_PETSC(VecRestoreArray(s->x, &x));
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    const state *s = context;
    SB_PETSC(MatMult(s->mat, s->x, s->y));
    return 0;
}

static double check(void *context, double *tolerance) {
    const state *s = context;
    const double *y;
    SB_PETSC(VecGetArrayRead(s->y, &y));
    const double error = sb_fixture_error(s->fixture, y);
    SB_PETSC(VecRestoreArrayRead(s->y, &y));
    SB_PETSC(VecSet(s->y, 0));
    *tolerance = 1e-10;
    return error;
}

static void describe(void *context, json_t *counters) {
    (void)context;
    (void)counters;
}

static void teardown(void *context) {
    state *s = context;
    SB_PETSC(MatDestroy(&s->mat));
    SB_PETSC(VecDestroy(&s->x));
    SB_PETSC(VecDestroy(&s->y));
    free(s);
}

const sb_family sb_family_petsc_aij = {
    .uses_fixture = true,
    .footprint = footprint,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .teardown = teardown,
};

const sb_family sb_family_petsc_baij = {
    .uses_fixture = true,
    .footprint = footprint,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .teardown = teardown,
};
