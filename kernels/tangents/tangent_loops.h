// The last line of a variant's file: its loops over the cells, and its sb_tangent_kernel. See tangent.h.

typedef struct {
    cell_cache cell;
    point_cache points[POINTS];
} batch_cache;

enum {
    BATCH_BYTES = sizeof(batch_cache),
    QUADRATURE_FLOPS = POINTS * FLUX_FLOPS + LINES * ROW_FLOPS,
    SWEEP_FLOPS = FIELDS * EVALUATE_FLOPS + DIM * INTEGRATE_FLOPS,
};

static void store(void *context, int q, const cell_state *cell, const point_state *point) {
    batch_cache *cache = context;
    if (q == 0)
        store_cell(cell, &cache->cell);
    store_point(cell, point, &cache->points[q]);
}

static void linearize(const sb_cells *cells, sb_range range, const void *u, void *cache) {
    line_basis line;
    line_basis_init(&line, cells->basis);
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        batch_cache *batch = (batch_cache *)cache + first / LANES;
        if (sizeof(point_cache) > 0) {
            visit_points(cells, &line, first, u, NEEDS, store, batch);
        } else {
            cell_state cell;
            cell_state_load(cells, first, &cell);
            store_cell(&cell, &batch->cell);
        }
    }
}

static int linearize_flops(const sb_energy *energy) {
    return sizeof(point_cache) > 0 ? visit_flops(energy, NEEDS, STORE_FLOPS) : CELL_STATE_FLOPS;
}

#ifndef HAS_ROW_STATE
typedef struct {
} row_state;
#endif

// Where the loop over a batch's points stands.
typedef struct {
    const cell_cache *cell;
    const point_cache *points;
    row_state *row;
} batch_cursor;

INLINE void cached_flux(void *context, const quadrature_point *at, const vec gradient[FIELDS][DIM], tensor flux) {
    const batch_cursor *batch = context;
#ifdef HAS_ROW_STATE
    if (at->begins_row)
        begin_row(batch->cell, at->xi, batch->row);
#endif
    const flux_point point = {.xi = at->xi, .weight = at->weight, .state = gradient + DIM, .row = batch->row};
    compute_flux(batch->cell, &batch->points[at->index], &point, gradient, flux);
}

// The pipeline below holds the values of two batches, which must fit into the level-1 cache beside all else. With
// 16 registers the flux of all but the smallest cells spills already, and has none to spare for the nodes.
enum { PIPELINED = FIELDS * POINTS < 192 && (UNROLLED_POINTS || SB_REGISTERS > 16) };

// One batch's worth of requests is spread over one batch's worth of work. They run ahead by what is requested after the
// last point, since the points use the data faster than it is requested, and by a margin for the memory's latency.
enum {
    NODE_STEPS = (FIELDS / DIM + 1) * POINTS,
    SWEEPS = (FIELDS + DIM) * 2 * DIM,
    NODE_COST = DIM * LANES, // in flops of the same duration
    COST = NODE_STEPS * NODE_COST + SWEEP_FLOPS + QUADRATURE_FLOPS,
    SWEEP_SHARE = (int64_t)BATCH_BYTES * SWEEP_FLOPS / COST / SWEEPS,
    PER_NODE = (int64_t)BATCH_BYTES * NODE_COST / COST / 32 * 32,
    PER_LINE = SMALL_CELL ? 0 : SWEEP_SHARE / LINES / 32 * 32,
    PER_SWEEP = SMALL_CELL ? (SWEEP_SHARE + 32) / 64 * 64 : 0,
    SWEEP_BYTES = PER_SWEEP + LINES * PER_LINE,
    PER_POINT = (BATCH_BYTES - NODE_STEPS * PER_NODE - SWEEPS * SWEEP_BYTES + POINTS - 1) / POINTS,
    // Its arithmetic costs some 5% in the caches. From memory it wins that back only with much work for each line.
    ACROSS_PAGES = SB_RECENT_XEON && DIM == 3 && SWEEP_FLOPS + QUADRATURE_FLOPS > 20 * BATCH_BYTES / 64,
    LEAD = (PIPELINED ? 0 : POINTS * PER_NODE) + DIM * (SMALL_CELL ? 2 * DIM : DIM + 1) * SWEEP_BYTES +
           (ACROSS_PAGES ? WINDOW + PAGE : STREAM_MARGIN),
};

INLINE void aim_stream(stream *s, const batch_cache *batch) {
    s->next = (uintptr_t)batch + LEAD;
    s->across_pages = ACROSS_PAGES;
    s->per_node = PER_NODE;
    s->per_point = PER_POINT;
    s->per_line = PER_LINE;
    s->per_sweep = PER_SWEEP;
}

typedef struct {
    const real *src, *u;
    real *dst;
} operands;

INLINE void read_operands(const sb_index *nodes, const operands *v, field values[FIELDS], stream *s) {
    read_batch(nodes, v->src, values, s);
    if (FIELDS > DIM)
        read_batch(nodes, v->u, values + FIELDS - DIM, s);
}

// Reads, computes and adds, batch after batch.
INLINE void apply_in_turn(const line_basis *line, const sb_cells *cells, sb_range range, const batch_cache *cache,
                          const operands *v, stream *s) {
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        const batch_cache *batch = cache + first / LANES;
        const sb_index *nodes = batch_nodes(cells, first);
        field values[FIELDS];
        aim_stream(s, batch);
        read_operands(nodes, v, values, s);
        row_state row = {};
        batch_cursor cursor = {.cell = &batch->cell, .points = batch->points, .row = &row};
        sum_factorize(line, values, cached_flux, &cursor, s);
        add_batch(nodes, v->dst, values, s);
    }
}

// Reading and adding keep the load and store units busy, and the flux the multipliers. A cell has as many nodes as
// points, so they can run side by side:
//
//     batch b - 1     ... sweeps | add node q   |
//     batch b             sweeps | flux at q    | sweeps
//     batch b + 1                | read node q  |        sweeps ...
typedef struct {
    const operands *v;
    batch_cursor batch;
    const sb_index *previous, *next; // their nodes; the first batch has no previous one
    field *spare;                    // the previous batch's results, which give way to the next one's values
    stream *s;
} pipeline;

INLINE void pipelined_flux(void *context, const quadrature_point *at, const vec gradient[FIELDS][DIM], tensor flux) {
    pipeline *p = context;
    stream_advance(p->s, PER_NODE);
    if (p->previous)
        add_to_node(p->previous, at->index, p->v->dst, p->spare);
    stream_advance(p->s, FIELDS / DIM * PER_NODE);
    read_node(p->next, at->index, p->v->src, p->spare);
    if (FIELDS > DIM)
        read_node(p->next, at->index, p->v->u, p->spare + FIELDS - DIM);
    cached_flux(&p->batch, at, gradient, flux);
    stream_look_ahead(p->s);
}

INLINE void apply_pipelined(const line_basis *line, const sb_cells *cells, sb_range range, const batch_cache *cache,
                            const operands *v, stream *s) {
    field buffers[2][FIELDS];
    field *values = buffers[0];
    pipeline p = {.v = v, .next = batch_nodes(cells, range.begin), .spare = buffers[1], .s = s};
    read_operands(p.next, v, values, NO_STREAM);
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        const sb_index *nodes = p.next;
        if (first + LANES < range.end) // the last batch reads itself again, which spares the points a branch
            p.next = batch_nodes(cells, first + LANES);
        const batch_cache *batch = cache + first / LANES;
        const cell_cache cell = batch->cell; // a copy, which the compiler knows that no sum into dst changes
        row_state row = {};
        p.batch = (batch_cursor){.cell = &cell, .points = batch->points, .row = &row};
        aim_stream(s, batch);
        sum_factorize(line, values, pipelined_flux, &p, s);
        field *results = values;
        values = p.spare;
        p.spare = results;
        p.previous = nodes;
    }
    add_batch(p.previous, v->dst, p.spare, NO_STREAM);
}

static void apply(const sb_cells *cells, sb_range range, const void *cache, const void *u, const void *src, void *dst,
                  const sb_lookahead *ahead) {
    if (range.begin == range.end)
        return;
    const operands v = {.src = src, .u = u, .dst = dst};
    line_basis line;
    line_basis_init(&line, cells->basis);
    stream s;
    stream_plan(&s, ahead, (size_t)(range.end - range.begin) / LANES * (PIPELINED ? POINTS : NODE_STEPS));
    if (PIPELINED)
        apply_pipelined(&line, cells, range, cache, &v, &s);
    else
        apply_in_turn(&line, cells, range, cache, &v, &s);
}

#ifndef READS_STATE
static void quadrature(const sb_cells *cells, sb_range range, const void *cache, const double *h, void *work) {
    line_basis line;
    line_basis_init(&line, cells->basis);
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        batch_cache *batch = (batch_cache *)cache + first / LANES;
        stream s = {.next = (uintptr_t)batch + STREAM_MARGIN, .per_point = (BATCH_BYTES + POINTS - 1) / POINTS};
        row_state along_row = {};
        batch_cursor cursor = {.cell = &batch->cell, .points = batch->points, .row = &along_row};
        vec sums[DIM] = {0};
        enum { TURNS = UNROLLED_POINTS ? N : 1 }; // as in apply
#pragma GCC unroll TURNS
        for (int row = 0; row < LINES; row++)
#pragma GCC unroll TURNS
            for (int x = 0; x < N; x++) {
                const quadrature_point at = quadrature_point_at(&line, x, row % N, row / N);
                tensor gradient, flux;
                UNROLLED (ik, DIM2)
                    gradient[ik / DIM][ik % DIM] = broadcast((real)h[at.index * DIM2 + ik]);
                cached_flux(&cursor, &at, gradient, flux);
                UNROLLED (ik, DIM2)
                    sums[ik % DIM] += gradient[ik / DIM][ik % DIM] * flux[ik / DIM][ik % DIM];
                stream_advance(&s, s.per_point);
            }
        ((vec *)work)[first / LANES] = DIM == 2 ? sums[0] + sums[1] : sums[0] + sums[1] + sums[DIM - 1];
    }
}
#endif

const sb_tangent_kernel PER_DEGREE(PASTE(sb_tangent_, VARIANT, , , , )) = {
    .batch_bytes = BATCH_BYTES,
    .reads_state = FIELDS > DIM,
    .caches_points = sizeof(point_cache) > 0,
    .linearize_flops = linearize_flops,
    .flops = READ_WRITE_FLOPS + SWEEP_FLOPS + QUADRATURE_FLOPS,
    .point_flops = QUADRATURE_FLOPS + 2 * DIM2 * POINTS + DIM - 1,
#ifdef STRAIGHT_ONLY
    .straight_only = true,
#endif
    .linearize = linearize,
    .apply = apply,
#ifndef READS_STATE
    .quadrature = quadrature,
#endif
};
