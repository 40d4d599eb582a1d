// The messages are those of a halo, in which each owned node of the wide space is a ghost of the narrow space's node.
#include "solver/linear/redistribution.h"

#include "base/map.h"
#include "solver/space/vector.h"

struct sb_redistribution {
    const sb_space *wide;
    sb_team team;
    sb_space *narrow;
    sb_halo *halo;
    void *gathered, *scattered; // with room for either precision
};

static void locate(void *node_of, sb_count key, int *thread, sb_index *node) {
    *thread = 0;
    *node = sb_map_find(node_of, key);
}

static sb_halo *connect(const sb_space *wide, const sb_space *narrow, int stride) {
    const int narrow_ranks = (wide->team->ranks + stride - 1) / stride;
    sb_ghost *ghosts = sb_alloc(wide->n_owned, sizeof *ghosts);
    for (int t = 0; t < wide->n_parts; t++)
        for (sb_index node = wide->parts[t].owned.begin; node < wide->parts[t].owned.end; node++) {
            const sb_count key = wide->keys[node];
            const sb_count position = sb_grid_node_owner(&wide->grid, key);
            const int owner = stride * sb_cell_range_part(sb_grid_curve(&wide->grid), position, narrow_ranks);
            ghosts[node] = (sb_ghost){.key = key, .owner = owner, .thread = t, .node = node};
        }
    sb_map node_of = {0};
    for (sb_index node = 0; narrow && node < narrow->n_owned; node++)
        sb_map_insert(&node_of, narrow->keys[node], node);
    sb_halo *halo = sb_halo_create(wide->team, wide->dim, ghosts, wide->n_owned, locate, &node_of);
    sb_map_clear(&node_of);
    free(ghosts);
    return halo;
}

sb_redistribution *sb_redistribution_create(const sb_space *wide, int stride, int threads) {
    sb_redistribution *r = sb_alloc(1, sizeof *r);
    r->wide = wide;
    MPI_Comm comm;
    MPI_Comm_split(wide->team->comm, wide->team->rank % stride == 0 ? 0 : MPI_UNDEFINED, wide->team->rank, &comm);
    if (comm != MPI_COMM_NULL) {
        r->team = sb_team_create_with_threads(comm, threads);
        MPI_Comm_free(&comm);
        r->narrow = sb_space_create(&r->team, wide->problem, wide->grid, NULL, wide->profile);
        r->narrow->pressure_modes = 0; // multigrid works on the displacement alone
        r->gathered = sb_vector_create(r->narrow, SB_DOUBLE);
    }
    r->scattered = sb_vector_create(wide, SB_DOUBLE);
    r->halo = connect(wide, r->narrow, stride);
    return r;
}

void sb_redistribution_destroy(sb_redistribution *redistribution) {
    if (!redistribution)
        return;
    sb_halo_destroy(redistribution->halo);
    sb_free_aligned(redistribution->gathered);
    sb_free_aligned(redistribution->scattered);
    if (redistribution->narrow) {
        sb_space_destroy(redistribution->narrow);
        sb_team_destroy(&redistribution->team);
    }
    free(redistribution);
}

const sb_space *sb_redistribution_space(const sb_redistribution *redistribution) {
    return redistribution->narrow;
}

void *sb_redistribution_gather(sb_redistribution *redistribution, sb_precision precision, const void *wide) {
    if (redistribution->narrow)
        sb_vector_zero(redistribution->narrow, precision, redistribution->gathered);
#pragma omp parallel num_threads(redistribution->wide->team->threads)
    {
        sb_halo_add_to_owners_begin(redistribution->halo, precision, wide);
        sb_halo_add_to_owners_end(redistribution->halo, precision, redistribution->gathered);
    }
    sb_profile_move_to_halo(redistribution->wide->profile, sb_halo_complete(redistribution->halo));
    return redistribution->gathered;
}

// The time stays with the caller's phase: most of it is spent waiting for the narrow team's work.
void *sb_redistribution_scatter(sb_redistribution *redistribution, sb_precision precision, const void *narrow) {
#pragma omp parallel num_threads(redistribution->wide->team->threads)
    {
        sb_halo_update_ghosts_begin(redistribution->halo, precision, narrow);
        sb_halo_update_ghosts_end(redistribution->halo, precision, redistribution->scattered);
    }
    sb_halo_complete(redistribution->halo);
    return redistribution->scattered;
}
