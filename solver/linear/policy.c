#include "solver/linear/policy.h"

#include <limits.h>
#include <math.h>

#include "solver/space/vector.h"

// The iterations that a solve gets at first. Multigrid needs tens on the problems that suit it. Another solver was
// chosen by name, and some need hundreds, so they get more.
enum { SHORT_LIMIT = 200, LONG_LIMIT = 2000 };
// A solve is slow if it takes SLOWDOWN times the iterations that were needed before for as many digits, and SLACK more.
enum { SLOWDOWN = 3, SLACK = 10 };
// A solve that has not halved its residual in so many iterations stagnates.
enum { STAGNANT_AFTER = 8000 };
// In the time that an iteration takes for each DoF, the direct solver does about this many flops, or assembles and
// hands over this many entries of the matrix.
static const double FLOPS_PER_ITERATION = 1000;
static const double ENTRIES_PER_ITERATION = 1;

// This multiple of its diagonal makes any tangent diagonally dominant.
static const double LARGEST_SHIFT = 1e3;

// Beyond these drifts, an old operator loses more iterations than a new one costs: a stiff part that has turned no
// longer moves freely in it. A diagonal changes far less with such a turn.
static const double LEVEL_DRIFT = 0.007;
static const double COARSE_DRIFT = 0.02;
static const double DIAGONAL_DRIFT = 0.05;
static const double AMG_DRIFT = 0.05;
// Where rubber is strained most, old eigenvalues make the smoother diverge. CG then breaks down, and gets new ones at
// once. GMRES would only slow down or stagnate, so it gets them beyond this drift.
static const double GMRES_EIGENVALUE_DRIFT = 0.015;

// A solve in float that takes longer is ill-conditioned, and loses too much when Newton starts it anew.
enum { FLOAT_ITERATIONS = 120 };
// The most that rounding to float may add to a solution, relative and in the energy norm.
static const double TOLERATED_NOISE = 0.1;

sb_policy *sb_policy_create(const sb_space *space, const sb_settings *settings) {
    sb_policy *policy = sb_alloc(1, sizeof *policy);
    policy->linear = sb_linear_create(space, settings);
    policy->drift = sb_drift_create(space);
    policy->lowest_rate = INFINITY;
    policy->iteration_limit = settings->escalate && settings->solver == SB_SOLVER_GMG ? SHORT_LIMIT : LONG_LIMIT;
    return policy;
}

void sb_policy_destroy(sb_policy *policy) {
    sb_linear_destroy(policy->linear);
    sb_drift_destroy(policy->drift);
    free(policy->remedy);
    free(policy);
}

// ---- Renewal

// Far from equilibrium the tangent may be indefinite on some level. That of the undeformed body never is.
static void update_undeformed(sb_policy *policy) {
    policy->work.updates++;
    policy->age = sb_linear_update_undeformed(policy->linear) ? SB_UNDEFORMED : SB_UNUSABLE;
    policy->was_undeformed = true;
}

static void update(sb_policy *policy, sb_update_depth depth) {
    policy->work.updates++;
    policy->age = depth == SB_UPDATE_EIGENVALUES ? SB_NEW : SB_NEW_OPERATORS;
    policy->was_undeformed = false;
    if (!sb_linear_update(policy->linear, depth))
        update_undeformed(policy);
    policy->best_rate = INFINITY;
    sb_drift_mark(policy->drift, policy->linear->u);
    if (depth >= SB_UPDATE_DIAGONALS)
        policy->diagonal_drift = 0;
}

// The dearer a renewal is beside a cycle, the more drift it must wait for.
static double drift_limit(const sb_linear *linear) {
    if (!sb_solver_is_matrix_free(linear->settings.solver) || linear->settings.solver == SB_SOLVER_PMG_AMG)
        return AMG_DRIFT;
    sb_level_info levels[SB_MAX_LEVELS];
    const char *coarse_solver;
    int count = linear->iterative->describe(linear->iterative, levels, &coarse_solver);
    while (levels[count - 1].cells == 0) // the background levels are made from the matrix of the last with cells
        count--;
    const bool mostly_coarse = levels[count - 1].dofs > levels[0].dofs / 3;
    return mostly_coarse ? COARSE_DRIFT : LEVEL_DRIFT;
}

bool sb_policy_prepare(sb_policy *policy) {
    const sb_linear *linear = policy->linear;
    if (linear->direct)
        return true;
    const bool reusable = linear->settings.reuse && policy->age != SB_UNUSABLE;
    const double drift = reusable ? sb_drift_measure(policy->drift, linear->u) : 0;
    if (!reusable || (linear->method == sb_gmres_solve && drift > GMRES_EIGENVALUE_DRIFT)) {
        update(policy, SB_UPDATE_EIGENVALUES);
    } else if (drift > drift_limit(linear)) {
        policy->diagonal_drift += drift;
        const bool diagonals = policy->diagonal_drift > DIAGONAL_DRIFT || policy->was_undeformed;
        update(policy, diagonals ? SB_UPDATE_DIAGONALS : SB_UPDATE_OPERATORS);
    } else {
        policy->age = SB_OLD;
    }
    sb_linear_tangent(policy->linear);
    return policy->age != SB_UNUSABLE;
}

// ---- The remedies. Each returns whether it was at hand, and has changed something.

typedef struct {
    double lost;        // linear iterations
    const char *reason; // in the user's words
} incident;

typedef bool remedy(sb_policy *policy, incident what);

static bool renew(sb_policy *policy, incident what) {
    (void)what;
    if (policy->linear->direct || (policy->age != SB_OLD && policy->age != SB_NEW_OPERATORS))
        return false;
    update(policy, SB_UPDATE_EIGENVALUES);
    return true;
}

static bool use_undeformed(sb_policy *policy, incident what) {
    (void)what;
    if (policy->linear->direct || policy->age != SB_NEW)
        return false;
    update_undeformed(policy);
    return true;
}

static bool use_exact_levels(sb_policy *policy, incident what) {
    (void)what;
    if (policy->linear->direct || !sb_linear_use_exact_levels(policy->linear))
        return false;
    policy->work.exact_levels = true;
    update(policy, SB_UPDATE_EIGENVALUES);
    return true;
}

static bool use_double(sb_policy *policy, incident what) {
    (void)what;
    return policy->linear->k->precision == SB_FLOAT && sb_linear_use_double(policy->linear);
}

// The direct solver takes over once the trouble has cost as much as one factorization would, if that fits.
static bool use_direct(sb_policy *policy, incident what) {
    sb_linear *linear = policy->linear;
    if (!linear->settings.escalate || linear->direct || what.lost < SHORT_LIMIT || !(what.lost >= policy->direct_cost))
        return false;
    sb_profile_enter(linear->space->profile, SB_PHASE_SETUP, 0);
    sb_direct *direct = sb_direct_create(linear->space, &policy->no_direct);
    const double work = direct ? sb_factorization_cost(direct->factorization).flops / FLOPS_PER_ITERATION : NAN;
    policy->direct_cost =
        (work + sb_matrix_entries(&linear->space->grid) / ENTRIES_PER_ITERATION) / linear->space->global_dofs;
    if (!(what.lost >= policy->direct_cost)) {
        sb_direct_destroy(direct);
        return false;
    }
    sb_linear_use_direct(linear, direct);
    policy->work.escalation = what.reason;
    if (policy->on_escalation)
        policy->on_escalation(policy->context, what.reason);
    return true;
}

// One hard tangent should not make the rest of the solve pay for factorizations.
static bool use_iterative(sb_policy *policy, incident what) {
    (void)what;
    if (!policy->linear->direct || policy->attempted > policy->attempts * policy->direct_cost / 4)
        return false;
    sb_linear_use_direct(policy->linear, NULL);
    policy->age = SB_UNUSABLE;
    policy->overrun = 0;
    return true;
}

// A solve of that many iterations is too ill-conditioned for float.
static bool raise_limit(sb_policy *policy, incident what) {
    policy->iteration_limit = SB_MIN(2 * policy->iteration_limit, 1 << 29);
    use_double(policy, what);
    return true;
}

// The preconditioner may stem from an iterate that went astray, and float may have led there.
static bool start_afresh(sb_policy *policy, incident what) {
    policy->age = SB_UNUSABLE;
    use_double(policy, what);
    return true;
}

// ---- The policy

static const char TOO_SLOW[] = "the iterative solver converges too slowly";
static const char NOT_DEFINITE[] = "the tangent is not positive definite";

static const struct {
    remedy *remedies[4]; // in the order in which they are tried
    const char *reason;  // for a change to the direct solver
} POLICY[] = {
    // An old preconditioner takes three times the iterations that it used to.
    [SB_OUTDATED_PRECONDITIONER] = {.remedies = {renew}},
    // So does a new one. Bending may have warped the cells more than cellwise levels can follow.
    [SB_SLOW_LEVELS] = {.remedies = {use_exact_levels}},
    // The preconditioner is not positive definite, or gives no numbers.
    [SB_BREAKDOWN] = {.remedies = {renew, use_undeformed, use_double, use_direct}, .reason = NOT_DEFINITE},
    // The residual no longer falls.
    [SB_STAGNATION] = {.remedies = {renew, use_exact_levels, use_double, use_direct}, .reason = TOO_SLOW},
    // The residual still falls at the iteration limit.
    [SB_ITERATION_LIMIT] = {.remedies = {use_direct, use_exact_levels, raise_limit}, .reason = TOO_SLOW},
    // CG meets negative curvature, and exact Newton needs the solution all the same.
    [SB_INDEFINITE_TANGENT] = {.remedies = {use_direct}, .reason = NOT_DEFINITE},
    // In float, a solve is ill-conditioned or indefinite, its solution has too much round-off, or Newton is slow.
    [SB_TOO_FEW_DIGITS] = {.remedies = {use_double}},
    // A load step has failed, and a shorter one follows.
    [SB_FAILED_STEP] = {.remedies = {start_afresh}},
    // Newton stalls in a step that cannot be shortened. Only a factorization is sure to find the way downhill.
    [SB_STALLED_NEWTON] = {.remedies = {use_direct}, .reason = "Newton stalls on inexact solves"},
    // A load step has ended under the direct solver, and the iterative one has mostly been far cheaper.
    [SB_FINISHED_STEP] = {.remedies = {use_iterative}},
};

bool sb_policy_remedy(sb_policy *policy, sb_trouble trouble, double lost) {
    const incident what = {.lost = lost, .reason = POLICY[trouble].reason};
    remedy *const *remedies = POLICY[trouble].remedies;
    for (int r = 0; r < SB_LENGTH(POLICY[trouble].remedies) && remedies[r]; r++)
        if (remedies[r](policy, what))
            return true;
    return false;
}

// ---- A solve under that policy

// Newton's own step leads to the nearest equilibrium, stable or not. So where the tangent is indefinite, the way
// downhill is the step of a shifted one. Under a face load the symmetric part M, which alone is factored, may be
// indefinite in a stable state. The sign of det K = det (K M^-1) det M then decides.
static sb_krylov_result solve_directly(sb_policy *policy, const double *r, double *x, sb_request request, int limit) {
    sb_linear *linear = policy->linear;
    sb_factorization *factorization = linear->direct->factorization;
    const int before = sb_factorization_cost(factorization).updates;
    const bool exact = linear->settings.exact_newton;
    const sb_definiteness definiteness = sb_linear_factor(linear);
    sb_krylov_result result = {.outcome = SB_KRYLOV_BAD_PRECONDITIONER, .indefinite = definiteness == SB_INDEFINITE};
    if (definiteness == SB_POSITIVE_DEFINITE ||
        (definiteness == SB_INDEFINITE && (exact || sb_problem_has_face_load(linear->space->problem)))) {
        const double tolerance = fmin(request.tolerance, linear->settings.linear_tolerance * request.norm);
        result = sb_linear_solve(linear, r, x, tolerance, limit);
        result.indefinite ^= sb_factorization_cost(factorization).negative_pivots % 2;
    }
    const bool unstable = result.indefinite && !exact;
    if (unstable && !request.must_descend)
        result.outcome = SB_KRYLOV_NEGATIVE_CURVATURE;
    else if ((unstable || definiteness == SB_SINGULAR) && sb_factorization_update_shifted(factorization, LARGEST_SHIFT))
        result = sb_linear_precondition(linear, r, x);
    policy->work.factorizations += sb_factorization_cost(factorization).updates - before;
    return result;
}

static sb_krylov_result attempt(sb_policy *policy, const double *r, double *x, sb_request request, int limit) {
    if (policy->linear->direct)
        return solve_directly(policy, r, x, request, limit);
    if (policy->age == SB_UNUSABLE)
        return (sb_krylov_result){.outcome = SB_KRYLOV_BAD_PRECONDITIONER};
    if (policy->age == SB_OLD)
        limit = (int)fmin(limit,
                          SLACK + SLOWDOWN * policy->best_rate * fmax(log10(request.norm / request.tolerance) + 1, 1));
    const sb_krylov_result result = sb_linear_solve(policy->linear, r, x, request.tolerance, limit);
    policy->attempts++;
    policy->attempted += result.iterations;
    if (result.digits >= 1) {
        policy->best_rate = fmin(policy->best_rate, result.iterations / result.digits);
        policy->lowest_rate = fmin(policy->lowest_rate, policy->best_rate);
    }
    return result;
}

// Of an attempt that did not reach the tolerance within `limit` iterations.
static sb_trouble diagnose(const sb_policy *policy, const sb_krylov_result *result, double norm, int limit) {
    if (result->outcome != SB_KRYLOV_TOO_SLOW)
        return result->outcome == SB_KRYLOV_NEGATIVE_CURVATURE ? SB_INDEFINITE_TANGENT : SB_BREAKDOWN;
    if (policy->linear->direct)
        return SB_STAGNATION;
    if (result->iterations < limit)
        return policy->age == SB_OLD ? SB_OUTDATED_PRECONDITIONER : SB_STAGNATION;
    const bool gained = result->digits > 0.3 || result->residual < norm / 2;
    return gained || policy->iteration_limit < STAGNANT_AFTER ? SB_ITERATION_LIMIT : SB_STAGNATION;
}

static bool has_too_few_digits(const sb_policy *policy, const double *x, const sb_krylov_result *result) {
    const sb_preconditioner *m = policy->linear->iterative;
    return policy->linear->k->precision == SB_FLOAT &&
           (result->iterations > FLOAT_ITERATIONS ||
            !(m->noise(m, x).energy <= pow(TOLERATED_NOISE, 2) * fabs(result->curvature)));
}

static bool has_slow_levels(const sb_policy *policy, const sb_krylov_result *result) {
    return (policy->age == SB_NEW || policy->age == SB_NEW_OPERATORS) && result->outcome == SB_KRYLOV_CONVERGED &&
           result->iterations > SLACK + SLOWDOWN * policy->lowest_rate * fmax(result->digits, 1);
}

static const char *not_converging(const sb_policy *policy) {
    return policy->linear->method == sb_cg_solve ? "CG does not converge" : "GMRES does not converge";
}

static sb_failure explain(sb_policy *policy, sb_trouble trouble) {
    sb_failure failure = {.cause = trouble == SB_STAGNATION ? not_converging(policy) : NOT_DEFINITE,
                          .blame = SB_BLAME_STATE};
    if (policy->linear->direct) {
        failure.cause = "the tangent is singular to working precision";
        failure.remedy =
            "Check that every part is held, and that no cells or moduli differ by many orders of magnitude";
    } else if (!policy->linear->settings.escalate) {
        failure.remedy = "Let it change to a direct solver, with solve --escalate on";
    } else {
        free(policy->remedy);
        policy->remedy = sb_format("Take more nodes or a coarser mesh, since %s. Rubber needs formulation = mixed",
                                   policy->no_direct.message);
        failure.remedy = policy->remedy;
    }
    return failure;
}

sb_failure sb_policy_solve(sb_policy *policy, const double *r, double *x, sb_request request,
                           sb_krylov_result *result) {
    const sb_settings *settings = &policy->linear->settings;
    const int cap = settings->max_cg_iterations > 0 ? settings->max_cg_iterations : INT_MAX;
    policy->work.solves++;
    for (int spent = 0;; spent = result->iterations) {
        const int limit = SB_MIN(policy->iteration_limit, cap - spent);
        const sb_krylov_result last = attempt(policy, r, x, request, limit);
        policy->work.iterations += last.iterations;
        *result = last;
        result->iterations += spent;
        if (last.indefinite && result->iterations < cap && sb_policy_remedy(policy, SB_TOO_FEW_DIGITS, 0))
            continue; // the round-off of float can make a slender body seem indefinite
        const bool descends = last.outcome == SB_KRYLOV_NEGATIVE_CURVATURE && !settings->exact_newton;
        if (last.outcome == SB_KRYLOV_CONVERGED || descends) {
            if (has_too_few_digits(policy, x, &last))
                sb_policy_remedy(policy, SB_TOO_FEW_DIGITS, 0);
            if (has_slow_levels(policy, &last))
                sb_policy_remedy(policy, SB_SLOW_LEVELS, 0);
            return (sb_failure){0};
        }
        if (result->iterations >= cap)
            return (sb_failure){.cause = not_converging(policy),
                                .remedy = "Raise --max-cg-iterations, or leave it out",
                                .blame = SB_BLAME_STATE};
        const sb_trouble trouble = diagnose(policy, &last, request.norm, limit);
        if (trouble == SB_ITERATION_LIMIT)
            policy->overrun += last.iterations;
        if (!sb_policy_remedy(policy, trouble, trouble == SB_ITERATION_LIMIT ? policy->overrun : INFINITY))
            return explain(policy, trouble);
        if (trouble == SB_ITERATION_LIMIT && !policy->linear->direct && !request.must_converge)
            return (sb_failure){0};
    }
}

// Random forces have a share of about 1 / sqrt(n) in each of the n modes. A solve that gets well below that share has
// met every mode, and so any with a negative eigenvalue.
sb_stability sb_policy_stability(sb_policy *policy, double *r, double *x) {
    const sb_space *space = policy->linear->space;
    sb_policy_prepare(policy);
    sb_vector_zero(space, SB_DOUBLE, r);
    sb_vector_noise(space, SB_DOUBLE, 1, r);
    const double norm = sb_vector_norm(space, r);
    const sb_request request = {.norm = norm, .tolerance = 0.1 * norm / sqrt(space->global_dofs)};
    sb_krylov_result result;
    for (bool again = true; again;) {
        result = attempt(policy, r, x, request, policy->iteration_limit);
        policy->work.stability_iterations += result.iterations;
        if (result.indefinite) // the round-off of float can make a slender body seem so
            again = use_double(policy, (incident){0});
        else
            again = result.outcome != SB_KRYLOV_CONVERGED &&
                    (renew(policy, (incident){0}) || use_undeformed(policy, (incident){0}));
    }
    if (result.indefinite)
        return SB_UNSTABLE;
    return result.outcome == SB_KRYLOV_CONVERGED ? SB_STABLE : SB_STABILITY_UNKNOWN;
}
