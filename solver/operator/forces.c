#include "solver/operator/forces.h"

#include <math.h>
#include <string.h>

#include "kernels/reference.h"
#include "solver/mesh/shape.h"
#include "solver/operator/faces.h"
#include "solver/space/plain_loop.h"
#include "solver/space/vector.h"
#include "solver/space/work.h"

typedef struct {
    const sb_space *space;
    const double *u;
    double *force;
    sb_partial_sums *sums;
} internal;

static void internal_cells(void *context, int thread, sb_range cells, const sb_lookahead *ahead) {
    (void)ahead;
    const internal *in = context;
    sb_strain_summary summary = {0};
    sb_residual_kernel_find(in->space->dim, in->space->grid.degree)(&in->space->cells, cells, in->u, in->force,
                                                                    &summary);
    in->sums[thread].terms[0] += summary.energy;
    in->sums[thread].terms[1] += summary.inverted;
}

sb_strain_summary sb_internal_force(const sb_space *space, double *u, double *force) {
    internal in = {.space = space, .u = u, .force = force, .sums = sb_partial_sums_create(space)};
    sb_loop_run(space, &(sb_loop){.precision = SB_DOUBLE,
                                  .src = u,
                                  .dst = force,
                                  .keep_fixed = true,
                                  .cells = internal_cells,
                                  .context = &in});
    sb_count_pass(
        space, (sb_pass){
                   .flops = sb_law_kernel_flops(space, sb_residual_flops_find(space->dim, space->grid.degree)),
                   .read = sb_geometry_bytes(space) + sb_index_bytes(space) + sb_displacement_bytes(space, SB_DOUBLE),
                   .written = sb_displacement_bytes(space, SB_DOUBLE),
               });
    double sums[2];
    sb_partial_sums_reduce(space, in.sums, 2, sums);
    return (sb_strain_summary){.energy = sums[0], .inverted = sums[1] > 0 || !isfinite(sums[0])};
}

static void reference_cells(void *context, int thread, sb_range cells, const sb_lookahead *ahead) {
    (void)thread;
    (void)ahead;
    const internal *in = context;
    sb_reference_force(&in->space->cells, cells, in->u, in->force);
}

void sb_internal_force_reference(const sb_space *space, const double *u, double *force) {
    internal in = {.space = space, .u = u, .force = force};
    sb_plain_loop_run(
        space,
        &(sb_loop){.precision = SB_DOUBLE, .dst = force, .keep_fixed = true, .cells = reference_cells, .context = &in});
}

static void add_body_force(const sb_space *space, sb_index cell, double *force) {
    const sb_problem *problem = space->problem;
    sb_vector3 values[SB_MAX_CELL_NODES], nodal[SB_MAX_CELL_NODES];
    for (int q = 0; q < space->cell_nodes; q++) {
        double xi[3], x[3];
        sb_matrix3 jacobian, inverse;
        const double weight = sb_reference_point(space->dim, &space->basis, q, xi);
        sb_space_map(space, cell, xi, x, jacobian);
        memcpy(values[q], problem->body_force, sizeof values[q]);
        if (problem->body_force_field)
            problem->body_force_field(x, values[q]);
        const double volume = weight * sb_matrix3_invert(space->dim, jacobian, inverse);
        for (int c = 0; c < 3; c++)
            values[q][c] *= volume;
    }
    sb_reference_test_values(space->dim, &space->basis, values, nodal);
    sb_reference_add(&space->cells, cell, nodal, force);
}

// Adds the forces at a face's points to its nodes.
static void add_to_face(const sb_space *space, const sb_face *face, sb_vector3 *values, double *force) {
    sb_vector3 nodal[SB_MAX_FACE_NODES];
    sb_reference_test_values(space->dim - 1, &space->basis, values, nodal);
    for (int a = 0; a < sb_face_nodes(space); a++)
        for (int c = 0; c < space->dim; c++)
            force[sb_face_node(space, face, a) * space->dim + c] += nodal[a][c];
}

static void add_traction(const sb_space *space, const sb_face *face, double *force) {
    sb_vector3 values[SB_MAX_FACE_NODES];
    for (int q = 0; q < sb_face_nodes(space); q++) {
        sb_vector3 tangents[2], normal;
        const double weight = fabs(sb_face_tangents(space, face, q, tangents));
        sb_cross(tangents[0], tangents[1], normal);
        const double area = weight * hypot(hypot(normal[0], normal[1]), normal[2]);
        for (int c = 0; c < 3; c++)
            values[q][c] = face->traction[c] * area;
    }
    add_to_face(space, face, values, force);
}

double *sb_external_force(const sb_space *space) {
    const sb_problem *problem = space->problem;
    double *force = sb_vector_create(space, SB_DOUBLE);
    SB_EACH_THREAD (t, space->team) {
        const sb_range cells = space->parts[t].cells;
        for (sb_index cell = cells.begin; cell < cells.end; cell++) {
            if (problem->body_force_components || problem->body_force_field)
                add_body_force(space, cell, force);
            for (int f = 0; f < 2 * space->dim; f++) {
                sb_face face;
                if (sb_face_find(space, cell, f, &face))
                    add_traction(space, &face, force);
            }
        }
    }
    sb_vector_add_to_owners(space, SB_DOUBLE, force);
    return force;
}

// Nanson: the outward normal times the area is +-det(dx/dxi) times row `axis` of the inverse of dx/dxi.
static void add_pressure(const sb_space *space, const sb_face *face, const double *u, double *force) {
    const int dim = space->dim;
    sb_vector3 displacements[SB_MAX_CELL_NODES], values[SB_MAX_FACE_NODES];
    sb_reference_read(&space->cells, face->cell, u, displacements);
    for (int q = 0; q < sb_face_nodes(space); q++) {
        double xi[3], unused[3];
        sb_matrix3 jacobian, gradient, inverse;
        const double weight = sb_face_point(space, face, q, xi);
        sb_space_map(space, face->cell, xi, unused, jacobian);
        sb_reference_evaluate(dim, &space->basis, displacements, xi, unused, gradient);
        for (int i = 0; i < dim; i++)
            for (int k = 0; k < dim; k++)
                jacobian[i][k] += gradient[i][k];
        const double area = (face->side ? weight : -weight) * sb_matrix3_invert(dim, jacobian, inverse);
        for (int c = 0; c < 3; c++)
            values[q][c] = -face->pressure * area * inverse[face->axis][c];
    }
    add_to_face(space, face, values, force);
}

void sb_add_pressure_reference(const sb_space *space, const double *u, double *force) {
    if (!sb_problem_has_face_load(space->problem))
        return;
    double *sum = sb_vector_create(space, SB_DOUBLE);
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++)
            for (int f = 0; f < 2 * space->dim; f++) {
                sb_face face;
                if (sb_face_find(space, cell, f, &face))
                    add_pressure(space, &face, u, sum);
            }
    sb_vector_add_to_owners(space, SB_DOUBLE, sum);
    sb_vector_combine(space, SB_DOUBLE, 1, sum, 1, force);
    sb_free_aligned(sum);
}

static int boundary_of(const sb_space *space, sb_index dof) {
    return space->problem->held_by[sb_grid_node_entity(&space->grid, space->keys[dof / space->dim])][dof % space->dim] -
           1;
}

void sb_prescribe(const sb_space *space, double load, double *u) {
    const int dim = space->dim;
    double *positions = sb_problem_largest_rotation(space->problem) > 0 ? sb_space_positions(space) : NULL;
    SB_EACH_THREAD (t, space->team)
        for (sb_index f = 0; f < space->parts[t].n_fixed; f++) {
            const sb_index dof = space->parts[t].fixed_dofs[f];
            sb_vector3 x = {0};
            sb_vector3 displacement;
            if (positions)
                memcpy(x, positions + dof - dof % dim, dim * sizeof *x);
            sb_boundary_displacement(&space->problem->boundaries[boundary_of(space, dof)], load, x, displacement);
            u[dof] = displacement[dof % dim];
        }
    sb_free_aligned(positions);
}

void sb_sum_by_boundary(const sb_space *space, const double *force, double (*sums)[3]) {
    memset(sums, 0, space->problem->n_boundaries * sizeof *sums);
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        for (sb_index f = 0; f < part->n_fixed; f++)
            sums[boundary_of(space, part->fixed_dofs[f])][part->fixed_dofs[f] % space->dim] +=
                force[part->fixed_dofs[f]];
    sb_team_sum_each(space->team, (double *)sums, 3 * space->problem->n_boundaries);
}

// In a straight cell the determinant has degree dim - 1 in each direction, so 2^dim Gauss points are exact, and in 2D
// the centre is. Refinement does not change the volume of curved cells.
double sb_volume(const sb_space *space) {
    if (space->cells.jacobians)
        return space->problem->mesh->volume;
    const int dim = space->dim;
    const int points = dim == 2 ? 1 : 8;
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team) {
        const sb_range cells = space->parts[t].cells;
        for (sb_index cell = cells.begin; cell < cells.end; cell++)
            for (int q = 0; q < points; q++) {
                double xi[3], x[3];
                sb_matrix3 jacobian, inverse;
                for (int k = 0; k < 3; k++)
                    xi[k] = dim == 2 ? 0.5 : 0.5 + ((q >> k & 1) - 0.5) / sqrt(3);
                sb_space_map(space, cell, xi, x, jacobian);
                partial[t].terms[0] += sb_matrix3_invert(dim, jacobian, inverse) / points;
            }
    }
    double volume;
    sb_partial_sums_reduce(space, partial, 1, &volume);
    return volume;
}
