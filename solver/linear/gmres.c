#include "solver/linear/gmres.h"

#include <math.h>

#include "solver/space/multivector.h"
#include "solver/space/vector.h"

enum { M = SB_GMRES_RESTART };

// The least-squares problem of one cycle, min |e_1 - H y|, with H made triangular by Givens rotations.
typedef struct {
    int n;
    double columns[M][M + 1];
    double cosines[M], sines[M];
    double rhs[M + 1]; // its last entry is the residual
} least_squares;

static void rotate(double cosine, double sine, double pair[2]) {
    const double first = cosine * pair[0] + sine * pair[1];
    pair[1] = cosine * pair[1] - sine * pair[0];
    pair[0] = first;
}

// Takes in column n. False if H turns out singular, or is no number.
static bool add_column(least_squares *ls) {
    const int n = ls->n;
    double *column = ls->columns[n];
    for (int i = 0; i < n; i++)
        rotate(ls->cosines[i], ls->sines[i], column + i);
    const double length = hypot(column[n], column[n + 1]);
    if (!(length > 0) || !isfinite(length))
        return false;
    ls->cosines[n] = column[n] / length;
    ls->sines[n] = column[n + 1] / length;
    rotate(ls->cosines[n], ls->sines[n], column + n);
    rotate(ls->cosines[n], ls->sines[n], ls->rhs + n);
    ls->n++;
    return true;
}

static void back_substitute(const least_squares *ls, double scale, double y[M]) {
    for (int i = ls->n - 1; i >= 0; i--) {
        y[i] = scale * ls->rhs[i];
        for (int j = i + 1; j < ls->n; j++)
            y[i] -= ls->columns[j][i] * y[j];
        y[i] /= ls->columns[i][i];
    }
}

static void *vector_at(const sb_gmres *gmres, void **slot) {
    if (!*slot)
        *slot = sb_vector_create(gmres->space, gmres->precision);
    return *slot;
}

static void normalize(const sb_gmres *gmres, double norm, void *v) {
    if (norm > 0)
        sb_multivector_combine(gmres->space, gmres->precision, 0, NULL, NULL, 1 / norm, v);
}

// One step of Arnoldi's process, by classical Gram-Schmidt, which passes over the basis twice and sums once.
static bool extend(sb_gmres *gmres, least_squares *ls) {
    const sb_space *space = gmres->space;
    const int n = ls->n;
    double *column = ls->columns[n];
    void *w = vector_at(gmres, &gmres->v[n + 1]);
    gmres->step(gmres->context, gmres->v[n], vector_at(gmres, &gmres->z[n]), w);
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    sb_multivector_dots(space, gmres->precision, n + 1, gmres->v, w, column);
    double weights[M];
    for (int i = 0; i <= n; i++)
        weights[i] = -column[i];
    column[n + 1] = sb_multivector_combine(space, gmres->precision, n + 1, gmres->v, weights, 1, w);
    normalize(gmres, column[n + 1], w);
    return add_column(ls);
}

// v_0 = the cycle's residual, V (e_1 - H y), which holds however much orthogonality V has lost. Returns its norm.
static double form_residual(sb_gmres *gmres, const least_squares *ls) {
    double weights[M + 1] = {0};
    weights[ls->n] = ls->rhs[ls->n];
    for (int i = ls->n - 1; i >= 0; i--)
        rotate(ls->cosines[i], -ls->sines[i], weights + i);
    return sb_multivector_combine(gmres->space, gmres->precision, ls->n, gmres->v + 1, weights + 1, weights[0],
                                  gmres->v[0]);
}

sb_cg_result sb_gmres_solve(sb_gmres *gmres, const double *r, double *x, double tolerance, int max_iterations) {
    const sb_space *space = gmres->space;
    // Classical Gram-Schmidt loses orthogonality as the square of the gain, so a cycle ends at half of the digits.
    const double deepest = gmres->precision == SB_FLOAT ? 3e-4 : 1e-7;
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    const double initial = sb_vector_norm(space, r);
    sb_cg_result result = {.residual = initial};
    if (initial > tolerance)
        sb_vector_from_double(space, gmres->precision, 1 / initial, r, vector_at(gmres, &gmres->v[0]));
    while (result.outcome == SB_CG_CONVERGED && result.residual > tolerance) {
        const double target = fmax(deepest, tolerance / result.residual);
        least_squares ls = {.rhs = {1}};
        while (result.outcome == SB_CG_CONVERGED && ls.n < M && fabs(ls.rhs[ls.n]) > target) {
            if (result.iterations == max_iterations)
                result.outcome = SB_CG_TOO_SLOW;
            else if (extend(gmres, &ls))
                result.iterations++;
            else
                result.outcome = SB_CG_BAD_PRECONDITIONER;
        }
        double y[M];
        back_substitute(&ls, result.residual, y);
        sb_multivector_add(space, gmres->precision, ls.n, gmres->z, y, x);
        const double gain = form_residual(gmres, &ls);
        normalize(gmres, gain, gmres->v[0]);
        result.residual *= gain;
        result.digits = log10(initial / result.residual);
        if (result.outcome == SB_CG_CONVERGED && result.residual > tolerance && ls.n == M && gain > 0.98)
            result.outcome = SB_CG_TOO_SLOW;
    }
    return result;
}

void sb_gmres_clear(sb_gmres *gmres) {
    for (int i = 0; i <= M; i++) {
        sb_free_aligned(gmres->v[i]);
        gmres->v[i] = NULL;
    }
    for (int i = 0; i < M; i++) {
        sb_free_aligned(gmres->z[i]);
        gmres->z[i] = NULL;
    }
}
