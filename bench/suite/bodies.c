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

static const char CUBE[] = "sheared cube";

// A cube is known by the cells along an edge of its coarse mesh, in place of its copies.
static const sb_problem *open_cube(sb_bodies *bodies, int cells, sb_error *error) {
    SB_EACH (const sb_open_problem, known, bodies->items, bodies->count)
        if (known->name == CUBE && known->copies == cells)
            return known->problem;
    char *text = sb_format("[mesh]\nbuiltin = box\nsize = 1, 1, 1\ncells = %d, %d, %d\n"
                           "[material]\nmodel = neo-hookean\nshear_modulus = 1\npoisson_ratio = 0.3\n"
                           "[boundary fixed]\nx = 0\ndisplacement = 0, 0, 0\n"
                           "[boundary moved]\nx = 1\ndisplacement = 0, 0, 0.1\n"
                           "[load]\nsteps = 5\n",
                           cells, cells, cells);
    sb_problem *problem = sb_problem_load(CUBE, text, error);
    free(text);
    if (problem)
        SB_APPEND(bodies->items, bodies->count, (sb_open_problem){.name = CUBE, .copies = cells, .problem = problem});
    return problem;
}

// The edge is a small number of coarse cells times a power of two. Every node holds the whole coarse mesh, and even
// --list builds it, so the cube stops growing at a size that takes a second.
sb_body sb_bodies_cube(sb_bodies *bodies, double edge_cells, bool refined, sb_error *error) {
    enum { MOST_COARSE = 7, LONGEST_EDGE = 64 };
    double coarse = fmin(edge_cells, LONGEST_EDGE);
    int refine = 0;
    for (; round(coarse) > MOST_COARSE; refine++)
        coarse /= 2;
    const int cells = (int)fmax(round(coarse), 1);
    if (refined)
        return (sb_body){.problem = open_cube(bodies, cells, error), .refine = refine};
    return (sb_body){.problem = open_cube(bodies, cells << refine, error)};
}

void sb_bodies_clear(sb_bodies *bodies) {
    SB_EACH (const sb_open_problem, known, bodies->items, bodies->count)
        sb_problem_destroy(known->problem);
    free(bodies->items);
}
