#include "bench/suite/bodies.h"

#include <math.h>
#include <string.h>

#include "bench/problems/problems.h"
#include "solver/problem/load.h"

enum { AS_STATED = 0 };

static sb_problem *open_new(sb_recipe recipe, int copies, sb_error *error) {
    if (!recipe.material)
        return copies == AS_STATED ? sb_problem_open(recipe.name, error)
                                   : sb_problem_open_lengthened(recipe.name, copies, error);
    char *text = sb_format("[mesh]\nbuiltin = holes-3d\ncopies = %d\n"
                           "[boundary bottom]\ndisplacement = 0, 0, 0\n"
                           "[material]\n%s",
                           SB_MAX(copies, 1), recipe.material);
    sb_problem *problem = sb_problem_load(recipe.name, text, error);
    free(text);
    return problem;
}

static sb_problem *open_once(sb_bodies *bodies, sb_recipe recipe, int copies, sb_error *error) {
    SB_EACH (const sb_open_problem, known, bodies->items, bodies->count)
        if (!strcmp(known->name, recipe.name) && (known->copies == copies || known->problem->copies == copies))
            return known->problem;
    sb_problem *problem = open_new(recipe, copies, error);
    if (problem)
        SB_APPEND(bodies->items, bodies->count,
                  (sb_open_problem){.name = recipe.name, .copies = copies, .problem = problem});
    return problem;
}

const sb_problem *sb_bodies_open(sb_bodies *bodies, sb_recipe recipe, sb_error *error) {
    return open_once(bodies, recipe, AS_STATED, error);
}

// The factor, 1 or more, by which two numbers differ.
static double mismatch(double a, double b) {
    return fmax(a / b, b / a);
}

static sb_body nearest_refinement(const sb_problem *problem, int degree, double dofs) {
    sb_body body = {.problem = problem};
    while (body.refine < SB_MAX_REFINE) {
        const sb_body finer = {.problem = problem, .refine = body.refine + 1};
        if (mismatch(sb_body_dofs(finer, degree), dofs) >= mismatch(sb_body_dofs(body, degree), dofs))
            break;
        body = finer;
    }
    return body;
}

sb_body sb_bodies_fit(sb_bodies *bodies, sb_recipe recipe, int degree, double dofs) {
    sb_error error;
    const sb_problem *stated = sb_bodies_open(bodies, recipe, &error);
    if (!sb_problem_can_be_lengthened(stated))
        return nearest_refinement(stated, degree, dofs);
    for (sb_body body = nearest_refinement(stated, degree, dofs * stated->copies);; body.refine--) {
        const double one_copy = sb_body_dofs(body, degree) / stated->copies;
        const int copies = (int)fmin(fmax(round(dofs / one_copy), 1), SB_MAX_COPIES);
        if (mismatch(copies * one_copy, dofs) <= 1.25 || body.refine == 0 || copies == SB_MAX_COPIES) {
            body.problem = open_once(bodies, recipe, copies, &error);
            // A user's problem may hold for its own length alone, as when it selects a face by its position.
            return body.problem ? body : nearest_refinement(stated, degree, dofs);
        }
    }
}

void sb_bodies_clear(sb_bodies *bodies) {
    SB_EACH (const sb_open_problem, known, bodies->items, bodies->count)
        sb_problem_destroy(known->problem);
    free(bodies->items);
}
