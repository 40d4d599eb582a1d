#include "solver/problem/problem.h"

#include <math.h>

#include "base/memory.h"
#include "solver/problem/material.h"

static void release_binding(sb_problem *problem) {
    sb_mesh_destroy(problem->mesh);
    if (problem->shared.data) {
        sb_node_memory_destroy(&problem->shared);
        return;
    }
    for (int b = 0; b < problem->n_boundaries; b++)
        free(problem->boundaries[b].faces);
    free(problem->cell_material);
    free(problem->held_by);
}

void sb_problem_destroy(sb_problem *problem) {
    if (!problem)
        return;
    release_binding(problem);
    for (int r = 0; r < problem->n_regions; r++) {
        free(problem->regions[r].group);
        sb_material_clear(&problem->regions[r].material);
    }
    for (int b = 0; b < problem->n_boundaries; b++)
        free(problem->boundaries[b].group);
    for (int p = 0; p < problem->n_probes; p++)
        free(problem->probes[p].name);
    void *arrays[] = {problem->source,     problem->mesh_file, problem->mesh_builtin, problem->regions,
                      problem->boundaries, problem->probes,    problem->materials};
    for (int i = 0; i < SB_LENGTH(arrays); i++)
        free(arrays[i]);
    free(problem);
}

sb_law_class sb_problem_law_class(const sb_problem *problem) {
    // With mixed elements multigrid sees only the shear part of a law, which is not the paper's law any more.
    sb_law_class widest = problem->formulation == SB_FORMULATION_MIXED ? SB_CLASS_I1 : SB_CLASS_NEO_HOOKEAN;
    for (int r = 0; r < problem->n_regions; r++)
        widest = SB_MAX(widest, sb_material_class(&problem->regions[r].material, problem->mesh->dim));
    return widest;
}

bool sb_problem_has_face_load(const sb_problem *problem) {
    SB_EACH (const sb_boundary, boundary, problem->boundaries, problem->n_boundaries)
        if (boundary->has_pressure)
            return true;
    return false;
}

double sb_problem_largest_rotation(const sb_problem *problem) {
    double degrees = 0;
    SB_EACH (const sb_boundary, boundary, problem->boundaries, problem->n_boundaries)
        degrees = fmax(degrees, fabs(boundary->rotation.degrees));
    return degrees;
}

// Rodrigues: (R - I) r = sin(t) n x r + (1 - cos(t)) n x (n x r), where 1 - cos(t) = 2 sin^2(t/2) keeps its digits.
void sb_boundary_displacement(const sb_boundary *boundary, double load, const double x[3], double u[3]) {
    const sb_rotation *rotation = &boundary->rotation;
    for (int i = 0; i < 3; i++)
        u[i] = load * boundary->displacement[i];
    if (!rotation->given)
        return;
    const double angle = load * rotation->degrees * M_PI / 180;
    const double arm[3] = {x[0] - rotation->centre[0], x[1] - rotation->centre[1], x[2] - rotation->centre[2]};
    double tangential[3];
    double inward[3];
    sb_cross(rotation->axis, arm, tangential);
    sb_cross(rotation->axis, tangential, inward);
    for (int i = 0; i < 3; i++)
        u[i] += sin(angle) * tangential[i] + 2 * pow(sin(angle / 2), 2) * inward[i];
}

bool sb_problem_blame(const sb_problem *problem, int line, sb_error *error) {
    sb_error_prefix(error, "%s:%d", problem->source, line);
    return false;
}

bool sb_problem_check_components(const sb_problem *problem, const char *key, int given, sb_error *error) {
    const int dim = problem->mesh->dim;
    return given == 0 || given == dim ||
           SB_FAIL(error, "%s has %d components, but the mesh is %dD%s", key, given, dim,
                   given > dim ? " (is one of the commas a decimal comma?)" : "");
}

bool sb_probe_refuse(const sb_problem *problem, const sb_probe *probe, sb_error *error) {
    return SB_FAIL(error, "%s:%d: the probe '%s' is outside the body", problem->source, probe->line, probe->name);
}
