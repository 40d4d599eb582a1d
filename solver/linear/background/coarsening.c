// Pieces are found in three steps, each by disjoint sets. A thread joins its coupled fine nodes that have the same
// corners into clusters. It then joins the corners that coupled clusters have in common. Last, the directory joins the
// pieces of all threads that have a fine node in common.
#include "solver/linear/background/coarsening.h"

#include <math.h>

#include "base/map.h"
#include "base/sets.h"
#include "solver/linear/background/ask.h"
#include "solver/space/vector.h"

enum { CORNERS = 8, RECENT_PAIRS = 4096 };

typedef struct {
    sb_index node;             // the first of its fine nodes
    unsigned used;             // a bit for each corner whose weight is not zero
    sb_count corners[CORNERS]; // the keys of their places and the phase
} cluster;

// What all threads of a rank work on. They use disjoint entries of the arrays [node].
typedef struct {
    const sb_couplings *fine;
    const sb_octaves *octaves;
    const sb_site *sites;
    int *leaves;
    double *sharers;      // a vector, whose first component is positive where another thread has the node too
    sb_count *box_keys;   // equal for nodes that have the same corners
    sb_index *node_sets;  // that become the clusters
    sb_index *cluster_of; // within the thread
    sb_coarsening *result;
} search;

typedef struct {
    const search *search;
    sb_index n_clusters;
    cluster *clusters;
    sb_index *corner_sets;         // [cluster][CORNERS], that become the pieces
    sb_count recent[RECENT_PAIRS]; // pairs of clusters that have been joined
} thread_search;

// One thread tells the directory that a fine node lies under one of its pieces.
typedef struct {
    sb_count corner;
    sb_count member; // the fine node's key; in the answer, the least key under the whole coarse node
    sb_index piece;  // the answer has these four of the heaviest piece
    int rank;
    float share, weight;
    int octave; // of the piece's smallest leaf; in the answer, of the coarse node's
} membership;

static sb_box leaf_of(const search *s, sb_index node) {
    return sb_box_at(s->octaves, s->leaves[node], s->sites[node].x);
}

static void place_corner(const sb_box *box, int corner, double x[3]) {
    for (int a = 0; a < 3; a++)
        x[a] = box->low[a] + (corner >> a & 1) * box->length[a];
}

static void interpolate_node(const search *s, sb_index node) {
    const int dim = s->octaves->dim;
    const sb_box box = leaf_of(s, node);
    for (int corner = 0; corner < 1 << dim; corner++) {
        double weight = 1;
        for (int a = 0; a < dim; a++)
            weight *= corner >> a & 1 ? box.t[a] : 1 - box.t[a];
        s->result->interpolation.weights[((size_t)node << dim) + corner] = (float)weight;
    }
    const int faces = (box.t[0] == 0) + 2 * (box.t[1] == 0) + 4 * (box.t[2] == 0);
    s->box_keys[node] = sb_hash_pair(sb_point_key(box.low, s->sites[node].phase), 8 * s->leaves[node] + faces);
}

static void join_nodes(void *context, sb_index node, int count, const sb_index *others, const double *blocks) {
    (void)blocks;
    const search *s = context;
    for (int k = 0; k < count; k++)
        if (s->box_keys[others[k]] == s->box_keys[node] && s->node_sets[others[k]] != s->node_sets[node])
            sb_sets_join(s->node_sets, node, others[k]);
}

static cluster start_cluster(const search *s, sb_index node) {
    const int dim = s->octaves->dim;
    const sb_box box = leaf_of(s, node);
    cluster c = {.node = node};
    for (int corner = 0; corner < 1 << dim; corner++) {
        double x[3];
        place_corner(&box, corner, x);
        c.corners[corner] = sb_point_key(x, s->sites[node].phase);
        c.used |= (unsigned)(s->result->interpolation.weights[((size_t)node << dim) + corner] > 0) << corner;
    }
    return c;
}

static void find_clusters(thread_search *ts, int thread) {
    const search *s = ts->search;
    const sb_part *part = &s->fine->space->parts[thread];
    SB_EACH_NODE (node, part)
        interpolate_node(s, node);
    sb_couplings_visit(s->fine, thread, false, join_nodes, (void *)s);
    SB_EACH_NODE (node, part) {
        const sb_index first = sb_sets_find(s->node_sets, node);
        s->cluster_of[node] = first == node ? ts->n_clusters : s->cluster_of[first];
        if (first == node)
            SB_APPEND(ts->clusters, ts->n_clusters, start_cluster(s, node));
    }
}

static void join_clusters(thread_search *ts, sb_index i, sb_index j) {
    sb_count *recent = &ts->recent[(i * 61U + j) % RECENT_PAIRS];
    if (*recent == ((sb_count)i << 32 | j))
        return;
    *recent = (sb_count)i << 32 | j;
    for (unsigned own = ts->clusters[i].used; own; own &= own - 1)
        for (unsigned other = ts->clusters[j].used; other; other &= other - 1) {
            const int a = __builtin_ctz(own);
            const int b = __builtin_ctz(other);
            if (ts->clusters[i].corners[a] == ts->clusters[j].corners[b])
                sb_sets_join(ts->corner_sets, i * CORNERS + a, j * CORNERS + b);
        }
}

static void join_corners(void *context, sb_index node, int count, const sb_index *others, const double *blocks) {
    (void)blocks;
    thread_search *ts = context;
    const sb_index own = ts->search->cluster_of[node];
    for (int k = 0; k < count; k++) {
        const sb_index other = ts->search->cluster_of[others[k]];
        if (other != own)
            join_clusters(ts, SB_MIN(own, other), SB_MAX(own, other));
    }
}

// A thread's pieces, and its questions. Question i is about piece i, and further ones name the shared fine nodes.
typedef struct {
    sb_index n_pieces, n_questions;
    sb_parent *pieces;
    membership *questions;
} thread_pieces;

// Returns the piece [cluster][CORNERS] of each corner. An unused corner gets that of corner 0, which is always used.
static sb_index *number_pieces(const thread_search *ts, int thread, thread_pieces *found) {
    const search *s = ts->search;
    const sb_team *team = s->fine->space->team;
    sb_index *piece_of = sb_alloc((size_t)ts->n_clusters * CORNERS, sizeof *piece_of);
    for (sb_index i = 0; i < ts->n_clusters * CORNERS; i++) {
        const cluster *c = &ts->clusters[i / CORNERS];
        const sb_index first = c->used >> i % CORNERS & 1 ? sb_sets_find(ts->corner_sets, i) : i - i % CORNERS;
        piece_of[i] = first == i ? found->n_pieces : piece_of[first];
        if (first != i)
            continue;
        const sb_box box = leaf_of(s, c->node);
        sb_parent piece = {.site.phase = s->sites[c->node].phase};
        place_corner(&box, i % CORNERS, piece.site.x);
        SB_APPEND(found->questions, found->n_questions,
                  (membership){.corner = c->corners[i % CORNERS],
                               .member = INT64_MAX,
                               .piece = found->n_pieces,
                               .rank = team->rank,
                               .share = ((float)thread + 0.5F) / (float)team->threads,
                               .octave = s->leaves[c->node]});
        SB_APPEND(found->pieces, found->n_pieces, piece);
    }
    return piece_of;
}

static void add_member(const search *s, sb_index node, bool owned, const sb_index *pieces, thread_pieces *found) {
    const sb_space *space = s->fine->space;
    const sb_interpolation *p = &s->result->interpolation;
    for (int corner = 0; corner < 1 << space->dim; corner++) {
        const size_t at = ((size_t)node << space->dim) + corner;
        p->parents[at] = pieces[corner];
        if (p->weights[at] == 0)
            continue;
        membership *piece = &found->questions[pieces[corner]];
        piece->member = SB_MIN(piece->member, space->keys[node]);
        piece->octave = SB_MIN(piece->octave, s->leaves[node]);
        piece->weight += owned ? p->weights[at] : 0;
        if (s->sharers[(size_t)node * space->dim] > 0) {
            membership shared = *piece;
            shared.member = space->keys[node];
            SB_APPEND(found->questions, found->n_questions, shared);
        }
    }
}

static thread_pieces find_pieces(const search *s, int thread) {
    const sb_part *part = &s->fine->space->parts[thread];
    thread_search *ts = sb_alloc(1, sizeof *ts);
    ts->search = s;
    find_clusters(ts, thread);
    ts->corner_sets = sb_sets_create(ts->n_clusters * CORNERS);
    sb_couplings_visit(s->fine, thread, false, join_corners, ts);
    thread_pieces found = {0};
    sb_index *piece_of = number_pieces(ts, thread, &found);
    SB_EACH_NODE (node, part)
        add_member(s, node, node < part->owned.end, piece_of + (size_t)s->cluster_of[node] * CORNERS, &found);
    free(piece_of);
    free(ts->corner_sets);
    free(ts->clusters);
    free(ts);
    return found;
}

static void join_pieces(void *context, void *questions, sb_index count) {
    (void)context;
    membership *all = questions;
    sb_index *sets = sb_sets_create(count);
    sb_map first_of = {0};
    for (sb_index q = 0; q < count; q++) {
        const sb_count piece = sb_point_key((double[]){all[q].rank, all[q].share, all[q].piece}, 0);
        sb_sets_join(sets, q, sb_map_insert(&first_of, piece, q));
        sb_sets_join(sets, q, sb_map_insert(&first_of, sb_hash_pair(all[q].corner, all[q].member), q));
    }
    for (sb_index q = 0; q < count; q++) {
        membership *whole = &all[sb_sets_find(sets, q)];
        const sb_count member = SB_MIN(whole->member, all[q].member);
        const int octave = SB_MIN(whole->octave, all[q].octave);
        if (all[q].weight > whole->weight)
            *whole = all[q];
        whole->member = member;
        whole->octave = octave;
    }
    for (sb_index q = 0; q < count; q++)
        all[q] = all[sb_sets_find(sets, q)];
    sb_map_clear(&first_of);
    free(sets);
}

// Makes the thread's pieces its parents, with what the directory has answered.
static void take_answers(sb_coarsening *coarsening, int thread, const thread_pieces *found) {
    const sb_space *space = coarsening->fine;
    const sb_index first = coarsening->shares[thread].begin;
    for (sb_index i = 0; i < found->n_pieces; i++) {
        const membership *answer = &found->questions[i];
        sb_parent *parent = &coarsening->parents[first + i];
        *parent = found->pieces[i];
        parent->key = sb_hash_pair(answer->corner, answer->member) & INT64_MAX >> 2;
        parent->site.octave = (float)answer->octave + 1;
        parent->rank = answer->rank;
        parent->share = answer->share;
        parent->original = answer->rank == space->team->rank && answer->piece == i &&
                           (int)(answer->share * (float)space->n_parts) == thread;
    }
    SB_EACH_NODE (node, &space->parts[thread])
        for (int corner = 0; corner < 1 << space->dim; corner++)
            coarsening->interpolation.parents[((size_t)node << space->dim) + corner] += first;
}

static double *count_sharers(const sb_space *space) {
    double *sharers = sb_vector_create(space, SB_DOUBLE);
    for (size_t node = space->n_owned; node < (size_t)space->n_nodes; node++)
        sharers[node * space->dim] = 1;
    sb_vector_add_to_owners(space, SB_DOUBLE, sharers);
    return sharers;
}

static void find_parents(const search *s) {
    sb_coarsening *coarsening = s->result;
    const sb_space *space = coarsening->fine;
    thread_pieces *found = sb_alloc(space->n_parts, sizeof *found);
    sb_questions *lists = sb_alloc(space->n_parts, sizeof *lists);
    SB_EACH_THREAD (t, space->team) {
        found[t] = find_pieces(s, t);
        lists[t] = (sb_questions){.items = found[t].questions, .count = found[t].n_questions};
    }
    sb_ask_directory(space->team, lists, sizeof(membership), join_pieces);
    for (int t = 0; t < space->n_parts; t++) {
        coarsening->shares[t] = (sb_range){coarsening->n_parents, coarsening->n_parents + found[t].n_pieces};
        coarsening->n_parents += found[t].n_pieces;
    }
    coarsening->parents = sb_alloc(coarsening->n_parents, sizeof *coarsening->parents);
    SB_EACH_THREAD (t, space->team) {
        take_answers(coarsening, t, &found[t]);
        free(found[t].pieces);
    }
    sb_questions_destroy(lists, space->n_parts);
    free(found);
}

sb_coarsening *sb_coarsening_create(const sb_couplings *fine, const sb_octaves *octaves, const sb_site *sites) {
    const sb_space *space = fine->space;
    const size_t corners = (size_t)space->n_nodes << space->dim;
    sb_coarsening *coarsening = sb_alloc(1, sizeof *coarsening);
    *coarsening = (sb_coarsening){
        .fine = space,
        .interpolation = {.parents = sb_alloc_aligned(corners, sizeof(sb_index)),
                          .weights = sb_alloc_aligned(corners, sizeof(float)),
                          .fixed = space->fixed},
        .shares = sb_alloc(space->n_parts, sizeof(sb_range)),
    };
    search s = {.fine = fine, .octaves = octaves, .sites = sites, .result = coarsening};
    s.leaves = sb_sites_find_leaves(space, octaves, sites);
    s.sharers = count_sharers(space);
    s.box_keys = sb_alloc(space->n_nodes, sizeof *s.box_keys);
    s.node_sets = sb_sets_create(space->n_nodes);
    s.cluster_of = sb_alloc(space->n_nodes, sizeof *s.cluster_of);
    find_parents(&s);
    free(s.cluster_of);
    free(s.node_sets);
    free(s.box_keys);
    sb_free_aligned(s.sharers);
    free(s.leaves);

    double originals = 0;
    SB_EACH (const sb_parent, parent, coarsening->parents, coarsening->n_parents)
        originals += parent->original;
    coarsening->global_nodes = sb_team_sum(space->team, originals);
    return coarsening;
}

void sb_coarsening_destroy(sb_coarsening *coarsening) {
    if (!coarsening)
        return;
    sb_free_aligned(coarsening->interpolation.parents);
    sb_free_aligned(coarsening->interpolation.weights);
    free(coarsening->shares);
    free(coarsening->parents);
    free(coarsening);
}
