// Looks the kernels up.
#include "kernels/dispatch.h"

#include "kernels/kernels.h"
#include "kernels/level/level_kernels.h"
#include "kernels/level/sparse_kernels.h"

// clang-format off
#define DECLARE_TANGENT(file, variant, laws) DECLARE(const sb_tangent_kernel, sb_tangent_##file)
#define TANGENT_ROW(file, variant, laws) {SB_VARIANT_##variant, laws, TABLE(sb_tangent_##file)},
#define VARIANT_NAME(id, name) name,

SB_TANGENT_KERNELS(DECLARE_TANGENT)
DECLARE(const sb_tangent_kernel, sb_tangent_cellwise)
DECLARE(const sb_stage_kernels, sb_stages)
DECLARE(sb_residual_kernel, sb_residual)
DECLARE(sb_diagonal_kernel, sb_diagonal)
DECLARE(sb_cell_matrix_kernel, sb_cell_matrix)
DECLARE(sb_cell_flops, sb_residual_flops)
DECLARE(sb_cell_flops, sb_diagonal_flops)
DECLARE(sb_cell_flops, sb_cell_matrix_flops)

typedef struct {
    sb_variant variant;
    sb_law_class laws;
    const sb_tangent_kernel *kernels[2][2][SB_MAX_DEGREE];
} tangent_row;

static const tangent_row tangents[] = {SB_TANGENT_KERNELS(TANGENT_ROW) TANGENT_ROW(cellwise, cellwise, SB_CLASS_ANY)};
// clang-format on

const char *sb_variant_name(sb_variant variant) {
    static const char *const names[] = {SB_VARIANTS(VARIANT_NAME)[SB_VARIANT_cellwise] = "cellwise"};
    return variant == SB_VARIANT_AUTO ? "auto" : names[variant];
}

static const tangent_row *find_row(sb_variant variant, sb_law_class laws) {
    for (int r = 0; r < SB_LENGTH(tangents); r++)
        if (tangents[r].variant == variant && tangents[r].laws >= laws)
            return &tangents[r];
    return NULL;
}

bool sb_variant_takes(sb_variant variant, sb_law_class laws) {
    return find_row(variant, laws) != NULL;
}

const sb_tangent_kernel *sb_tangent_kernel_find(sb_variant variant, sb_law_class laws, int dim, int degree,
                                                sb_precision precision) {
    const tangent_row *row = find_row(variant, laws);
    return row ? row->kernels[precision][dim - 2][degree - 1] : NULL;
}

const sb_stage_kernels *sb_stage_kernels_find(int dim, int degree) {
    static const sb_stage_kernels *const table[2][2][SB_MAX_DEGREE] = TABLE(sb_stages);
    return table[SB_DOUBLE][dim - 2][degree - 1];
}

sb_residual_kernel *sb_residual_kernel_find(int dim, int degree) {
    static sb_residual_kernel *const table[2][2][SB_MAX_DEGREE] = TABLE(sb_residual);
    return table[SB_DOUBLE][dim - 2][degree - 1];
}

sb_diagonal_kernel *sb_diagonal_kernel_find(int dim, int degree, sb_precision precision) {
    static sb_diagonal_kernel *const table[2][2][SB_MAX_DEGREE] = TABLE(sb_diagonal);
    return table[precision][dim - 2][degree - 1];
}

sb_cell_matrix_kernel *sb_cell_matrix_kernel_find(int dim, int degree) {
    static sb_cell_matrix_kernel *const table[2][2][SB_MAX_DEGREE] = TABLE(sb_cell_matrix);
    return table[SB_DOUBLE][dim - 2][degree - 1];
}

sb_cell_flops *sb_residual_flops_find(int dim, int degree) {
    static sb_cell_flops *const table[2][2][SB_MAX_DEGREE] = TABLE(sb_residual_flops);
    return table[SB_DOUBLE][dim - 2][degree - 1];
}

sb_cell_flops *sb_diagonal_flops_find(int dim, int degree, sb_precision precision) {
    static sb_cell_flops *const table[2][2][SB_MAX_DEGREE] = TABLE(sb_diagonal_flops);
    return table[precision][dim - 2][degree - 1];
}

sb_cell_flops *sb_cell_matrix_flops_find(int dim, int degree) {
    static sb_cell_flops *const table[2][2][SB_MAX_DEGREE] = TABLE(sb_cell_matrix_flops);
    return table[SB_DOUBLE][dim - 2][degree - 1];
}

const sb_level_kernels *sb_level_kernels_find(int dim, sb_precision precision) {
    extern const sb_level_kernels sb_level_2d_f64, sb_level_3d_f64, sb_level_2d_f32, sb_level_3d_f32;
    static const sb_level_kernels *const table[2][2] = {{&sb_level_2d_f64, &sb_level_3d_f64},
                                                        {&sb_level_2d_f32, &sb_level_3d_f32}};
    return table[precision][dim - 2];
}

const sb_sparse_kernels *sb_sparse_kernels_find(int dim, sb_precision precision) {
    extern const sb_sparse_kernels sb_sparse_2d_f64, sb_sparse_3d_f64, sb_sparse_2d_f32, sb_sparse_3d_f32;
    static const sb_sparse_kernels *const table[2][2] = {{&sb_sparse_2d_f64, &sb_sparse_3d_f64},
                                                         {&sb_sparse_2d_f32, &sb_sparse_3d_f32}};
    return table[precision][dim - 2];
}
