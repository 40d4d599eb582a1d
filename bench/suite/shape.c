#include "bench/suite/shape.h"

#include <string.h>

#include "base/file.h"
#include "base/world.h"
#include "kernels/reference.h"
#include "solver/solve.h"

enum { MOST_FACES = 3000, WANTED_FACES = 1500, FEW_FACES = 400, WHOLE_CELL = 4, MOST_POINTS = 8 };

// A cell in 2D, or a face of the boundary in 3D.
typedef struct {
    int material;
    double points[MOST_POINTS][3], displacement[MOST_POINTS][3];
} polygon;

// The picture is not what a run is for, so its solve is small, and is given up if it turns out to be slow.
enum { MOST_DOFS = 40000, MOST_SECONDS = 5, MOST_NEWTON_ITERATIONS = 20, MOST_CG_ITERATIONS = 300 };

typedef struct {
    double deadline;
    bool is_late;
    uint8_t *outer; // [coarse cell]: a bit for each face 2 * axis + side that is drawn
    int n_points;   // of a polygon: its corners, and on a coarse mesh the midpoints between them
    int count;
    polygon *polygons;
} outline;

static int entity_of(int face) {
    const int centre = SB_ENTITIES / 2;
    return centre + (face % 2 ? 1 : -1) * sb_power(3, face / 2);
}

// In 2D, a cell is drawn as the face at the low end of a third axis. Returns the number of faces.
static int find_outer_faces(const sb_mesh *mesh, uint8_t *outer) {
    if (mesh->dim == 2) {
        memset(outer, 1 << WHOLE_CELL, mesh->n_cells);
        return mesh->n_cells;
    }
    uint8_t *cells_at = sb_alloc(mesh->n_cells, SB_ENTITIES);
    for (sb_index cell = 0; cell < mesh->n_cells; cell++)
        for (int face = 0; face < 6; face++)
            cells_at[sb_mesh_entity_id(mesh, cell, entity_of(face))]++;
    int count = 0;
    for (sb_index cell = 0; cell < mesh->n_cells; cell++)
        for (int face = 0; face < 6; face++)
            if (cells_at[sb_mesh_entity_id(mesh, cell, entity_of(face))] == 1) {
                outer[cell] |= 1 << face;
                count++;
            }
    free(cells_at);
    return count;
}

// Anticlockwise, as seen from outside the body or from above the plane.
static polygon trace(const sb_space *space, const double *u, sb_index cell, int face, int n_points) {
    static const double loop[MOST_POINTS][2] = {{0, 0}, {0.5, 0}, {1, 0}, {1, 0.5}, {1, 1}, {0.5, 1}, {0, 1}, {0, 0.5}};
    const int axis = face / 2;
    const bool mirrored = space->dim == 3 && face % 2 == 0;
    sb_vector3 nodal[SB_MAX_CELL_NODES];
    sb_reference_read(&space->cells, cell, u, nodal);
    polygon p = {.material = space->cells.material[cell]};
    for (int k = 0; k < n_points; k++) {
        const double *at = loop[k * MOST_POINTS / n_points];
        double xi[3];
        xi[axis] = face % 2;
        xi[(axis + 1) % 3] = at[mirrored];
        xi[(axis + 2) % 3] = at[!mirrored];
        sb_matrix3 unused;
        sb_space_map(space, cell, xi, p.points[k], unused);
        sb_reference_evaluate(space->dim, &space->basis, nodal, xi, p.displacement[k], unused);
    }
    return p;
}

static bool has_time_left(void *context, int step, double load, const char *last_failure) {
    (void)step;
    (void)load;
    (void)last_failure;
    outline *o = context;
    o->is_late = sb_max(sb_now() - o->deadline) > 0;
    return !o->is_late;
}

static bool collect(void *context, const sb_space *space, const double *u, double load, sb_error *error) {
    (void)error;
    outline *o = context;
    const int last = (1 << space->grid.refine) - 1;
    for (int t = 0; load >= 1 && t < space->n_parts; t++)
        for (sb_index cell = space->parts[t].cells.begin; cell < space->parts[t].cells.end; cell++)
            for (int face = 0; face < 6; face++) {
                const sb_cell place = space->places[cell];
                const bool on_face = space->dim == 2 || place.origin[face / 2] == face % 2 * last;
                if (on_face && o->outer[place.coarse] >> face & 1)
                    SB_APPEND(o->polygons, o->count, trace(space, u, cell, face, o->n_points));
            }
    return true;
}

static json_t *points_to_json(const double (*points)[3], int n) {
    json_t *list = json_array();
    for (int k = 0; k < n; k++)
        json_array_append_new(list, sb_json_from_numbers(points[k], 3));
    return list;
}

// Collective: the polygons of all ranks.
static json_t *outline_to_json(const sb_problem *problem, const outline *o) {
    size_t bytes;
    polygon *all = sb_team_gather(sb_world(), o->polygons, o->count * sizeof(polygon), &bytes);
    json_t *faces = json_array();
    SB_EACH (const polygon, p, all, bytes / sizeof(polygon))
        json_array_append_new(faces, json_pack("{s:i, s:o, s:o}", "material", p->material, "points",
                                               points_to_json(p->points, o->n_points), "displacement",
                                               points_to_json(p->displacement, o->n_points)));
    free(all);
    return json_pack("{s:o, s:i, s:o}", "problem", sb_json_from_text(problem->source), "dimension", problem->mesh->dim,
                     "faces", faces);
}

// Degree 2, refined until the outline is smooth; or degree 1, where the coarse mesh is large already.
static bool choose_grid(const sb_problem *problem, int *faces, sb_grid *grid, sb_error *why_not) {
    *grid = sb_problem_grid_at(problem, 2, 0);
    if (sb_grid_dofs(grid) > MOST_DOFS && problem->formulation != SB_FORMULATION_MIXED)
        grid->degree = 1;
    for (; 4 * *faces <= WANTED_FACES && grid->refine < 2; grid->refine++) {
        const sb_grid finer = sb_problem_grid_at(problem, grid->degree, grid->refine + 1);
        if (sb_grid_dofs(&finer) > MOST_DOFS)
            break;
        *faces *= 4;
    }
    if (*faces > MOST_FACES)
        return SB_FAIL(why_not, "it would have %d faces, and the limit is %d", *faces, MOST_FACES);
    return sb_grid_dofs(grid) <= MOST_DOFS || SB_FAIL(why_not, "its solve would have more than %d DoFs", MOST_DOFS);
}

static bool solve_for_outline(const sb_problem *problem, outline *o, sb_error *why_not) {
    int faces = find_outer_faces(problem->mesh, o->outer);
    sb_grid grid;
    if (!choose_grid(problem, &faces, &grid, why_not))
        return false;
    o->n_points = faces <= FEW_FACES ? MOST_POINTS : MOST_POINTS / 2;
    o->deadline = sb_now() + MOST_SECONDS;
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.max_newton_iterations = MOST_NEWTON_ITERATIONS;
    settings.max_cg_iterations = MOST_CG_ITERATIONS;
    const sb_observer observer = {.attempt = has_time_left, .step = collect, .context = o};
    sb_solution solution = {0};
    const bool solved =
        sb_solve_check(sb_world(), problem, &grid, &settings, 0, why_not) &&
        sb_solve(sb_world(), problem, &grid, &settings, &observer, &solution, why_not) &&
        (!o->is_late || SB_FAIL(why_not, "its solve takes more than %d s", MOST_SECONDS)) &&
        (solution.converged || SB_FAIL(why_not, "its solve, which has few iterations to spend, did not converge"));
    sb_solution_clear(&solution);
    return solved;
}

static void append_shape(const sb_problem *problem, json_t *shapes) {
    outline o = {.outer = sb_alloc(problem->mesh->n_cells, 1)};
    sb_error why_not;
    if (solve_for_outline(problem, &o, &why_not))
        json_array_append_new(shapes, outline_to_json(problem, &o));
    else
        sb_warn("notice: the report gets no picture of %s: %s", problem->source, why_not.message);
    free(o.polygons);
    free(o.outer);
}

// On one line and with five digits, which is a tenth of the size.
static bool write_file(const char *folder, const json_t *root, sb_error *error) {
    char *path = sb_format("%s/shape.json", folder);
    sb_output output;
    bool ok = sb_output_open(&output, path, error);
    if (ok) {
        json_dumpf(root, output.stream, JSON_COMPACT | JSON_REAL_PRECISION(5));
        fputc('\n', output.stream);
        ok = sb_output_close(&output, error);
    }
    free(path);
    return ok;
}

bool sb_shape_write(sb_suite *suite, const char *folder, sb_error *error) {
    const char *const shipped[] = {"holes-2d", "holes-3d", NULL};
    const char *const own[] = {suite->selection.problem, NULL};
    json_t *shapes = json_array();
    for (const char *const *name = *own ? own : shipped; *name; name++) {
        const sb_problem *problem = sb_bodies_open(&suite->bodies, (sb_recipe){.name = *name}, error);
        if (problem)
            append_shape(problem, shapes);
    }
    json_t *root = json_pack("{s:i, s:o}", "format_version", SB_FORMAT_VERSION, "shapes", shapes);
    const bool ok = sb_rank() > 0 || write_file(folder, root, error);
    json_decref(root);
    return sb_agree(ok, error);
}
