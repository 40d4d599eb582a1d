// The two exchanges of a product, with no cells to hide them behind: the ghosts of one vector are updated, and those of
// another are added to their owners. A run on one core has no ghosts, and times the calls alone.
#include <math.h>

#include "bench/benchmarks/phase.h"

typedef struct {
    const sb_space *space;
    double *copied, *summed;
    long calls; // since the last check
    sb_tally tally;
} state;

static void list(const sb_case *c, sb_benchmark_list *out) {
    sb_phase_add(out, &sb_family_halo, c, c->phases, "halo", SB_DOUBLE);
}

// A number between 1 and 3 that every rank and thread can work out from the node's key.
static double label(const sb_space *space, sb_index entry) {
    return 2 + sb_noise(4 * (uint64_t)space->keys[entry / space->dim] + entry % space->dim);
}

static bool is_ghost(const sb_space *space, sb_index entry) {
    return entry >= space->n_owned * space->dim && space->keys[entry / space->dim] >= 0;
}

// The senders get their labels. The receivers get NaN where they are overwritten, and 0 where they are added to.
static void reset(state *s) {
    const sb_space *space = s->space;
    for (sb_index i = 0; i < space->n_nodes * space->dim; i++) {
        s->copied[i] = is_ghost(space, i) ? NAN : label(space, i);
        s->summed[i] = is_ghost(space, i) ? label(space, i) : 0;
    }
    s->calls = 0;
}

static void *setup(const sb_benchmark *b, sb_fixture *fixture) {
    state *s = sb_alloc(1, sizeof *s);
    *s = (state){
        .space = fixture->space,
        .copied = sb_vector_create(fixture->space, SB_DOUBLE),
        .summed = sb_vector_create(fixture->space, SB_DOUBLE),
    };
    reset(s);
    s->tally = sb_phase_tally(b, fixture, s);
    return s;
}

static double call(void *context, bool checked) {
    (void)checked;
    state *s = context;
    sb_vector_update_ghosts(s->space, SB_DOUBLE, s->copied);
    sb_vector_add_to_owners(s->space, SB_DOUBLE, s->summed);
    s->calls++;
    return 0;
}

// Each ghost must have its owner's label. Each owner must have got its own label, a whole number of times in each
// call, and all of them together as often as there are ghosts.
static double check(void *context, double *tolerance) {
    state *s = context;
    const sb_space *space = s->space;
    double error = 0;
    double missing = 0;
    for (sb_index i = 0; i < space->n_nodes * space->dim; i++) {
        double departure = 0;
        if (is_ghost(space, i)) {
            departure = s->copied[i] - label(space, i);
            missing++;
        } else if (i < space->n_owned * space->dim) {
            const double arrivals = s->summed[i] / label(space, i) / (double)s->calls;
            departure = arrivals - round(arrivals);
            missing -= round(arrivals);
        }
        error = isnan(departure) ? INFINITY : fmax(error, fabs(departure));
    }
    error = sb_team_max(space->team, error);
    missing = sb_team_sum(space->team, missing);
    reset(s);
    *tolerance = 1e-6;
    return missing == 0 ? error : INFINITY;
}

static void describe(void *context, json_t *counters) {
    sb_tally_describe(counters, ((const state *)context)->tally);
}

static void teardown(void *context) {
    state *s = context;
    sb_free_aligned(s->copied);
    sb_free_aligned(s->summed);
    free(s);
}

const sb_family sb_family_halo = {
    .uses_fixture = true,
    .list = list,
    .footprint = sb_phase_footprint,
    .cost = sb_phase_cost,
    .setup = setup,
    .call = call,
    .check = check,
    .describe = describe,
    .teardown = teardown,
};
