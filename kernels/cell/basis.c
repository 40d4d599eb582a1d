#include "kernels/cell/basis.h"

#include <math.h>

// The Legendre polynomial P_n and, for |x| < 1, its derivative, by Bonnet's recursion.
static long double legendre(int n, long double x, long double *derivative) {
    long double previous = 1, value = x;
    for (int k = 2; k <= n; k++) {
        const long double next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
        previous = value;
        value = next;
    }
    *derivative = n * (previous - x * value) / (1 - x * x);
    return value;
}

double sb_legendre(int n, double x) {
    long double unused;
    return n == 0 ? 1 : sqrt(2 * n + 1) * (double)legendre(n, 2 * (long double)x - 1, &unused);
}

static void lagrange(int n, const double *nodes, double x, double *values, double *derivatives) {
    for (int i = 0; i < n; i++) {
        long double value = 1, derivative = 0;
        for (int j = 0; j < n; j++)
            if (j != i) {
                const long double gap = (long double)nodes[i] - nodes[j], factor = ((long double)x - nodes[j]) / gap;
                derivative = derivative * factor + value / gap;
                value *= factor;
            }
        values[i] = (double)value;
        if (derivatives)
            derivatives[i] = (double)derivative;
    }
}

void sb_basis_evaluate(const sb_basis *basis, double x, double *values, double *derivatives) {
    lagrange(basis->n, basis->nodes, x, values, derivatives);
}

void sb_basis_init(sb_basis *basis, int degree) {
    enum { NEWTON_STEPS = 12 };
    const int n = degree + 1;
    *basis = (sb_basis){.n = n};
    for (int i = 0; i < n; i++) { // the roots of P_n
        long double x = -cos(M_PI * (i + 0.75) / (n + 0.5)), slope = 1;
        for (int step = 0; step < NEWTON_STEPS; step++) {
            const long double value = legendre(n, x, &slope);
            x -= value / slope;
        }
        basis->points[i] = (double)((1 + x) / 2);
        basis->weights[i] = (double)(1 / ((1 - x * x) * slope * slope));
    }
    basis->nodes[degree] = 1;
    for (int i = 1; i < degree; i++) { // the roots of P'_degree, with P'' from Legendre's equation
        long double x = -cos(M_PI * i / degree), slope;
        for (int step = 0; step < NEWTON_STEPS; step++) {
            const long double value = legendre(degree, x, &slope);
            x -= slope * (1 - x * x) / (2 * x * slope - degree * n * value);
        }
        basis->nodes[i] = (double)((1 + x) / 2);
    }
    for (int q = 0; q < n; q++) {
        double identity[SB_MAX_N];
        lagrange(n, basis->nodes, basis->points[q], basis->values[q], basis->derivatives[q]);
        lagrange(n, basis->points, basis->points[q], identity, basis->collocation[q]);
    }
    for (int mode = 0; mode < n; mode++)
        for (int q = 0; q < n; q++) {
            const double weighted = basis->weights[q] * sb_legendre(mode, basis->points[q]);
            for (int a = 0; a < n; a++) {
                basis->value_modes[mode][a] += weighted * basis->values[q][a];
                basis->derivative_modes[mode][a] += weighted * basis->derivatives[q][a];
            }
        }
}
