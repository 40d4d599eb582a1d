#include "solver/line_search.h"

#include <math.h>

#include "solver/space/vector.h"

static const double SHORTEST = 1e-4;
enum { MAX_STEPS_ON_TRIAL = 8 };

// A line from one iterate, and how far u has moved along it.
typedef struct {
    const sb_equilibrium *equilibrium;
    double *u, *r;
    double load;
    sb_direction direction;
    sb_iterate before, now;
    double length;
    double change; // of the energy
} ray;

static void move_to(ray *line, double length) {
    const sb_equilibrium *equilibrium = line->equilibrium;
    sb_vector_combine(equilibrium->space, SB_DOUBLE, length - line->length, line->direction.d, 1, line->u);
    line->length = length;
    line->now = sb_equilibrium_residual(equilibrium, line->u, line->load, line->r);
    line->change = line->now.energy - line->before.energy + (length - length * length / 2) * line->direction.constraint;
    if (equilibrium->face_load) { // which may have no potential, and counts with its work on the way
        sb_vector_update_ghosts(equilibrium->space, SB_DOUBLE, line->direction.d);
        line->change -= sb_face_load_work(equilibrium->face_load, line->u, line->direction.d, length, line->load);
    }
}

// Armijo's rule.
static bool is_low_enough(double change, double length, sb_direction direction, const sb_iterate *before) {
    return change <= -1e-4 * fabs(length * direction.curvature) + before->noise;
}

static bool is_acceptable(const ray *line) {
    return !line->now.inverted &&
           (is_low_enough(line->change, line->length, line->direction, &line->before) ||
            line->now.residual < line->before.residual / 2 || fabs(line->direction.curvature) < line->before.noise);
}

static void begin_trial(sb_line_search *search, const ray *line) {
    const sb_space *space = search->equilibrium->space;
    if (!search->origin) {
        search->origin = sb_vector_create(space, SB_DOUBLE);
        search->direction.d = sb_vector_create(space, SB_DOUBLE);
    }
    if (line->direction.d != search->direction.d) {
        sb_vector_copy(space, SB_DOUBLE, line->direction.d, search->direction.d);
        sb_vector_copy(space, SB_DOUBLE, line->u, search->origin);
        sb_vector_combine(space, SB_DOUBLE, -line->length, line->direction.d, 1, search->origin);
    }
    search->direction.longest = line->direction.longest;
    search->direction.curvature = line->direction.curvature;
    search->direction.constraint = line->direction.constraint;
    search->before = line->before;
    search->length = line->length;
    search->excess = line->change;
    search->steps_since = 1;
}

// Halves the step from that length until it is acceptable, or can be taken on trial.
static double shorten(sb_line_search *search, ray *line, double length) {
    for (; fabs(length) >= SHORTEST * line->direction.longest; length /= 2) {
        move_to(line, length);
        if (is_acceptable(line)) {
            search->gained -= line->change;
            return length;
        }
        if (!line->now.inverted) {
            begin_trial(search, line);
            return length;
        }
    }
    return 0;
}

// A step after the one on trial must halve what is left of its excess.
static bool continue_trial(sb_line_search *search, ray *line, double length) {
    move_to(line, length);
    if (line->now.inverted)
        return false;
    const double excess = search->excess + line->change;
    if (is_low_enough(excess, search->length, search->direction, &search->before) ||
        line->now.residual < search->before.residual / 2) {
        search->gained -= excess;
        search->steps_since = 0;
        return true;
    }
    const bool promising = excess <= search->excess / 2 && search->steps_since < MAX_STEPS_ON_TRIAL;
    search->excess = excess;
    search->steps_since++;
    return promising;
}

static double end_trial(sb_line_search *search, ray *line) {
    sb_vector_copy(search->equilibrium->space, SB_DOUBLE, search->origin, line->u);
    line->direction = search->direction;
    line->before = search->before;
    line->length = 0;
    search->steps_since = 0;
    return shorten(search, line, search->length / 4);
}

// With negative curvature, Newton's step climbs towards an unstable equilibrium, and the other way leads down. That
// way would double the error in the pressure's equations, so these are met first. A pressure on the faces can give
// negative curvature near a stable equilibrium too, which shows in that the step halves the residual.
static bool leads_uphill(ray *line) {
    const sb_direction *direction = &line->direction;
    if (direction->curvature >= -line->before.noise || fabs(direction->constraint) > -direction->curvature)
        return false;
    if (!line->equilibrium->face_load)
        return true;
    move_to(line, direction->longest);
    return line->now.inverted || line->now.residual >= line->before.residual / 2;
}

double sb_line_search_step(sb_line_search *search, double *u, double load, sb_direction direction, double *r,
                           sb_iterate *now) {
    ray line = {
        .equilibrium = search->equilibrium,
        .u = u,
        .r = r,
        .load = load,
        .direction = direction,
        .before = *now,
    };
    double length = direction.longest;
    if (search->steps_since == 0)
        length = shorten(search, &line, leads_uphill(&line) ? -length : length);
    else if (!continue_trial(search, &line, length))
        length = end_trial(search, &line);
    *now = line.now;
    return length;
}

void sb_line_search_restart(sb_line_search *search) {
    search->gained = 0;
    search->steps_since = 0;
}

void sb_line_search_clear(sb_line_search *search) {
    sb_free_aligned(search->origin);
    sb_free_aligned(search->direction.d);
}
