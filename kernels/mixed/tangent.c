// The mixed formulation's tangent [A B^T; B -C], for any law. With h the gradient in the unit cell and p the pressure
// in units of sigma, each point gives the flux A : h + p B and the dilation B : h - C p. It caches 55 values in 3D, and
// 15 in 2D, and takes DIM2 (2 DIM2 + 3) flops.
#include "base/memory.h"
#include "kernels/mixed/cell.h"

// In the order of their use.
typedef struct {
    tensor b[POINTS];
    cell_modes schur_inverse;
    struct {
        unit_tangent a;
        vec c;
    } points[POINTS];
} batch_cache;

typedef struct {
    batch_cache *cache;
    real share;
    field schur;
} linearization;

// The stiffness of A against a plane wave of dilation, in the mean over the directions: 2 mu + lambda at rest.
INLINE vec longitudinal_modulus(const cell_state *cell, const point_state *point) {
    const vec mu = cell->moduli[SB_MU];
    vec shear = 2 * point->psi.first[SB_I1];
    if (cell->materials.invariants > SB_I2)
        shear += 4 * point->psi.first[SB_I2];
    shear = blend(WHERE(shear > mu / 4), shear, mu / 4);
    return shear * (1 + trace(point->strain.e) / (real)DIM) + SB_PRIMAL_BULK * mu;
}

INLINE void store_point(void *context, mixed_batch *batch, int q, point_state *point, const mixed_response *mixed) {
    linearization *to = context;
    const vec area = batch->unit * point->volume;
    const vec j = 1 + point->strain.j_minus_1;
    point_state_respond(&batch->cell, NEEDS_TANGENT, point);
    point_state_pull_back(point, to->cache->points[q].a);
    stress_to_flux(area, mixed->coupling, point->deformed, to->cache->b[q]);
    to->cache->points[q].c = area * (batch->unit * mixed->compliance);
    const vec flexibility = vec_abs(mixed->compliance) + to->share * j * j / longitudinal_modulus(&batch->cell, point);
    to->schur[q] = area * (batch->unit * flexibility);
}

static void linearize(const sb_cells *cells, sb_range range, const void *u, const void *p, double share, void *cache) {
    line_basis line;
    legendre_table legendre, squares;
    line_basis_init(&line, cells->basis);
    legendre_table_init(&legendre, cells->basis, 1);
    legendre_table_init(&squares, cells->basis, 2);
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        mixed_batch batch;
        linearization to = {.cache = (batch_cache *)cache + first / LANES, .share = (real)share};
        cell_modes diagonal;
        visit_mixed_points(cells, &line, &legendre, first, u, p, NEEDS_DERIVATIVES, &batch, store_point, &to);
        points_to_modes(&squares, to.schur, diagonal);
        for (int m = 0; m < MODES; m++)
            to.cache->schur_inverse[m] = 1 / diagonal[m];
    }
}

// The operator on one batch. u goes from the displacement to the forces, and `dilation` gets B u - C p. With `solve`,
// p goes from a right-hand side r to S^-1 (B u - r) before it is used.
INLINE void apply_batch(const line_basis *line, const legendre_table *legendre, const batch_cache *cache, bool solve,
                        field u[DIM], cell_modes p, cell_modes dilation, stream *s) {
    cell_gradients gradients;
    field scalar;
    differentiate_cell(line, u, gradients, s);
    for (int z = 0; z < LAYERS; z++)
        for (int i = 0; i < LAYER; i++) {
            tensor h;
            get_gradient(gradients, z, i, h);
            vec sum = dot(cache->b[z * LAYER + i][0], h[0]);
            UNROLLED (c, DIM - 1)
                sum += dot(cache->b[z * LAYER + i][c + 1], h[c + 1]);
            scalar[z * LAYER + i] = sum;
        }
    points_to_modes(legendre, scalar, dilation);
    for (int m = 0; solve && m < MODES; m++)
        p[m] = cache->schur_inverse[m] * (dilation[m] - p[m]);

    modes_to_points(legendre, p, scalar);
    for (int z = 0; z < LAYERS; z++)
        for (int i = 0; i < LAYER; i++) {
            const int q = z * LAYER + i;
            tensor h, flux;
            get_gradient(gradients, z, i, h);
            unit_tangent_apply(cache->points[q].a, h, flux);
            UNROLLED (ck, DIM2)
                flux[ck / DIM][ck % DIM] += scalar[q] * cache->b[q][ck / DIM][ck % DIM];
            put_flux(flux, z, i, gradients);
            scalar[q] *= cache->points[q].c;
            stream_advance(s, s->per_point);
        }
    cell_modes compression;
    points_to_modes(legendre, scalar, compression);
    for (int m = 0; m < MODES; m++)
        dilation[m] -= compression[m];
    test_cell(line, gradients, u, s);
}

// A third of the requests for the cache go with the nodes, a third with the sweeps, and the rest with the points.
INLINE void aim_stream(stream *s, const batch_cache *batch) {
    enum {
        BYTES = sizeof(batch_cache),
        NODE_STEPS = 2 * POINTS,
        LINE_STEPS = 2 * DIM * (DIM + 1) * LINES,
        PER_NODE = BYTES / 3 / NODE_STEPS / 64 * 64,
        PER_LINE = BYTES / 3 / LINE_STEPS / 64 * 64,
        PER_POINT = (BYTES - NODE_STEPS * PER_NODE - LINE_STEPS * PER_LINE + POINTS - 1) / POINTS,
        LEAD = (NODE_STEPS * PER_NODE + LINE_STEPS * PER_LINE) / 2 + STREAM_MARGIN,
    };
    s->next = (uintptr_t)batch + LEAD;
    s->across_pages = false;
    s->per_node = PER_NODE;
    s->per_line = PER_LINE;
    s->per_point = PER_POINT;
}

static void apply(const sb_cells *cells, sb_range range, const void *cache, const sb_mixed_vectors *vectors,
                  const sb_lookahead *ahead) {
    line_basis line;
    legendre_table legendre;
    stream s;
    line_basis_init(&line, cells->basis);
    legendre_table_init(&legendre, cells->basis, 1);
    stream_plan(&s, ahead, (size_t)(range.end - range.begin) / LANES * POINTS * 2);
    const bool solve = vectors->rhs_p != NULL;
    for (sb_index first = range.begin; first < range.end; first += LANES) {
        const batch_cache *batch = (const batch_cache *)cache + first / LANES;
        field u[DIM];
        cell_modes p, dilation;
        aim_stream(&s, batch);
        read_batch(batch_nodes(cells, first), vectors->src, u, &s);
        read_modes(solve ? vectors->rhs_p : vectors->src_p, first, p);
        apply_batch(&line, &legendre, batch, solve, u, p, dilation, &s);
        add_batch(batch_nodes(cells, first), vectors->dst, u, &s);
        write_modes(dilation, first, vectors->dst_p);
        if (solve)
            write_modes(p, first, vectors->src_p);
    }
}

#if SB_BITS == 64
// A row is the operator applied to a unit vector, with the pressure that solves for it.
static void condense(const sb_cells *cells, sb_range range, const void *cache, sb_row_sink *sink, void *context) {
    line_basis line;
    legendre_table legendre;
    line_basis_init(&line, cells->basis);
    legendre_table_init(&legendre, cells->basis, 1);
    field(*rows)[DIM] = sb_alloc_aligned(DIM, sizeof *rows);
    for (sb_index first = range.begin; first < range.end; first += LANES)
        for (int node = 0; node < POINTS; node++) {
            memset(rows, 0, DIM * sizeof *rows);
            for (int r = 0; r < DIM; r++) {
                cell_modes p = {0};
                cell_modes dilation;
                rows[r][r][node] = broadcast(1);
                apply_batch(&line, &legendre, (const batch_cache *)cache + first / LANES, true, rows[r], p, dilation,
                            NO_STREAM);
            }
            for (int lane = 0; lane < LANES; lane++)
                sink(context, first + lane, node, (const double *)rows + lane, LANES);
        }
    sb_free_aligned(rows);
}
#endif

const sb_mixed_tangent_kernel PER_DEGREE(sb_mixed_tangent) = {
    .batch_bytes = sizeof(batch_cache),
    .flops = READ_WRITE_FLOPS + DIM * (EVALUATE_FLOPS + INTEGRATE_FLOPS) + POINTS * DIM2 * (2 * DIM2 + 3) +
             2 * TO_MODES_FLOPS + TO_POINTS_FLOPS + MODES,
    .linearize = linearize,
    .apply = apply,
#if SB_BITS == 64
    .condense = condense,
#endif
};
