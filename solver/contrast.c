#include "solver/contrast.h"

#include <math.h>

#include "solver/space/vector.h"

static double modulus(const sb_space *space, sb_index cell) {
    return space->cells.materials[space->cells.material[cell]].moduli[SB_MU];
}

// The first component of each node gets the sum of its cells' moduli, and the second their number.
static void sum_moduli(const sb_space *space, double *sums) {
    SB_EACH_THREAD (t, space->team)
        for (sb_index cell = space->parts[t].cells.begin; cell < space->parts[t].cells.end; cell++)
            for (int a = 0; a < space->cell_nodes; a++) {
                double *of_node = sums + space->cells.nodes[sb_node_slot(space->cell_nodes, cell, a)];
                of_node[0] += modulus(space, cell);
                of_node[1] += 1;
            }
    sb_vector_add_to_owners(space, SB_DOUBLE, sums);
}

sb_contrast sb_contrast_of(const sb_space *space) {
    sb_contrast contrast = {.space = space, .ratio = 1, .softest = INFINITY};
    SB_EACH (const sb_material, material, space->problem->materials, space->problem->n_regions)
        contrast.softest = fmin(contrast.softest, material->moduli[SB_MU]);
    SB_EACH (const sb_material, material, space->problem->materials, space->problem->n_regions)
        contrast.ratio = fmax(contrast.ratio, material->moduli[SB_MU] / contrast.softest);
    if (contrast.ratio == 1)
        return contrast;
    double *sums = sb_vector_create(space, SB_DOUBLE);
    sum_moduli(space, sums);
    contrast.weights = sb_alloc_aligned(space->n_owned, sizeof *contrast.weights);
    SB_EACH_THREAD (t, space->team)
        for (sb_index node = space->parts[t].owned.begin; node < space->parts[t].owned.end; node++) {
            const double *of_node = sums + (size_t)node * space->dim;
            contrast.weights[node] = (float)(contrast.softest * of_node[1] / of_node[0]);
        }
    sb_free_aligned(sums);
    return contrast;
}

void sb_contrast_clear(sb_contrast *contrast) {
    sb_free_aligned(contrast->weights);
}

static double square(double x) {
    return x * x;
}

sb_weighted_norms sb_contrast_norms(const sb_contrast *contrast, const double *forces) {
    const sb_space *space = contrast->space;
    if (!contrast->weights)
        return (sb_weighted_norms){0};
    const double *pressure = sb_vector_pressure(space, SB_DOUBLE, forces);
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team) {
        const sb_part *part = &space->parts[t];
        sb_weighted_norms squares = {0};
        for (sb_index node = part->owned.begin; node < part->owned.end; node++) {
            double free_part = 0;
            for (int c = 0; c < space->dim; c++) {
                const double term = square(contrast->weights[node] * forces[(size_t)node * space->dim + c]);
                if (space->fixed[node] >> c & 1)
                    squares.prescribed += term;
                else
                    free_part += term;
            }
            squares.free += free_part;
        }
        for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++)
            for (int m = 0; m < space->pressure_modes; m++)
                squares.free += square(contrast->softest / modulus(space, cell) *
                                       pressure[sb_node_slot(space->pressure_modes, cell, m)]);
        partial[t].terms[0] = squares.free;
        partial[t].terms[1] = squares.prescribed;
    }
    double sums[2];
    sb_partial_sums_reduce(space, partial, 2, sums);
    return (sb_weighted_norms){.free = sqrt(sums[0]), .prescribed = sqrt(sums[1])};
}
