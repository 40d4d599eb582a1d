// Looks the mixed formulation's kernels up.
#include "kernels/dispatch.h"
#include "kernels/mixed/mixed.h"

// clang-format off
DECLARE(sb_mixed_residual_kernel, sb_mixed_residual)
DECLARE(const sb_mixed_tangent_kernel, sb_mixed_tangent)
// clang-format on

sb_mixed_residual_kernel *sb_mixed_residual_kernel_find(int dim, int degree) {
    static sb_mixed_residual_kernel *const table[2][2][SB_MAX_DEGREE] = TABLE(sb_mixed_residual);
    return table[SB_DOUBLE][dim - 2][degree - 1];
}

const sb_mixed_tangent_kernel *sb_mixed_tangent_kernel_find(int dim, int degree, sb_precision precision) {
    static const sb_mixed_tangent_kernel *const table[2][2][SB_MAX_DEGREE] = TABLE(sb_mixed_tangent);
    return table[precision][dim - 2][degree - 1];
}
