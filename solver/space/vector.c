#include "solver/space/vector.h"

#include <math.h>
#include <string.h>

#include "kernels/level/level_kernels.h"
#include "solver/space/work.h"

// A gap follows the ghosts, since vector loads run past the last node.
static size_t pressure_start(const sb_space *space) {
    return sb_round_up((sb_count)space->n_nodes * space->dim + SB_GROUP, SB_GROUP);
}

sb_span sb_vector_share(const sb_space *space, int thread, sb_field field) {
    const sb_part *part = &space->parts[thread];
    if (field == SB_DISPLACEMENT)
        return (sb_span){.begin = (size_t)part->owned.begin * space->dim, .end = (size_t)part->owned.end * space->dim};
    return (sb_span){.begin = pressure_start(space) + (size_t)space->pressure_modes * part->padded.begin,
                     .end = pressure_start(space) + (size_t)space->pressure_modes * part->padded.end};
}

static sb_span pressure_share(const sb_space *space, int thread) {
    return sb_vector_share(space, thread, SB_PRESSURE);
}

void *sb_vector_pressure(const sb_space *space, sb_precision precision, const void *x) {
    return (char *)x + pressure_start(space) * sb_real_bytes(precision);
}

double sb_vector_bytes(const sb_problem *problem, const sb_grid *grid, sb_precision precision) {
    return (sb_grid_dofs(grid) + sb_pressure_dofs(problem, grid)) * (double)sb_real_bytes(precision);
}

static void zero_span(sb_precision precision, sb_span span, void *x) {
    const size_t bytes = sb_real_bytes(precision);
    memset((char *)x + span.begin * bytes, 0, (span.end - span.begin) * bytes);
}

void *sb_vector_create(const sb_space *space, sb_precision precision) {
    const sb_span gap = {.begin = (size_t)space->n_nodes * space->dim, .end = pressure_start(space)};
    void *x = sb_alloc_aligned(gap.end + (size_t)space->pressure_modes * space->n_cells, sb_real_bytes(precision));
    zero_span(precision, gap, x);
    sb_vector_zero(space, precision, x);
    return x;
}

void sb_vector_zero_nodes(const sb_space *space, sb_precision precision, sb_range nodes, void *x) {
    const size_t node_bytes = space->dim * sb_real_bytes(precision);
    memset((char *)x + nodes.begin * node_bytes, 0, (nodes.end - nodes.begin) * node_bytes);
}

void sb_vector_zero(const sb_space *space, sb_precision precision, void *x) {
    SB_EACH_THREAD (t, space->team) {
        sb_vector_zero_nodes(space, precision, space->parts[t].owned, x);
        sb_vector_zero_nodes(space, precision, space->parts[t].ghosts, x);
        zero_span(precision, pressure_share(space, t), x);
    }
    sb_count_vectors(space, precision, 0, 0, 1);
}

void sb_vector_zero_fixed(const sb_space *space, sb_precision precision, void *x) {
    SB_EACH_THREAD (t, space->team) {
        const sb_part *part = &space->parts[t];
        for (sb_index f = 0; f < part->n_fixed; f++)
            sb_real_set(precision, x, part->fixed_dofs[f], 0);
    }
}

void sb_vector_copy(const sb_space *space, sb_precision precision, const void *x, void *y) {
    const size_t bytes = sb_real_bytes(precision);
    SB_EACH_THREAD (t, space->team)
        for (sb_field field = 0; field < SB_FIELDS; field++) {
            const sb_span s = sb_vector_share(space, t, field);
            memcpy((char *)y + s.begin * bytes, (const char *)x + s.begin * bytes, (s.end - s.begin) * bytes);
        }
    sb_count_vectors(space, precision, 0, 1, 1);
}

void sb_vector_combine(const sb_space *space, sb_precision precision, double a, const void *x, double b, void *y) {
    SB_EACH_THREAD (t, space->team) {
        sb_level_kernels_find(space->dim, precision)->combine(space->parts[t].owned, a, x, b, y);
        const sb_span s = pressure_share(space, t);
        for (size_t i = s.begin; i < s.end; i++)
            sb_real_set(precision, y, i, a * sb_real_get(precision, x, i) + b * sb_real_get(precision, y, i));
    }
    sb_count_vectors(space, precision, 3, 1, 1);
}

// x . y over the fields from `first` to `last`.
static double dot(const sb_space *space, sb_precision precision, sb_field first, sb_field last, const void *x,
                  const void *y) {
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team) {
        double sum = 0;
        if (first == SB_DISPLACEMENT)
            sum = sb_level_kernels_find(space->dim, precision)->dot(space->parts[t].owned, x, y);
        const sb_span s = last == SB_PRESSURE ? pressure_share(space, t) : (sb_span){0};
        for (size_t i = s.begin; i < s.end; i++)
            sum += sb_real_get(precision, x, i) * sb_real_get(precision, y, i);
        partial[t].terms[0] = sum;
    }
    if (first == SB_DISPLACEMENT)
        sb_count_vectors(space, precision, 2, x == y ? 1 : 2, 0);
    double total;
    sb_partial_sums_reduce(space, partial, 1, &total);
    return total;
}

double sb_vector_dot(const sb_space *space, sb_precision precision, const void *x, const void *y) {
    return dot(space, precision, SB_DISPLACEMENT, SB_PRESSURE, x, y);
}

double sb_vector_field_dot(const sb_space *space, sb_field field, const double *x, const double *y) {
    return field == SB_PRESSURE && space->pressure_modes == 0 ? 0 : dot(space, SB_DOUBLE, field, field, x, y);
}

double sb_vector_norm(const sb_space *space, const double *x) {
    return sqrt(sb_vector_dot(space, SB_DOUBLE, x, x));
}

void sb_vector_from_double(const sb_space *space, sb_precision precision, double factor, const double *x, void *y) {
    SB_EACH_THREAD (t, space->team) {
        sb_level_kernels_find(space->dim, precision)->from_double(space->parts[t].owned, factor, x, y);
        const sb_span s = pressure_share(space, t);
        for (size_t i = s.begin; i < s.end; i++)
            sb_real_set(precision, y, i, factor * x[i]);
    }
    sb_count_conversion(space, SB_DOUBLE, precision);
}

void sb_vector_to_double(const sb_space *space, sb_precision precision, double factor, const void *x, double *y) {
    SB_EACH_THREAD (t, space->team) {
        sb_level_kernels_find(space->dim, precision)->to_double(space->parts[t].owned, factor, x, y);
        const sb_span s = pressure_share(space, t);
        for (size_t i = s.begin; i < s.end; i++)
            y[i] = factor * sb_real_get(precision, x, i);
    }
    sb_count_conversion(space, precision, SB_DOUBLE);
}

void sb_vector_noise(const sb_space *space, sb_precision precision, uint64_t seed, void *x) {
    SB_EACH_THREAD (t, space->team) {
        const sb_range nodes = space->parts[t].owned;
        for (sb_index node = nodes.begin; node < nodes.end; node++)
            for (int c = 0; c < space->dim; c++)
                sb_real_set(
                    precision, x, node * space->dim + c,
                    space->fixed[node] >> c & 1 ? 0 : sb_noise(sb_hash(seed) + 4 * (uint64_t)space->keys[node] + c));
    }
    sb_count_vectors(space, precision, 2, 0, 1);
}

void sb_vector_update_ghosts(const sb_space *space, sb_precision precision, void *x) {
#pragma omp parallel num_threads(space->team->threads)
    {
        sb_halo_update_ghosts_begin(space->halo, precision, x);
        sb_halo_update_ghosts_end(space->halo, precision, x);
    }
    sb_profile_move_to_halo(space->profile, sb_halo_complete(space->halo));
}

void sb_vector_add_to_owners(const sb_space *space, sb_precision precision, void *x) {
#pragma omp parallel num_threads(space->team->threads)
    {
        sb_halo_add_to_owners_begin(space->halo, precision, x);
        sb_halo_add_to_owners_end(space->halo, precision, x);
    }
    sb_profile_move_to_halo(space->profile, sb_halo_complete(space->halo));
}

sb_partial_sums *sb_partial_sums_create(const sb_space *space) {
    return memset(sb_alloc_aligned(space->n_parts, sizeof(sb_partial_sums)), 0,
                  space->n_parts * sizeof(sb_partial_sums));
}

void sb_partial_sums_reduce(const sb_space *space, sb_partial_sums *partial, int n, double *sums) {
    for (int i = 0; i < n; i++) {
        sums[i] = 0;
        for (int t = 0; t < space->n_parts; t++)
            sums[i] += partial[t].terms[i];
    }
    sb_free_aligned(partial);
    sb_team_sum_each(space->team, sums, n);
}

double *sb_space_positions(const sb_space *space) {
    double *positions = sb_vector_create(space, SB_DOUBLE);
    SB_EACH_THREAD (t, space->team) {
        const sb_part *part = &space->parts[t];
        bool *done = sb_alloc(part->owned.end - part->owned.begin, sizeof *done);
        for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++)
            for (int a = 0; a < space->cell_nodes; a++) {
                const sb_index node = sb_space_node(space, cell, a);
                if (node >= part->owned.end || done[node - part->owned.begin])
                    continue;
                double x[3];
                sb_space_node_position(space, cell, a, x);
                memcpy(positions + (size_t)node * space->dim, x, space->dim * sizeof *x);
                done[node - part->owned.begin] = true;
            }
        free(done);
    }
    sb_vector_update_ghosts(space, SB_DOUBLE, positions);
    return positions;
}
