#include "kernels/cell/point.h"

#include "kernels/simd/stream.h"

// Differences between vertices are taken in double: small cells far from the origin would lose them in float.
static void load_shape(const double *vertices, cell_shape *shape) {
    typedef double wide __attribute__((vector_size(LANES * sizeof(double))));
    wide terms[VERTICES][DIM];
    UNROLLED (entry, VERTICES * DIM) {
        wide coordinate;
        UNROLLED (lane, LANES)
            coordinate[lane] = vertices[lane * VERTICES * DIM + entry];
        terms[entry / DIM][entry % DIM] = coordinate;
    }
    UNROLLED (k, DIM)
        UNROLLED (m, VERTICES)
            UNROLLED (i, DIM)
                if (m >> k & 1)
                    terms[m][i] -= terms[m ^ 1 << k][i];
    UNROLLED (m, VERTICES - 1)
        UNROLLED (i, DIM)
            for (int lane = 0; lane < LANES; lane++)
                LANE(shape->terms[m][i], lane) = (real)terms[m + 1][i][lane];
}

// The root is taken of the exponent alone.
static vec cell_size(const cell_shape *shape) {
    tensor jacobian;
    shape_jacobian(shape, (const real[]){0.5, 0.5, 0.5}, jacobian);
    vec product = broadcast(1);
    UNROLLED (k, DIM) {
        vec edge = vec_abs(jacobian[0][k]);
        UNROLLED (i, DIM - 1)
            edge += vec_abs(jacobian[i + 1][k]);
        product *= edge;
    }
    const vec integer_ulp = broadcast((real)((real_bits)1 << MANTISSA_BITS));
    const vec biased = from_bits(to_bits(product) >> MANTISSA_BITS | to_bits(integer_ulp)) - integer_ulp;
    const vec root = (biased + (real)((DIM - 1) * EXPONENT_BIAS)) * ((real)1 / DIM);
    return from_bits(to_bits(root + integer_ulp) << MANTISSA_BITS);
}

// Where regions meet, each of the batch's materials has its part of the lanes.
static void load_materials(const sb_cells *cells, sb_index first, cell_state *cell) {
    batch_materials *batch = &cell->materials;
    vec numbers = broadcast(0);
    for (int lane = 0; lane < LANES; lane++)
        LANE(numbers, lane) = cells->material[first + lane];
    *batch = (batch_materials){0};
    UNROLLED (m, SB_OWN_MODULI)
        cell->moduli[m] = broadcast(0);
    vec_bits done = {0};
    for (int lane = 0; lane < LANES; lane++) {
        if (LANE(done, lane))
            continue;
        const sb_material *material = &cells->materials[cells->material[first + lane]];
        const sb_energy *energy = sb_material_energy(material, DIM);
        const vec_bits lanes = WHERE(numbers == LANE(numbers, lane));
        batch->parts[batch->count].energy = energy;
        batch->parts[batch->count].lanes = lanes;
        batch->count++;
        batch->invariants = SB_MAX(batch->invariants, energy->invariants);
        UNROLLED (m, SB_OWN_MODULI)
            cell->moduli[m] = blend(lanes, broadcast((real)material->moduli[m]), cell->moduli[m]);
        for (int f = 0; SB_I4 + f < energy->invariants; f++)
            UNROLLED (i, DIM)
                batch->fibres[f][i] =
                    blend(lanes, broadcast((real)material->fibres[f].direction[i]), batch->fibres[f][i]);
        done |= lanes;
    }
}

void cell_state_load(const sb_cells *cells, sb_index first, cell_state *cell) {
    const int points = sb_power(cells->basis->n, DIM);
    cell->jacobians = cells->jacobians ? cells->jacobians + sb_jacobian_slot(DIM, points, first, 0, 0, 0) : NULL;
    const double *vertices = cells->vertices + (size_t)first * VERTICES * DIM;
    const size_t batch_bytes = sizeof(double[LANES][VERTICES][DIM]);
    load_shape(vertices, &cell->shape);
    for (size_t byte = 0; byte < batch_bytes; byte += 64)
        prefetch((uintptr_t)vertices + batch_bytes + byte); // the next batch's
    cell->size = cell_size(&cell->shape);
    cell->shear_only = cells->shear_only;
    load_materials(cells, first, cell);
}

void point_state_compute(const cell_state *cell, int q, const real xi[3], real weight, const tensor gradient,
                         point_needs needs, point_state *point) {
    point_state_deform(cell, q, xi, weight, gradient, point);
    if (needs != NEEDS_STRAIN)
        points_differentiate(cell, needs, 1, point);
    if (needs == NEEDS_STRESS || needs == NEEDS_TANGENT)
        point_state_respond(cell, needs, point);
}

void point_state_pull_back(const point_state *point, unit_tangent a) {
    tensor weighted;
    scale(point->volume, point->deformed, weighted);
    UNROLLED (i, DIM)
        UNROLLED (j, i + 1) {
            tensor block, half, whole;
            UNROLLED (m, DIM)
                UNROLLED (n, DIM) {
                    const vec c = point->stress.c[packed(SYM, voigt(i, m), voigt(j, n))];
                    block[m][n] = i == j ? c + point->stress.tau[voigt(m, n)] : c;
                }
            multiply(weighted, block, half);
            multiply_transposed(half, point->deformed, whole);
            UNROLLED (k, DIM)
                UNROLLED (l, i == j ? k + 1 : DIM)
                    a[packed(DIM2, i * DIM + k, j * DIM + l)] = whole[k][l];
        }
}
