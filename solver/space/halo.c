#include "solver/space/halo.h"

#include <omp.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"

typedef enum { TO_GHOSTS, TO_OWNERS } direction;
typedef enum { OWNED, GHOST } side;

// A message buffer has a slot for each ghost of this rank's nodes, by the ghost's rank, and then one for each of its
// ghosts of other ranks' nodes, by the owner. Between threads of one rank, both ends use the same slot.
typedef struct {
    sb_index node, slot;
} link;

typedef struct {
    sb_index count[2]; // [side]
    link *links[2];
} thread_links;

typedef struct {
    int rank;
    sb_range slots[2]; // [side]
} neighbour;

struct sb_halo {
    const sb_team *team;
    int dim, n_neighbours, n_sends, n_receives;
    thread_links *threads;
    neighbour *neighbours;
    char *buffers[2]; // [direction]
    MPI_Request *sends, *receives;
    sb_index n_links[2];   // [side], of all threads
    sb_exchange_cost cost; // since the last sb_halo_complete
};

static int *offsets_of(const int *counts, int n) {
    int *offsets = sb_alloc(n + 1, sizeof *offsets);
    for (int i = 0; i < n; i++)
        offsets[i + 1] = offsets[i] + counts[i];
    return offsets;
}

static void add_link(sb_halo *halo, int thread, side s, sb_index node, sb_index slot) {
    SB_APPEND(halo->threads[thread].links[s], halo->threads[thread].count[s], (link){.node = node, .slot = slot});
    halo->n_links[s]++;
}

// How many nodes this rank asks each rank for, and serves to it, and where those of each rank begin.
typedef struct {
    int *asked, *asked_at;
    int *served, *served_at;
} traffic;

static traffic count_traffic(const sb_team *team, const sb_ghost *ghosts, sb_index n_ghosts) {
    traffic t = {.asked = sb_alloc(team->ranks, sizeof(int)), .served = sb_alloc(team->ranks, sizeof(int))};
    for (sb_index g = 0; g < n_ghosts; g++)
        t.asked[ghosts[g].owner]++;
    MPI_Alltoall(t.asked, 1, MPI_INT, t.served, 1, MPI_INT, team->comm);
    t.asked_at = offsets_of(t.asked, team->ranks);
    t.served_at = offsets_of(t.served, team->ranks);
    return t;
}

// Gives each ghost its slot, and returns the keys that others ask of this rank, by slot.
static sb_count *ask_owners(sb_halo *halo, const traffic *t, const sb_ghost *ghosts, sb_index n_ghosts) {
    const int me = halo->team->rank;
    const sb_index n_served = t->served_at[halo->team->ranks];
    int *next = offsets_of(t->asked, halo->team->ranks);
    sb_count *questions = sb_alloc(n_ghosts, sizeof *questions);
    SB_EACH (const sb_ghost, g, ghosts, n_ghosts) {
        const sb_index at = next[g->owner]++;
        const sb_index slot = g->owner == me ? t->served_at[me] + at - t->asked_at[me] : n_served + at;
        questions[at] = g->key;
        add_link(halo, g->thread, GHOST, g->node, slot);
    }
    sb_count *keys = sb_alloc(n_served, sizeof *keys);
    MPI_Alltoallv(questions, t->asked, t->asked_at, MPI_INT64_T, keys, t->served, t->served_at, MPI_INT64_T,
                  halo->team->comm);
    free(next);
    free(questions);
    return keys;
}

sb_halo *sb_halo_create(const sb_team *team, int dim, const sb_ghost *ghosts, sb_index n_ghosts,
                        sb_halo_locator *locate, void *context) {
    sb_halo *halo = sb_alloc(1, sizeof *halo);
    *halo = (sb_halo){.team = team, .dim = dim, .threads = sb_alloc(team->threads, sizeof(thread_links))};
    const traffic t = count_traffic(team, ghosts, n_ghosts);
    const sb_index n_served = t.served_at[team->ranks];
    sb_count *keys = ask_owners(halo, &t, ghosts, n_ghosts);
    for (sb_index slot = 0; slot < n_served; slot++) {
        int thread;
        sb_index node;
        locate(context, keys[slot], &thread, &node);
        add_link(halo, thread, OWNED, node, slot);
    }
    for (int r = 0; r < team->ranks; r++) {
        const neighbour other = {
            .rank = r,
            .slots[OWNED] = {t.served_at[r], t.served_at[r + 1]},
            .slots[GHOST] = {n_served + t.asked_at[r], n_served + t.asked_at[r + 1]},
        };
        if (r != team->rank && t.asked[r] + t.served[r] > 0)
            SB_APPEND(halo->neighbours, halo->n_neighbours, other);
    }
    halo->sends = sb_alloc(2 * (size_t)halo->n_neighbours, sizeof(MPI_Request));
    halo->receives = sb_alloc(halo->n_neighbours, sizeof(MPI_Request));
    for (direction d = TO_GHOSTS; d <= TO_OWNERS; d++)
        halo->buffers[d] = sb_alloc((size_t)n_served + n_ghosts, dim * sizeof(double));
    free(keys);
    free(t.asked);
    free(t.asked_at);
    free(t.served);
    free(t.served_at);
    return halo;
}

void sb_halo_destroy(sb_halo *halo) {
    for (int t = 0; t < halo->team->threads; t++) {
        free(halo->threads[t].links[OWNED]);
        free(halo->threads[t].links[GHOST]);
    }
    free(halo->threads);
    free(halo->neighbours);
    free(halo->buffers[TO_GHOSTS]);
    free(halo->buffers[TO_OWNERS]);
    free(halo->sends);
    free(halo->receives);
    free(halo);
}

void sb_halo_renumber(sb_halo *halo, int thread, const sb_index *new_index) {
    const thread_links *t = &halo->threads[thread];
    for (side s = OWNED; s <= GHOST; s++)
        for (sb_index l = 0; l < t->count[s]; l++)
            t->links[s][l].node = new_index[t->links[s][l].node];
}

static side sending_side(direction d) {
    return d == TO_GHOSTS ? OWNED : GHOST;
}

static side receiving_side(direction d) {
    return d == TO_GHOSTS ? GHOST : OWNED;
}

// Node i of `to` becomes node j of `from`, or has it added.
static inline void move_node(int dim, sb_precision precision, bool add, void *to, size_t i, const void *from,
                             size_t j) {
    for (int c = 0; c < dim; c++)
        if (precision == SB_DOUBLE) {
            double *entry = (double *)to + i * dim + c;
            const double value = ((const double *)from)[j * dim + c];
            *entry = add ? *entry + value : value;
        } else {
            float *entry = (float *)to + i * dim + c;
            const float value = ((const float *)from)[j * dim + c];
            *entry = add ? *entry + value : value;
        }
}

static inline void pack(const sb_halo *halo, int thread, direction d, sb_precision precision, const void *vector) {
    const thread_links *t = &halo->threads[thread];
    SB_EACH (const link, l, t->links[sending_side(d)], t->count[sending_side(d)])
        move_node(halo->dim, precision, false, halo->buffers[d], l->slot, vector, l->node);
}

static inline void unpack(const sb_halo *halo, int thread, direction d, sb_precision precision, void *vector) {
    const thread_links *t = &halo->threads[thread];
    SB_EACH (const link, l, t->links[receiving_side(d)], t->count[receiving_side(d)])
        move_node(halo->dim, precision, d == TO_OWNERS, vector, l->node, halo->buffers[d], l->slot);
}

static void post_messages(sb_halo *halo, direction d, sb_precision precision) {
    const size_t node_bytes = halo->dim * sb_real_bytes(precision);
    const MPI_Datatype type = precision == SB_DOUBLE ? MPI_DOUBLE : MPI_FLOAT;
    const int tag = (int)d;
    SB_EACH (const neighbour, other, halo->neighbours, halo->n_neighbours) {
        const sb_range in = other->slots[receiving_side(d)];
        const sb_range out = other->slots[sending_side(d)];
        if (in.end > in.begin)
            MPI_Irecv(halo->buffers[d] + in.begin * node_bytes, (in.end - in.begin) * halo->dim, type, other->rank, tag,
                      halo->team->comm, &halo->receives[halo->n_receives++]);
        if (out.end > out.begin)
            MPI_Isend(halo->buffers[d] + out.begin * node_bytes, (out.end - out.begin) * halo->dim, type, other->rank,
                      tag, halo->team->comm, &halo->sends[halo->n_sends++]);
    }
}

static void wait_for(MPI_Request *requests, int *count) {
    for (int r = 0; r < *count; r++)
        MPI_Wait(&requests[r], MPI_STATUS_IGNORE);
    *count = 0;
}

// Each end of a link reads the link and a node, and writes a node: from the vector to the slot, or from the slot to the
// vector. The copies that MPI makes are left out.
static sb_tally work_of_exchange(const sb_halo *halo, direction d, sb_precision precision) {
    const double links = (double)halo->n_links[OWNED] + halo->n_links[GHOST];
    const double values = links * halo->dim * (double)sb_real_bytes(precision);
    const double flops = d == TO_OWNERS ? (double)halo->n_links[OWNED] * halo->dim : 0;
    return (sb_tally){
        .flops = flops,
        .float_flops = precision == SB_FLOAT ? flops : 0,
        .bytes = links * sizeof(link) + 3 * values,
        .stored = values,
        .working_set = links * sizeof(link) + 2 * values,
    };
}

static void begin(sb_halo *halo, direction d, sb_precision precision, const void *vector) {
    const double start = sb_now();
    SB_EACH_SHARE (t, halo->team)
        pack(halo, t, d, precision, vector);
    // All slots must be filled before they are sent or read. Without messages, a sum can wait for its end.
    if (halo->n_neighbours > 0 || d == TO_GHOSTS) {
#pragma omp barrier
    }
    if (omp_get_thread_num() == 0) {
        post_messages(halo, d, precision);
        sb_tally_add(&halo->cost.work, work_of_exchange(halo, d, precision));
        halo->cost.seconds += sb_now() - start;
    }
}

static void end(sb_halo *halo, direction d, sb_precision precision, void *vector) {
    const double start = sb_now();
    if (omp_get_thread_num() == 0)
        wait_for(halo->receives, &halo->n_receives);
    if (halo->n_neighbours > 0 || d == TO_OWNERS) {
#pragma omp barrier
    }
    SB_EACH_SHARE (t, halo->team)
        unpack(halo, t, d, precision, vector);
    if (omp_get_thread_num() == 0)
        halo->cost.seconds += sb_now() - start;
}

void sb_halo_update_ghosts_begin(sb_halo *halo, sb_precision precision, const void *vector) {
    begin(halo, TO_GHOSTS, precision, vector);
}

void sb_halo_update_ghosts_end(sb_halo *halo, sb_precision precision, void *vector) {
    end(halo, TO_GHOSTS, precision, vector);
}

void sb_halo_add_to_owners_begin(sb_halo *halo, sb_precision precision, const void *vector) {
    begin(halo, TO_OWNERS, precision, vector);
}

void sb_halo_add_to_owners_end(sb_halo *halo, sb_precision precision, void *vector) {
    end(halo, TO_OWNERS, precision, vector);
}

sb_exchange_cost sb_halo_complete(sb_halo *halo) {
    const double start = sb_now();
    wait_for(halo->sends, &halo->n_sends);
    sb_exchange_cost cost = halo->cost;
    cost.seconds += sb_now() - start;
    halo->cost = (sb_exchange_cost){0};
    return cost;
}
