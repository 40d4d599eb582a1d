#include "solver/linear/background/placement.h"

#include <string.h>

#include "base/map.h"
#include "base/memory.h"
#include "solver/linear/background/ask.h"

// Where a coarse node is kept.
typedef struct {
    int rank; // of the fine level
    sb_index node;
} address;

// A parent asks for its node.
typedef struct {
    address at; // the answer has the node, and the thread
    int thread;
    float share; // where its heaviest thread is within the group, in (0, 1)
    sb_count key;
    sb_site site;
} node_request;

// A block of another thread's row asks for its slot.
typedef struct {
    address row, column;
    sb_index slot;
} slot_request;

typedef struct {
    const sb_coarsening *coarsening;
    const sb_team *team; // of the fine level
    int stride;
    sb_galerkin_row *rows;
    node_request *requests; // [parent]
    sb_index n_ghosts;
    address *ghosts; // of all threads, with one for each thread's zero
    sb_placement *result;
} builder;

static sb_space *create_bare_space(const sb_coarsening *coarsening, const sb_team *team) {
    const sb_space *fine = coarsening->fine;
    sb_space *space = sb_alloc(1, sizeof *space);
    *space = (sb_space){.team = team,
                        .problem = fine->problem,
                        .dim = fine->dim,
                        .n_parts = team->threads,
                        .parts = sb_alloc(team->threads, sizeof(sb_part)),
                        .global_dofs = fine->dim * coarsening->global_nodes,
                        .profile = fine->profile};
    return space;
}

// Each thread's nodes come in the order in which they are first asked for, which follows the curve through the cells.
static void number_nodes(void *context, void *questions, sb_index count) {
    sb_placement *placement = context;
    sb_space *space = placement->space;
    if (!space)
        return;
    sb_map node_of = {0};
    sb_index *counts = sb_alloc(space->n_parts, sizeof *counts);
    SB_EACH (node_request, request, (node_request *)questions, count) {
        request->thread = SB_MIN((int)(request->share * (float)space->n_parts), space->n_parts - 1);
        request->at.node = sb_map_insert(&node_of, request->key, counts[request->thread]);
        counts[request->thread] += node_of.size > (size_t)space->n_owned;
        space->n_owned = (sb_index)node_of.size;
    }
    for (sb_index t = 0, next = 0; t < space->n_parts; next += counts[t++])
        space->parts[t].owned = (sb_range){next, next + counts[t]};
    space->keys = sb_alloc(space->n_owned, sizeof *space->keys);
    placement->sites = sb_alloc(space->n_owned, sizeof *placement->sites);
    SB_EACH (node_request, request, (node_request *)questions, count) {
        request->at.node += space->parts[request->thread].owned.begin;
        space->keys[request->at.node] = request->key;
        placement->sites[request->at.node] = request->site;
    }
    free(counts);
    sb_map_clear(&node_of);
}

static void request_nodes(builder *b) {
    const sb_coarsening *coarsening = b->coarsening;
    b->requests = sb_alloc(coarsening->n_parents, sizeof *b->requests);
    for (sb_index i = 0; i < coarsening->n_parents; i++) {
        const sb_parent *parent = &coarsening->parents[i];
        const int first = parent->rank / b->stride * b->stride;
        const int group = SB_MIN(b->stride, b->team->ranks - first);
        b->requests[i] = (node_request){.at.rank = first,
                                        .share = ((float)(parent->rank - first) + parent->share) / (float)group,
                                        .key = parent->key,
                                        .site = parent->site};
    }
    sb_questions *lists = sb_alloc(b->team->threads, sizeof *lists);
    lists[0] = (sb_questions){.items = b->requests, .count = coarsening->n_parents};
    sb_ask_ranks(b->team, lists, sizeof(node_request), number_nodes, b->result);
    free(lists);
}

static bool is_at_home(const builder *b, int thread, sb_index parent) {
    return b->requests[parent].at.rank == b->team->rank && b->requests[parent].thread == thread;
}

// One term of a block of an owned row, and where its slot is wanted.
typedef struct {
    address column;
    sb_index *slot;
} term;

// The terms of row i are terms[starts[i]] to terms[starts[i + 1] - 1].
typedef struct {
    sb_index *starts;
    term *terms;
} term_rows;

// A pass of a counting sort: without terms it counts, and with them it places.
static void sort_terms(const builder *b, slot_request *requests, sb_index count, const term_rows *sorted) {
    sb_index *next = sorted->starts + (sorted->terms ? 1 : 2);
    for (int t = 0; t < b->team->threads; t++)
        for (sb_index i = b->coarsening->shares[t].begin; i < b->coarsening->shares[t].end; i++) {
            if (!is_at_home(b, t, i))
                continue;
            const sb_galerkin_row *row = &b->rows[i];
            term *terms = sorted->terms ? sorted->terms + next[b->requests[i].at.node] : NULL;
            for (sb_index k = 0; terms && k < row->count; k++)
                terms[k] = (term){.column = b->requests[row->entries[k].parent].at, .slot = &row->entries[k].slot};
            next[b->requests[i].at.node] += row->count;
        }
    SB_EACH (slot_request, request, requests, count) {
        if (sorted->terms)
            sorted->terms[next[request->row.node]] = (term){.column = request->column, .slot = &request->slot};
        next[request->row.node]++;
    }
}

// The thread's own index for a column, which becomes a ghost if need be.
static sb_index localize(builder *b, const sb_part *part, sb_map *ghost_of, address column) {
    if (column.rank == b->team->rank && part->owned.begin <= column.node && column.node < part->owned.end)
        return column.node;
    const sb_index next = b->result->space->n_owned + b->n_ghosts;
    const sb_index ghost = sb_map_insert(ghost_of, (sb_count)column.rank << 32 | column.node, next);
    if (ghost == next)
        SB_APPEND(b->ghosts, b->n_ghosts, column);
    return ghost;
}

// slot_of[column] is where the column was last put, and so tells whether the present row has it.
static void build_thread_rows(builder *b, sb_part *part, const term_rows *sorted, sb_index *slot_of) {
    const sb_block_rows *pattern = &b->result->pattern;
    sb_map ghost_of = {0};
    part->ghosts.begin = b->result->space->n_owned + b->n_ghosts;
    for (sb_index node = part->owned.begin; node < part->owned.end; node++) {
        sb_index end = pattern->starts[node];
        slot_of[node] = end;
        pattern->columns[end++] = node;
        for (sb_index k = sorted->starts[node]; k < sorted->starts[node + 1]; k++) {
            const sb_index column = localize(b, part, &ghost_of, sorted->terms[k].column);
            if (slot_of[column] < pattern->starts[node]) {
                slot_of[column] = end;
                pattern->columns[end++] = column;
            }
            *sorted->terms[k].slot = slot_of[column];
        }
        pattern->starts[node + 1] = end;
    }
    SB_APPEND(b->ghosts, b->n_ghosts, (address){.rank = -1});
    part->ghosts.end = b->result->space->n_owned + b->n_ghosts;
    sb_map_clear(&ghost_of);
}

static void build_rows(void *context, void *questions, sb_index count) {
    builder *b = context;
    sb_placement *placement = b->result;
    sb_space *space = placement->space;
    if (!space)
        return;
    term_rows sorted = {.starts = sb_alloc(space->n_owned + 2, sizeof(sb_index))};
    sort_terms(b, questions, count, &sorted);
    for (sb_index i = 2; i < space->n_owned + 2; i++)
        sorted.starts[i] += sorted.starts[i - 1];
    const size_t most = (size_t)sorted.starts[space->n_owned + 1] + space->n_owned + space->n_parts;
    sorted.terms = sb_alloc(most, sizeof(term));
    sort_terms(b, questions, count, &sorted);

    placement->pattern.starts = sb_alloc(space->n_owned + 1, sizeof(sb_index));
    placement->pattern.columns = sb_alloc(most, sizeof(sb_index));
    sb_index *slot_of = memset(sb_alloc(most, sizeof *slot_of), 0xff, most * sizeof *slot_of);
    for (int t = 0; t < space->n_parts; t++) {
        const sb_range owned = space->parts[t].owned;
        build_thread_rows(b, &space->parts[t], &sorted, slot_of);
        placement->own_slots[t] =
            (sb_range){placement->pattern.starts[owned.begin], placement->pattern.starts[owned.end]};
    }
    space->n_nodes = space->n_owned + b->n_ghosts;
    placement->n_slots = placement->pattern.starts[space->n_owned];
    free(slot_of);
    free(sorted.terms);
    free(sorted.starts);
}

// For the halos, whose keys are the owners' own indices. The context is each thread's range of those.
static void locate(void *ranges, sb_count key, int *thread, sb_index *index) {
    *index = (sb_index)key;
    *thread = 0;
    while (*index >= ((const sb_range *)ranges)[*thread].end)
        ++*thread;
}

static void request_slots(builder *b) {
    sb_placement *placement = b->result;
    const sb_range *shares = b->coarsening->shares;
    sb_questions *lists = sb_alloc(b->team->threads, sizeof *lists);
    SB_EACH_THREAD (t, b->team) {
        slot_request *requests = NULL;
        sb_index count = 0;
        for (sb_index i = shares[t].begin; i < shares[t].end; i++)
            for (sb_index k = 0; !is_at_home(b, t, i) && k < b->rows[i].count; k++)
                SB_APPEND(
                    requests, count,
                    (slot_request){.row = b->requests[i].at, .column = b->requests[b->rows[i].entries[k].parent].at});
        lists[t] = (sb_questions){.items = requests, .count = count};
    }
    sb_ask_ranks(b->team, lists, sizeof(slot_request), build_rows, b);

    sb_ghost *ghosts = NULL;
    sb_index n_ghosts = 0;
    for (int t = 0; t < b->team->threads; t++) {
        const slot_request *answer = lists[t].items;
        placement->away_slots[t].begin = placement->n_slots;
        for (sb_index i = shares[t].begin; i < shares[t].end; i++)
            for (sb_index k = 0; !is_at_home(b, t, i) && k < b->rows[i].count; k++, answer++) {
                const sb_index slot = placement->n_slots++;
                b->rows[i].entries[k].slot = slot;
                SB_APPEND(ghosts, n_ghosts,
                          (sb_ghost){.key = answer->slot, .owner = answer->row.rank, .thread = t, .node = slot});
            }
        placement->away_slots[t].end = placement->n_slots;
    }
    const int dim = b->coarsening->fine->dim;
    placement->block_halo = sb_halo_create(b->team, dim * dim, ghosts, n_ghosts, locate, placement->own_slots);
    free(ghosts);
    sb_questions_destroy(lists, b->team->threads);
}

static void connect_parents(const builder *b, sb_range *owned) {
    const sb_coarsening *coarsening = b->coarsening;
    sb_ghost *ghosts = sb_alloc(coarsening->n_parents, sizeof *ghosts);
    for (int t = 0; t < b->team->threads; t++)
        for (sb_index i = coarsening->shares[t].begin; i < coarsening->shares[t].end; i++)
            ghosts[i] =
                (sb_ghost){.key = b->requests[i].at.node, .owner = b->requests[i].at.rank, .thread = t, .node = i};
    b->result->node_halo = sb_halo_create(b->team, coarsening->fine->dim, ghosts, coarsening->n_parents, locate, owned);
    free(ghosts);
}

static void describe_nodes(void *context, void *questions, sb_index count) {
    const sb_placement *placement = context;
    SB_EACH (node_request, request, (node_request *)questions, count) {
        request->key = placement->space->keys[request->at.node];
        request->site = placement->sites[request->at.node];
    }
}

// Returns a longer copy of an array, which it frees.
static void *lengthen(void *array, size_t n, size_t new_n, size_t size) {
    void *longer = memcpy(sb_alloc(new_n, size), array, n * size);
    free(array);
    return longer;
}

static void connect_ghosts(const builder *b, sb_range *owned) {
    sb_placement *placement = b->result;
    sb_space *space = placement->space;
    sb_ghost *ghosts = sb_alloc(b->n_ghosts, sizeof *ghosts);
    node_request *requests = sb_alloc(b->n_ghosts, sizeof *requests);
    sb_index count = 0;
    for (int t = 0; t < space->n_parts; t++)
        for (sb_index node = space->parts[t].ghosts.begin; node < space->parts[t].ghosts.end - 1; node++) {
            const address at = b->ghosts[node - space->n_owned];
            requests[count].at = (address){.rank = at.rank / b->stride, .node = at.node};
            ghosts[count++] = (sb_ghost){.key = at.node, .owner = at.rank / b->stride, .thread = t, .node = node};
        }
    space->halo = sb_halo_create(space->team, space->dim, ghosts, count, locate, owned);
    sb_questions *lists = sb_alloc(space->n_parts, sizeof *lists);
    lists[0] = (sb_questions){.items = requests, .count = count};
    sb_ask_ranks(space->team, lists, sizeof(node_request), describe_nodes, placement);
    space->fixed = sb_alloc(space->n_nodes, sizeof *space->fixed);
    space->keys = lengthen(space->keys, space->n_owned, space->n_nodes, sizeof *space->keys);
    placement->sites = lengthen(placement->sites, space->n_owned, space->n_nodes, sizeof *placement->sites);
    for (sb_index g = 0; g < count; g++) {
        space->keys[ghosts[g].node] = requests[g].key;
        placement->sites[ghosts[g].node] = requests[g].site;
    }
    sb_questions_destroy(lists, space->n_parts);
    free(ghosts);
}

sb_placement *sb_placement_create(const sb_coarsening *coarsening, sb_galerkin_row *rows, int stride, int threads) {
    const sb_team *team = coarsening->fine->team;
    sb_placement *placement = sb_alloc(1, sizeof *placement);
    placement->own_slots = sb_alloc(team->threads, sizeof(sb_range));
    placement->away_slots = sb_alloc(team->threads, sizeof(sb_range));
    MPI_Comm comm;
    MPI_Comm_split(team->comm, team->rank % stride == 0 ? 0 : MPI_UNDEFINED, team->rank, &comm);
    if (comm != MPI_COMM_NULL) {
        placement->team = sb_team_create_with_threads(comm, SB_MIN(threads, team->threads));
        MPI_Comm_free(&comm);
        placement->space = create_bare_space(coarsening, &placement->team);
    }

    builder b = {.coarsening = coarsening, .team = team, .stride = stride, .rows = rows, .result = placement};
    request_nodes(&b);
    request_slots(&b);
    sb_range *owned = sb_alloc(team->threads, sizeof *owned);
    for (int t = 0; placement->space && t < placement->space->n_parts; t++)
        owned[t] = placement->space->parts[t].owned;
    connect_parents(&b, owned);
    if (placement->space)
        connect_ghosts(&b, owned);
    free(owned);
    free(b.ghosts);
    free(b.requests);
    return placement;
}

void sb_placement_destroy(sb_placement *placement) {
    sb_halo_destroy(placement->node_halo);
    sb_halo_destroy(placement->block_halo);
    if (placement->space) {
        sb_space_destroy(placement->space);
        sb_team_destroy(&placement->team);
    }
    free(placement->sites);
    free(placement->pattern.starts);
    free(placement->pattern.columns);
    free(placement->own_slots);
    free(placement->away_slots);
    free(placement);
}
