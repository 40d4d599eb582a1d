#include "bench/suite/group.h"

#include <math.h>

#include "base/world.h"
#include "bench/benchmarks/cost.h"

void sb_group_begin(sb_group_run *group) {
    free(group->contestants);
    group->contestants = NULL;
    group->count = 0;
}

void sb_group_add(sb_group_run *group, const sb_benchmark *b, int repetitions) {
    SB_APPEND(group->contestants, group->count, (sb_contestant){.benchmark = b, .repetitions = repetitions});
}

static bool serves(const sb_fixture *fixture, const sb_benchmark *b) {
    const sb_space *space = fixture->space;
    return b->family->uses_fixture && space->problem == b->problem && space->grid.degree == b->degree &&
           space->grid.refine == b->refine && (fixture->own_team != NULL) == (b->part == SB_PART_IN_CACHE);
}

static void drop_unused_fixtures(sb_group_run *group) {
    int kept = 0;
    for (int f = 0; f < group->n_fixtures; f++) {
        bool used = false;
        SB_EACH (const sb_contestant, c, group->contestants, group->count)
            used |= serves(group->fixtures[f], c->benchmark);
        if (used)
            group->fixtures[kept++] = group->fixtures[f];
        else
            sb_fixture_destroy(group->fixtures[f]);
    }
    group->n_fixtures = kept;
}

static sb_fixture *fixture_for(sb_group_run *group, const sb_benchmark *b) {
    if (!b->family->uses_fixture)
        return NULL;
    for (int f = 0; f < group->n_fixtures; f++)
        if (serves(group->fixtures[f], b))
            return group->fixtures[f];
    const sb_grid grid = sb_benchmark_grid(b);
    sb_fixture *fixture = b->part == SB_PART_IN_CACHE ? sb_fixture_create_on_each_rank(b->problem, grid)
                                                      : sb_fixture_create(b->problem, grid);
    SB_APPEND(group->fixtures, group->n_fixtures, fixture);
    return fixture;
}

static double bytes_of(const sb_contestant *c) {
    const sb_footprint footprint = c->benchmark->family->footprint(c->benchmark);
    return footprint.distributed + footprint.on_first_rank;
}

// Those that stay, and the largest of those that come and go.
static double peak_bytes(const sb_group_run *group) {
    double resident = 0;
    double transient = 0;
    SB_EACH (const sb_contestant, c, group->contestants, group->count)
        if (c->transient)
            transient = fmax(transient, bytes_of(c));
        else
            resident += bytes_of(c);
    return resident + transient;
}

// The resident one that frees the most memory for each second of setting it up again. NULL if there is none.
static sb_contestant *cheapest_to_renew(const sb_group_run *group) {
    sb_contestant *best = NULL;
    double best_rate = 0;
    SB_EACH (sb_contestant, c, group->contestants, group->count) {
        const double rate = bytes_of(c) / c->benchmark->family->cost(c->benchmark).once;
        if (!c->transient && rate > best_rate) {
            best = c;
            best_rate = rate;
        }
    }
    return best;
}

void sb_group_prepare(sb_group_run *group, double extra) {
    drop_unused_fixtures(group);
    SB_EACH (sb_contestant, c, group->contestants, group->count)
        c->fixture = fixture_for(group, c->benchmark);
    if (group->count < 2 || group->contestants->benchmark->family->is_solve) // solves hold nothing between their calls
        return;
    const double references = group->n_fixtures * sb_fixture_footprint(group->contestants->benchmark).distributed;
    sb_error why_not;
    while (
        !sb_check_memory(sb_world(), (sb_footprint){.distributed = extra + references + peak_bytes(group)}, &why_not)) {
        sb_contestant *c = cheapest_to_renew(group);
        if (!c)
            break;
        c->transient = true;
    }
}

void sb_group_clear(sb_group_run *group) {
    sb_group_begin(group);
    drop_unused_fixtures(group);
    free(group->fixtures);
}
