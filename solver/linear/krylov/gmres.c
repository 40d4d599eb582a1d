#include <math.h>

#include "solver/linear/krylov/krylov.h"
#include "solver/space/multivector.h"
#include "solver/space/vector.h"

enum { M = SB_LONGEST_RESTART };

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

// The bases V and Z = M^-1 V.
typedef struct {
    const sb_krylov *system;
    const sb_space *space;
    sb_precision precision;
    void **v, **z;
} bases;

static void *vector_at(const bases *gmres, void **slot) {
    if (!*slot)
        *slot = sb_vector_create(gmres->space, gmres->precision);
    return *slot;
}

static void normalize(const bases *gmres, double norm, void *v) {
    if (norm > 0)
        sb_multivector_combine(gmres->space, gmres->precision, 0, NULL, NULL, 1 / norm, v);
}

// One step of Arnoldi's process, by classical Gram-Schmidt, which passes over the basis twice and sums once.
static bool extend(bases *gmres, least_squares *ls) {
    const sb_space *space = gmres->space;
    const int n = ls->n;
    double *column = ls->columns[n];
    void *w = vector_at(gmres, &gmres->v[n + 1]);
    sb_precondition_and_apply(gmres->system->m, gmres->system->k, gmres->v[n], vector_at(gmres, &gmres->z[n]), w);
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
static double form_residual(bases *gmres, const least_squares *ls) {
    double weights[M + 1] = {0};
    weights[ls->n] = ls->rhs[ls->n];
    for (int i = ls->n - 1; i >= 0; i--)
        rotate(ls->cosines[i], -ls->sines[i], weights + i);
    return sb_multivector_combine(gmres->space, gmres->precision, ls->n, gmres->v + 1, weights + 1, weights[0],
                                  gmres->v[0]);
}

double sb_krylov_curvature(const sb_space *space, const double *x, const double *r) {
    return sb_vector_field_dot(space, SB_DISPLACEMENT, x, r) - sb_vector_field_dot(space, SB_PRESSURE, x, r);
}

sb_krylov_result sb_gmres_solve(const sb_krylov *system, const double *r, double *x) {
    const sb_space *space = system->k->space;
    const double tolerance = system->tolerance;
    bases *gmres = &(bases){
        .system = system,
        .space = space,
        .precision = system->k->precision,
        .v = system->work,
        .z = system->work + system->restart + 1,
    };
    // Classical Gram-Schmidt loses orthogonality as the square of the gain, so a cycle ends at half of the digits.
    const double deepest = gmres->precision == SB_FLOAT ? 3e-4 : 1e-7;
    sb_profile_enter(space->profile, SB_PHASE_DOT, 0);
    sb_vector_zero(space, SB_DOUBLE, x);
    const double initial = sb_vector_norm(space, r);
    sb_krylov_result result = {.residual = initial};
    if (!isfinite(initial))
        result.outcome = SB_KRYLOV_BAD_PRECONDITIONER;
    if (initial > tolerance)
        sb_vector_from_double(space, gmres->precision, 1 / initial, r, vector_at(gmres, &gmres->v[0]));
    while (result.outcome == SB_KRYLOV_CONVERGED && result.residual > tolerance) {
        const double target = fmax(deepest, tolerance / result.residual);
        least_squares ls = {.rhs = {1}};
        while (result.outcome == SB_KRYLOV_CONVERGED && ls.n < system->restart && fabs(ls.rhs[ls.n]) > target) {
            if (result.iterations >= system->max_iterations)
                result.outcome = SB_KRYLOV_TOO_SLOW;
            else if (extend(gmres, &ls))
                result.iterations++;
            else
                result.outcome = SB_KRYLOV_BAD_PRECONDITIONER;
        }
        double y[M];
        back_substitute(&ls, result.residual, y);
        sb_multivector_add(space, gmres->precision, ls.n, gmres->z, y, x);
        const double gain = form_residual(gmres, &ls);
        normalize(gmres, gain, gmres->v[0]);
        result.residual *= gain;
        // The last cosine has the sign of det H, whose eigenvalues are those of K M^-1 once the cycle has gained much.
        result.indefinite |= ls.n > 0 && ls.cosines[ls.n - 1] < 0 && gain < 0.03;
        result.digits = log10(initial / result.residual);
        if (result.outcome == SB_KRYLOV_CONVERGED && result.residual > tolerance && ls.n == system->restart &&
            gain > 0.98)
            result.outcome = SB_KRYLOV_TOO_SLOW;
    }
    result.curvature = sb_krylov_curvature(space, x, r);
    return result;
}
