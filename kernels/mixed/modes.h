// Between the pressure's coefficients and its values at the points of a batch, by sum factorization.
#pragma once

#include "kernels/cell/read_write.h"
#include "kernels/mixed/mixed.h"

enum {
    P = SB_DEGREE,
    MODES = DIM == 2 ? P * (P + 1) / 2 : P * (P + 1) * (P + 2) / 6,
    Z_MODES = DIM == 2 ? 1 : P,
};

typedef vec cell_modes[MODES];

typedef struct {
    real values[P][N]; // L_i at the points, or a power of it
} legendre_table;

INLINE void legendre_table_init(legendre_table *table, const sb_basis *basis, int power) {
    for (int i = 0; i < P; i++)
        for (int q = 0; q < N; q++) {
            const double value = sb_legendre(i, basis->points[q]);
            table->values[i][q] = (real)(power == 1 ? value : value * value);
        }
}

INLINE void read_modes(const real *p, sb_index first, cell_modes modes) {
    for (int m = 0; m < MODES; m++)
        memcpy(&modes[m], p + sb_node_slot(MODES, first, m), sizeof(vec));
}

INLINE void write_modes(const cell_modes modes, sb_index first, real *p) {
    for (int m = 0; m < MODES; m++)
        memcpy(p + sb_node_slot(MODES, first, m), &modes[m], sizeof(vec));
}

// The sweeps along x, y and z. Along z, modes_to_points starts by copying.
enum {
    MODE_ROWS = DIM == 2 ? P : P * (P + 1) / 2,
    TO_MODES_FLOPS = 2 * (MODES * N + MODE_ROWS * LAYER + Z_MODES * POINTS),
    TO_POINTS_FLOPS = TO_MODES_FLOPS - 2 * POINTS,
};

// out_zyx = L_k(z) L_j(y) L_i(x) modes_kji. In 2D, k is 0 and L_0 is 1.
INLINE void modes_to_points(const legendre_table *l, const cell_modes modes, field out) {
    const vec *mode = modes;
    for (int k = 0; k < Z_MODES; k++) {
        vec layer[LAYER] = {0};
        for (int j = 0; j < P - k; j++) {
            vec row[N] = {0};
            for (int i = 0; i < P - k - j; i++) {
                UNROLLED (x, N)
                    row[x] += l->values[i][x] * *mode;
                mode++;
            }
            for (int y = 0; y < N; y++)
                UNROLLED (x, N)
                    layer[y * N + x] += l->values[j][y] * row[x];
        }
        for (int z = 0; z < POINTS / LAYER; z++)
            for (int q = 0; q < LAYER; q++)
                out[z * LAYER + q] = k == 0 ? layer[q] : out[z * LAYER + q] + l->values[k][z] * layer[q];
    }
}

// Its transpose.
INLINE void points_to_modes(const legendre_table *l, const field in, cell_modes modes) {
    vec *mode = modes;
    for (int k = 0; k < Z_MODES; k++) {
        vec layer[LAYER] = {0};
        for (int z = 0; z < POINTS / LAYER; z++)
            for (int q = 0; q < LAYER; q++)
                layer[q] += l->values[k][z] * in[z * LAYER + q];
        for (int j = 0; j < P - k; j++) {
            vec row[N] = {0};
            for (int y = 0; y < N; y++)
                UNROLLED (x, N)
                    row[x] += l->values[j][y] * layer[y * N + x];
            for (int i = 0; i < P - k - j; i++) {
                vec sum = broadcast(0);
                UNROLLED (x, N)
                    sum += l->values[i][x] * row[x];
                *mode++ = sum;
            }
        }
    }
}
