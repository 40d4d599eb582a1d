// Tables of the specialisations. The references are weak, so that a build may leave some out (see `make help`).
#include "kernels/kernels.h"
#include "kernels/level_kernels.h"

// clang-format off
#define DEGREES(prefix, bits, each) \
    each(prefix##_p1_f##bits) each(prefix##_p2_f##bits) each(prefix##_p3_f##bits) each(prefix##_p4_f##bits) \
    each(prefix##_p5_f##bits) each(prefix##_p6_f##bits) each(prefix##_p7_f##bits) each(prefix##_p8_f##bits)
#define DECLARATOR(symbol) symbol __attribute__((weak)),
#define ADDRESS(symbol) &(symbol),

#define DECLARE(type, name) \
    extern type DEGREES(name##_2d, 64, DECLARATOR) DEGREES(name##_3d, 64, DECLARATOR) \
                DEGREES(name##_2d, 32, DECLARATOR) DEGREES(name##_3d, 32, DECLARATOR) name##_end;
// [precision][dim - 2][degree - 1]
#define TABLE(name) \
    {{{DEGREES(name##_2d, 64, ADDRESS)}, {DEGREES(name##_3d, 64, ADDRESS)}}, \
     {{DEGREES(name##_2d, 32, ADDRESS)}, {DEGREES(name##_3d, 32, ADDRESS)}}}

#define DECLARE_VARIANT(file, name, any_material) DECLARE(const sb_tangent_kernel, sb_tangent_##file)
#define VARIANT_ROW(file, name, any_material) {name, any_material, TABLE(sb_tangent_##file)},

SB_VARIANTS(DECLARE_VARIANT)
DECLARE(const sb_stage_kernels, sb_stages)
DECLARE(sb_residual_kernel, sb_residual)
DECLARE(sb_diagonal_kernel, sb_diagonal)
DECLARE(sb_cell_matrix_kernel, sb_cell_matrix)

static const struct {
    const char *name;
    bool any_material;
    const sb_tangent_kernel *kernels[2][2][SB_MAX_DEGREE];
} variants[] = {SB_VARIANTS(VARIANT_ROW)};
// clang-format on

const char *sb_variant_name(sb_variant variant) {
    return variant == SB_VARIANT_AUTO ? "auto" : variants[variant].name;
}

bool sb_variant_takes_any_material(sb_variant variant) {
    return variants[variant].any_material;
}

const sb_tangent_kernel *sb_tangent_kernel_find(sb_variant variant, int dim, int degree, sb_precision precision) {
    return variants[variant].kernels[precision][dim - 2][degree - 1];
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

const sb_level_kernels *sb_level_kernels_find(int dim, sb_precision precision) {
    extern const sb_level_kernels sb_level_2d_f64, sb_level_3d_f64, sb_level_2d_f32, sb_level_3d_f32;
    static const sb_level_kernels *const table[2][2] = {{&sb_level_2d_f64, &sb_level_3d_f64},
                                                        {&sb_level_2d_f32, &sb_level_3d_f32}};
    return table[precision][dim - 2];
}

#define DECLARE_LAW(name) extern const sb_law_info *const sb_law_info_##name##_3d_f64;
#define LAW_ADDRESS(name) &sb_law_info_##name##_3d_f64,
SB_LAWS(DECLARE_LAW)

const sb_law_info *sb_law_describe(sb_law law) {
    static const sb_law_info *const *const table[] = {SB_LAWS(LAW_ADDRESS)};
    return *table[law];
}

void sb_material_respond(const sb_material *material, int dim, int points, double h[][3][3], sb_response *responses) {
    extern void sb_respond_2d_f64(const sb_material *, int, double[][3][3], sb_response *);
    extern void sb_respond_3d_f64(const sb_material *, int, double[][3][3], sb_response *);
    (dim == 2 ? sb_respond_2d_f64 : sb_respond_3d_f64)(material, points, h, responses);
}
