#include "solver/linear/patches.h"

#include <string.h>

#include "base/map.h"
#include "base/memory.h"

// A coarse cell with those of a thread's fine cells that lie in it.
typedef struct {
    sb_index parent;
    int shape;            // a bit for each axis along which it is split
    sb_index children[8]; // a bit of the index for each axis on which it is the high half; -1 for none
} family;

typedef struct {
    const sb_space *fine, *coarse;
    sb_range owned;             // the thread's fine nodes
    bool *claimed;              // which of them a patch has listed
    sb_patch_row *nodes_at;     // [place] of the group at hand; -1 where a patch lists no node
    sb_index n_rows, n_singles; // so far
    sb_patches patches;
} builder;

static int shape_of(const builder *b, sb_cell cell) {
    int shape = 0;
    for (int a = 0; a < b->fine->dim; a++)
        if (sb_grid_coarsening(&b->fine->grid, cell.coarse, a) != sb_grid_coarsening(&b->coarse->grid, cell.coarse, a))
            shape |= 1 << a;
    return shape;
}

// In the order of the thread's fine cells.
static family *find_families(const builder *b, int thread, sb_index *count) {
    const sb_space *fine = b->fine;
    const sb_space *coarse = b->coarse;
    const sb_part *part = &coarse->parts[thread];
    sb_map cell_at = {0};
    for (sb_index cell = part->cells.begin; cell < part->parents.end; cell++)
        sb_map_insert(&cell_at, sb_grid_position(&coarse->grid, coarse->places[cell]), cell);
    const size_t parents = part->parents.end - part->cells.begin;
    family *families = sb_alloc(parents, sizeof *families);
    family **family_of = sb_alloc(parents, sizeof(family *));
    *count = 0;
    for (sb_index cell = fine->parts[thread].cells.begin; cell < fine->parts[thread].cells.end; cell++) {
        const sb_cell place = fine->places[cell];
        const sb_cell whole = sb_grid_parent(&coarse->grid, place);
        const sb_index parent = sb_map_find(&cell_at, sb_grid_position(&coarse->grid, whole));
        family **own = &family_of[parent - part->cells.begin];
        if (!*own) {
            *own = &families[(*count)++];
            **own =
                (family){.parent = parent, .shape = shape_of(b, whole), .children = {-1, -1, -1, -1, -1, -1, -1, -1}};
        }
        int halves = 0;
        for (int a = 0; a < SB_MIN(fine->dim, 3); a++)
            halves |= (place.origin[a] != whole.origin[a]) << a;
        (*own)->children[halves] = cell;
    }
    sb_map_clear(&cell_at);
    free(family_of);
    return families;
}

// The fine nodes along an axis of a patch of that shape.
static int extent(const builder *b, int shape, int axis) {
    return axis < b->fine->dim ? (b->fine->grid.degree << (shape >> axis & 1)) + 1 : 1;
}

static int patch_nodes(const builder *b, int shape) {
    return extent(b, shape, 0) * extent(b, shape, 1) * extent(b, shape, 2);
}

// Gives the patch in that lane the owned nodes of its children that no earlier patch has claimed.
static void claim_nodes(builder *b, const family *members, int lane) {
    const sb_space *fine = b->fine;
    const int n = fine->basis.n;
    const int row = extent(b, members->shape, 0);
    const int layer = row * extent(b, members->shape, 1);
    for (int halves = 0; halves < 1 << fine->dim; halves++) {
        if (members->children[halves] < 0)
            continue;
        const int corner = (n - 1) * ((halves & 1) + (halves >> 1 & 1) * row + (halves >> 2) * layer);
        for (int z = 0, a = 0; z < (fine->dim == 3 ? n : 1); z++)
            for (int y = 0; y < n; y++)
                for (int x = 0; x < n; x++, a++) {
                    const sb_index node = sb_space_node(fine, members->children[halves], a);
                    if (node >= b->owned.end || b->claimed[node - b->owned.begin])
                        continue;
                    b->claimed[node - b->owned.begin] = true;
                    b->nodes_at[corner + x + y * row + z * layer][lane] = node * fine->dim;
                }
    }
}

static void list_place(builder *b, int place) {
    const sb_index *nodes = b->nodes_at[place];
    bool is_row = true;
    for (int lane = 0; lane < SB_GROUP; lane++)
        is_row &= nodes[lane] >= 0;
    if (is_row) {
        memcpy(b->patches.row_nodes[b->n_rows], nodes, sizeof(sb_patch_row));
        b->patches.row_places[b->n_rows++] = (uint16_t)place;
        return;
    }
    for (int lane = 0; lane < SB_GROUP; lane++)
        if (nodes[lane] >= 0)
            b->patches.singles[b->n_singles++] = (sb_single_node){.node = nodes[lane], .slot = place * SB_GROUP + lane};
}

// Lanes beyond the members repeat the last one's coarse nodes, and have no fine ones.
static void add_group(builder *b, const family *const *members, int count) {
    const sb_space *coarse = b->coarse;
    const int shape = members[0]->shape;
    const int places = patch_nodes(b, shape);
    sb_patch_row *coarse_nodes = b->patches.coarse_nodes + (size_t)b->patches.n_groups * coarse->cell_nodes;
    for (int a = 0; a < coarse->cell_nodes; a++)
        for (int lane = 0; lane < SB_GROUP; lane++)
            coarse_nodes[a][lane] = sb_space_node(coarse, members[SB_MIN(lane, count - 1)]->parent, a) * coarse->dim;
    memset(b->nodes_at, 0xff, places * sizeof *b->nodes_at);
    for (int lane = 0; lane < count; lane++)
        claim_nodes(b, members[lane], lane);

    sb_patch_group *group = &b->patches.groups[b->patches.n_groups++];
    group->count = (uint8_t)count;
    for (int a = 0; a < 3; a++)
        group->split[a] = shape >> a & 1;
    group->rows.begin = b->n_rows;
    group->singles.begin = b->n_singles;
    const int row = extent(b, shape, 0);
    for (int x = 0; x < row; x++) // which keeps neighbours along x far apart, as add_batch does
        for (int place = x; place < places; place += row)
            list_place(b, place);
    group->rows.end = b->n_rows;
    group->singles.end = b->n_singles;
}

// Each shape has a group that is filling, so the groups keep nearly the order of the cells.
static void add_groups(builder *b, const family *families, sb_index count) {
    const family *waiting[8][SB_GROUP];
    int n_waiting[8] = {0};
    SB_EACH (const family, next, families, count) {
        waiting[next->shape][n_waiting[next->shape]++] = next;
        if (n_waiting[next->shape] == SB_GROUP) {
            add_group(b, waiting[next->shape], SB_GROUP);
            n_waiting[next->shape] = 0;
        }
    }
    for (int shape = 0; shape < 8; shape++)
        if (n_waiting[shape] > 0)
            add_group(b, waiting[shape], n_waiting[shape]);
}

// The lists get room for the most that they may need. Pages that they do not reach take no memory.
sb_patches sb_patches_create(const sb_space *fine, const sb_space *coarse, int thread) {
    builder b = {.fine = fine, .coarse = coarse, .owned = fine->parts[thread].owned};
    sb_index count;
    family *families = find_families(&b, thread, &count);
    int shapes = 0;
    SB_EACH (const family, each, families, count)
        shapes |= each->shape;
    const size_t places = patch_nodes(&b, shapes);
    const size_t nodes = b.owned.end - b.owned.begin;
    const size_t groups = count / SB_GROUP + 8;
    b.claimed = sb_alloc(nodes, sizeof *b.claimed);
    b.nodes_at = sb_alloc(places, sizeof *b.nodes_at);
    b.patches = (sb_patches){
        .coarse_n = coarse->basis.n,
        .groups = sb_alloc(groups, sizeof(sb_patch_group)),
        .coarse_nodes = sb_alloc(groups * coarse->cell_nodes, sizeof(sb_patch_row)),
        .row_nodes = sb_alloc(nodes / SB_GROUP, sizeof(sb_patch_row)),
        .row_places = sb_alloc(nodes / SB_GROUP, sizeof(uint16_t)),
        .singles = sb_alloc(nodes, sizeof(sb_single_node)),
    };
    for (int s = 0; s < 2; s++)
        b.patches.scratch[s] = sb_alloc_aligned(places * fine->dim * SB_GROUP, sizeof(double));
    add_groups(&b, families, count);
    free(b.claimed);
    free(b.nodes_at);
    free(families);
    return b.patches;
}

void sb_patches_clear(sb_patches *patches) {
    free(patches->groups);
    free(patches->coarse_nodes);
    free(patches->row_nodes);
    free(patches->row_places);
    free(patches->singles);
    sb_free_aligned(patches->scratch[0]);
    sb_free_aligned(patches->scratch[1]);
}

double sb_patches_bytes(const sb_patches *patches, int dim) {
    if (patches->n_groups == 0)
        return 0;
    const sb_patch_group *last = &patches->groups[patches->n_groups - 1];
    const size_t group = sizeof *last + sb_power(patches->coarse_n, dim) * sizeof(sb_patch_row);
    return (double)(patches->n_groups * group + last->rows.end * (sizeof(sb_patch_row) + sizeof(uint16_t)) +
                    last->singles.end * sizeof(sb_single_node));
}
