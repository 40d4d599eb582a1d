#include "solver/space/vector.h"

#include <math.h>
#include <string.h>

#include "kernels/level/level_kernels.h"

void *sb_vector_create(const sb_space *space, sb_precision precision) {
    void *x = sb_alloc_aligned((size_t)space->n_nodes * space->dim, sb_real_bytes(precision));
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
    }
}

void sb_vector_zero_fixed(const sb_space *space, sb_precision precision, void *x) {
    SB_EACH_THREAD (t, space->team) {
        const sb_part *part = &space->parts[t];
        for (sb_index f = 0; f < part->n_fixed; f++)
            sb_real_set(precision, x, part->fixed_dofs[f], 0);
    }
}

void sb_vector_copy(const sb_space *space, sb_precision precision, const void *x, void *y) {
    const size_t node_bytes = space->dim * sb_real_bytes(precision);
    SB_EACH_THREAD (t, space->team) {
        const sb_range nodes = space->parts[t].owned;
        memcpy((char *)y + nodes.begin * node_bytes, (const char *)x + nodes.begin * node_bytes,
               (nodes.end - nodes.begin) * node_bytes);
    }
}

void sb_vector_combine(const sb_space *space, sb_precision precision, double a, const void *x, double b, void *y) {
    SB_EACH_THREAD (t, space->team)
        sb_level_kernels_find(space->dim, precision)->combine(space->parts[t].owned, a, x, b, y);
}

double sb_vector_dot(const sb_space *space, sb_precision precision, const void *x, const void *y) {
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team)
        partial[t].terms[0] = sb_level_kernels_find(space->dim, precision)->dot(space->parts[t].owned, x, y);
    double sum;
    sb_partial_sums_reduce(space, partial, 1, &sum);
    return sum;
}

double sb_vector_norm(const sb_space *space, const double *x) {
    return sqrt(sb_vector_dot(space, SB_DOUBLE, x, x));
}

void sb_vector_from_double(const sb_space *space, sb_precision precision, double factor, const double *x, void *y) {
    SB_EACH_THREAD (t, space->team)
        sb_level_kernels_find(space->dim, precision)->from_double(space->parts[t].owned, factor, x, y);
}

void sb_vector_to_double(const sb_space *space, sb_precision precision, double factor, const void *x, double *y) {
    SB_EACH_THREAD (t, space->team)
        sb_level_kernels_find(space->dim, precision)->to_double(space->parts[t].owned, factor, x, y);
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
