#include "kernels/mixed/point.h"

#include "kernels/mixed/mixed.h"

// A step this small leaves an error of round-off.
static const real LAST_STEP = SB_BITS == 64 ? 1e-8 : 2e-4;
enum { MAX_STEPS = 40 };

// While theta is sought, the point's kinematics have it in the place of J.
typedef struct {
    vec j_minus_1, log_j;
    vec rest; // p0
} volume_change;

INLINE vec at_least(vec low, vec x) {
    return blend(WHERE(x < low), low, x);
}

INLINE vec at_most(vec high, vec x) {
    return blend(WHERE(x > high), high, x);
}

INLINE bool any(vec_bits mask) {
    real_bits bits = 0;
    for (int lane = 0; lane < LANES; lane++)
        bits |= LANE(mask, lane);
    return bits != 0;
}

INLINE void set_theta(vec theta_minus_1, point_state *point) {
    point->strain.j_minus_1 = theta_minus_1;
    point->strain.log_j = vec_log1p(theta_minus_1);
}

// D = psi_theta,theta + kappa0 / theta, from the derivatives by ln theta.
INLINE vec volume_stiffness(vec kappa0, const point_state *point) {
    const vec theta = 1 + point->strain.j_minus_1;
    const vec curvature = point->psi.second[sb_pair(SB_LOG_J, SB_LOG_J)] - point->psi.first[SB_LOG_J];
    return (curvature / theta + kappa0) / theta;
}

// Newton's method for psi_theta + kappa0 ln(theta / J) = p0 + p, from the answer at small strain. No step more than
// halves or doubles theta. Leaves the derivatives from just before the last step, and marks the lanes that failed.
static void find_theta(const cell_state *cell, int n, const vec pressures[], volume_change volumes[],
                       point_state points[], vec_bits failed[]) {
    const vec mu = cell->moduli[SB_MU];
    const vec kappa0 = SB_PRIMAL_BULK * mu;
    for (int q = 0; q < n; q++) {
        const vec j_minus_1 = volumes[q].j_minus_1;
        const vec linear = (pressures[q] + kappa0 * j_minus_1) / (kappa0 + mu + cell->moduli[SB_LAMBDA]);
        const vec bound = 2 * vec_abs(j_minus_1) + (real)0.05;
        set_theta(at_least(at_least(broadcast((real)-0.5), -bound), at_most(bound, linear)), &points[q]);
    }
    bool unconverged = true;
    for (int iteration = 0; unconverged && iteration < MAX_STEPS; iteration++) {
        points_differentiate(cell, NEEDS_DERIVATIVES, n, points);
        unconverged = false;
        for (int q = 0; q < n; q++) {
            const derivatives *psi = &points[q].psi;
            const kinematics *strain = &points[q].strain;
            const vec theta = 1 + strain->j_minus_1;
            if (iteration == 0)
                volumes[q].rest = psi->first[SB_LOG_J] - psi->change[SB_LOG_J];
            const vec excess = (psi->change[SB_LOG_J] - volumes[q].rest * strain->j_minus_1) / theta +
                               kappa0 * (strain->log_j - volumes[q].log_j) - pressures[q];
            const vec slope = at_least(kappa0 / (4 * theta), volume_stiffness(kappa0, &points[q]));
            const vec step = at_least(-theta / 2, at_most(theta, -excess / slope));
            failed[q] = WHERE(vec_abs(step) > LAST_STEP * theta);
            unconverged |= any(failed[q]);
            set_theta(strain->j_minus_1 + step, &points[q]);
        }
    }
}

// With v = (kappa0, -psi_a,theta), theta changes by (dp + v . d(ln J, I_a)) / D. That takes v x v / D from the second
// derivatives, and gives the coupling J I - v_a t_a / D.
INLINE void condense_theta(const cell_state *cell, vec j, vec total_pressure, point_state *point,
                           mixed_response *response) {
    const int invariants = cell->materials.invariants;
    const vec kappa0 = SB_PRIMAL_BULK * cell->moduli[SB_MU];
    derivatives *psi = &point->psi;
    response->compliance = 1 / volume_stiffness(kappa0, point);
    vec v[SB_INVARIANTS] = {kappa0};
    for (int a = SB_I1; a < invariants; a++) {
        v[a] = -psi->second[sb_pair(a, SB_LOG_J)] / (1 + point->strain.j_minus_1);
        psi->second[sb_pair(a, SB_LOG_J)] = broadcast(0);
    }
    psi->second[sb_pair(SB_LOG_J, SB_LOG_J)] = j * (total_pressure + kappa0);
    UNROLLED (s, SYM)
        response->coupling[s] = s < DIM ? j : broadcast(0);
    UNROLLED (a, SB_INVARIANTS) {
        if (a >= invariants)
            continue;
        const vec share = v[a] * response->compliance;
        UNROLLED (b, a + 1)
            psi->second[sb_pair(a, b)] -= share * v[b];
        symmetric t = {0};
        if (a != SB_LOG_J)
            invariant_tensor(&cell->materials, &point->strain, a, t);
        UNROLLED (s, SYM)
            response->coupling[s] -= share * (s < DIM ? t[s] + isotropic_at_rest(a) : t[s]);
    }
}

static void differentiate_at_theta(const cell_state *cell, point_needs needs, int n, const vec pressures[],
                                   point_state points[], mixed_response responses[]) {
    const vec kappa0 = SB_PRIMAL_BULK * cell->moduli[SB_MU];
    volume_change volumes[POINTS_AT_ONCE];
    vec_bits failed[POINTS_AT_ONCE];
    for (int q = 0; q < n; q++)
        volumes[q] = (volume_change){.j_minus_1 = points[q].strain.j_minus_1, .log_j = points[q].strain.log_j};
    find_theta(cell, n, pressures, volumes, points, failed);
    if (needs == NEEDS_STRESS)
        points_differentiate(cell, NEEDS_STRESS, n, points);

    for (int q = 0; q < n; q++) {
        derivatives *psi = &points[q].psi;
        kinematics *strain = &points[q].strain;
        const volume_change *volume = &volumes[q];
        const vec j = 1 + volume->j_minus_1;
        const vec error = volume->j_minus_1 - strain->j_minus_1;
        if (needs == NEEDS_STRESS) {
            const vec barrier = error + (1 + strain->j_minus_1) * (strain->log_j - volume->log_j);
            const vec energy = psi->energy + (volume->rest + pressures[q]) * error + kappa0 * barrier;
            psi->energy = blend(failed[q], broadcast(NAN), energy);
            responses[q].volume_error = error;
        } else {
            condense_theta(cell, j, volume->rest + pressures[q], &points[q], &responses[q]);
        }
        // dW/dlnJ = J (p0 + p) + kappa0 (J - theta), in which the bulk modulus has no part.
        psi->change[SB_LOG_J] = volume->rest * volume->j_minus_1 + j * pressures[q] + kappa0 * error;
        psi->first[SB_LOG_J] = volume->rest + psi->change[SB_LOG_J];
        strain->j_minus_1 = volume->j_minus_1;
        strain->log_j = volume->log_j;
    }
}

// Adds the derivatives of the cell's energies, at J, to those that the points have.
static void add_terms_at_j(const cell_state *cell, point_needs needs, int n, point_state points[]) {
    const int invariants = cell->materials.invariants;
    derivatives earlier[POINTS_AT_ONCE];
    for (int q = 0; q < n; q++)
        earlier[q] = points[q].psi;
    points_differentiate(cell, needs, n, points);
    for (int q = 0; q < n; q++) {
        derivatives *psi = &points[q].psi;
        for (int a = 0; a < invariants; a++) {
            psi->first[a] += earlier[q].first[a];
            psi->change[a] += earlier[q].change[a];
        }
        if (needs == NEEDS_STRESS)
            psi->energy += earlier[q].energy;
        else
            for (int ab = 0; ab < sb_pair(invariants, 0); ab++)
                psi->second[ab] += earlier[q].second[ab];
    }
}

void mixed_points_differentiate(const cell_state *cell, point_needs needs, int n, const vec pressures[],
                                point_state points[], mixed_response responses[]) {
    const batch_materials *materials = &cell->materials;
    bool has_terms_at_j = false;
    for (int part = 0; part < materials->count; part++)
        has_terms_at_j |= materials->parts[part].energy->in_j != &sb_no_energy;
    if (!has_terms_at_j) {
        differentiate_at_theta(cell, needs, n, pressures, points, responses);
        return;
    }
    cell_state terms = *cell;
    for (int part = 0; part < materials->count; part++)
        terms.materials.parts[part].energy = materials->parts[part].energy->in_theta;
    differentiate_at_theta(&terms, needs, n, pressures, points, responses);
    for (int part = 0; part < materials->count; part++)
        terms.materials.parts[part].energy = materials->parts[part].energy->in_j;
    add_terms_at_j(&terms, needs, n, points);
}
