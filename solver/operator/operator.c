#include "solver/operator/operator.h"

#include "base/memory.h"
#include "solver/operator/face_load.h"
#include "solver/operator/mixed.h"
#include "solver/operator/tangent.h"

// Each kind of operator uses its own members, and leaves the others NULL.
typedef struct {
    sb_operator interface;
    sb_tangent *tangent;
    sb_mixed_tangent *block;
    double schur_share;
    sb_operator *body; // the first term of a sum
    sb_face_load *face_load;
    sb_matrix *matrix;
} parts;

static parts *parts_of(sb_operator *k) {
    return (parts *)k;
}

static void destroy(sb_operator *k) {
    sb_tangent_destroy(parts_of(k)->tangent);
    sb_mixed_tangent_destroy(parts_of(k)->block);
    sb_operator_destroy(parts_of(k)->body);
    sb_face_load_destroy(parts_of(k)->face_load);
    free(k);
}

static sb_operator *create(const sb_space *space, sb_precision precision, parts given) {
    parts *made = sb_alloc(1, sizeof *made);
    *made = given;
    made->interface.space = space;
    made->interface.precision = precision;
    made->interface.has_prescribed_columns = !given.matrix;
    made->interface.destroy = destroy;
    return &made->interface;
}

// For a product that has no cell loop in which to call the epilogue.
static void finish(const sb_space *space, const sb_epilogue *epilogue) {
    if (!epilogue)
        return;
    SB_EACH_THREAD (t, space->team)
        epilogue->call(epilogue->context, t, space->parts[t].owned);
}

static void linearize_tangent(sb_operator *k, const double *u, double load) {
    (void)load;
    sb_tangent_linearize(parts_of(k)->tangent, u);
}

static void apply_tangent(sb_operator *k, const sb_product *product) {
    sb_tangent_apply(parts_of(k)->tangent, product->src, product->dst, product->epilogue);
}

static void assemble_tangent(sb_operator *k, const double *u, sb_matrix *matrix) {
    (void)k;
    sb_matrix_assemble(matrix, u);
}

static void linearize_block(sb_operator *k, const double *u, double load) {
    (void)load;
    sb_mixed_tangent_linearize(parts_of(k)->block, u, parts_of(k)->schur_share);
}

static void apply_block(sb_operator *k, const sb_product *product) {
    sb_mixed_tangent_apply(parts_of(k)->block, product->pressure_rhs, product->src, product->dst);
    finish(k->space, product->epilogue);
}

static void assemble_block(sb_operator *k, const double *u, sb_matrix *matrix) {
    (void)u;
    sb_mixed_tangent_condense(parts_of(k)->block, matrix);
}

static void linearize_sum(sb_operator *k, const double *u, double load) {
    parts_of(k)->body->linearize(parts_of(k)->body, u, load);
    sb_face_load_linearize(parts_of(k)->face_load, u, load);
}

static void apply_sum(sb_operator *k, const sb_product *product) {
    sb_product of_body = *product;
    of_body.epilogue = NULL;
    parts_of(k)->body->apply(parts_of(k)->body, &of_body);
    sb_face_load_add_product(parts_of(k)->face_load, k->precision, product->src, product->dst);
    finish(k->space, product->epilogue);
}

static void assemble_sum(sb_operator *k, const double *u, sb_matrix *matrix) {
    parts_of(k)->body->assemble(parts_of(k)->body, u, matrix);
    sb_face_load_add_to_matrix(parts_of(k)->face_load, matrix);
}

static void linearize_matrix(sb_operator *k, const double *u, double load) {
    (void)load;
    sb_matrix_assemble(parts_of(k)->matrix, u);
}

static void apply_matrix(sb_operator *k, const sb_product *product) {
    sb_matrix_multiply(parts_of(k)->matrix, product->src, product->dst);
    finish(k->space, product->epilogue);
}

static const sb_operator TANGENT = {
    .linearize = linearize_tangent, .apply = apply_tangent, .assemble = assemble_tangent};
static const sb_operator BLOCK = {.linearize = linearize_block, .apply = apply_block, .assemble = assemble_block};
static const sb_operator SUM = {.linearize = linearize_sum, .apply = apply_sum, .assemble = assemble_sum};
static const sb_operator ASSEMBLED = {.linearize = linearize_matrix, .apply = apply_matrix};

sb_operator *sb_operator_create(const sb_space *space, sb_variant variant, sb_precision precision, double schur_share) {
    parts body = {.interface = space->pressure_modes > 0 ? BLOCK : TANGENT, .schur_share = schur_share};
    if (space->pressure_modes > 0)
        body.block = sb_mixed_tangent_create(space, precision);
    else
        body.tangent = sb_tangent_create(space, variant, precision);
    sb_operator *k = create(space, precision, body);
    sb_face_load *face_load = sb_face_load_create(space);
    return face_load ? create(space, precision, (parts){.interface = SUM, .body = k, .face_load = face_load}) : k;
}

double sb_operator_bytes(const sb_problem *problem, const sb_grid *grid, sb_variant variant, sb_precision precision) {
    return sb_pressure_dofs(problem, grid) > 0 ? sb_mixed_tangent_bytes(grid, precision)
                                               : sb_tangent_bytes(problem, grid, variant, precision);
}

sb_operator *sb_assembled_operator_create(sb_matrix *matrix) {
    return create(matrix->space, SB_DOUBLE, (parts){.interface = ASSEMBLED, .matrix = matrix});
}

void sb_operator_destroy(sb_operator *k) {
    if (k)
        k->destroy(k);
}

bool sb_tangent_suits_cg(const sb_problem *problem) {
    return problem->formulation == SB_FORMULATION_DISPLACEMENT && !sb_problem_has_face_load(problem);
}
