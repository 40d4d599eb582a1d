// A curved cell's determinant is a polynomial of degree dim * order - 1 along each axis, and lies between the least
// and the greatest of its Bernstein coefficients. A negative value proves the cell tangled, and positive coefficients
// prove it sound. Where neither settles it, the cell is halved (Johnen, Remacle and Geuzaine, 2013).
#include "solver/mesh/tangled.h"

#include <math.h>

enum { MAX_POINTS = 3 * SB_MAX_ORDER, MAX_HALVINGS = 3 };

typedef struct {
    const sb_shape *shape;
    double at_centre; // the determinant, by which all its values are divided
    int n;            // points along each axis
} test;

// How far below zero rounded coordinates may take a determinant that touches it.
static double tolerance(const sb_shape *shape) {
    return shape->order == 1 ? 1e-9 : 1e-4;
}

// Turns a polynomial's values at n evenly spaced points of [0, 1] into its Bernstein coefficients: divided differences
// give Newton's form, and Horner's rule multiplies that out, raising the Bernstein degree by one with each factor.
static void to_bernstein(int n, double *line, int stride) {
    const int degree = n - 1;
    double newton[MAX_POINTS] = {0};
    for (int i = 0; i < n; i++)
        newton[i] = line[i * stride];
    for (int k = 1; k < n; k++)
        for (int i = degree; i >= k; i--)
            newton[i] = (newton[i] - newton[i - 1]) * degree / k;
    double b[MAX_POINTS] = {newton[degree]};
    for (int d = 1; d < n; d++) { // b <- newton[degree - d] + (t - root) b
        const double root = (double)(degree - d) / degree;
        for (int i = d; i >= 0; i--) {
            const double from_below = i > 0 ? i * (1 - root) * b[i - 1] : 0;
            b[i] = newton[degree - d] + (from_below - (d - i) * root * b[i]) / d;
        }
    }
    for (int i = 0; i < n; i++)
        line[i * stride] = b[i];
}

// Within the box from `low`, of a size of 2^-halvings.
static bool is_negative_within(const test *t, const double low[3], int halvings) {
    const int dim = t->shape->dim;
    const int n = t->n;
    const int count = sb_power(n, dim);
    const double size = ldexp(1, -halvings);
    double values[MAX_POINTS * MAX_POINTS * MAX_POINTS];
    for (int p = 0; p < count; p++) {
        const int index[3] = {p % n, p / n % n, p / n / n};
        double xi[3];
        for (int a = 0; a < 3; a++)
            xi[a] = low[a] + size * index[a] / (n - 1);
        values[p] = sb_shape_determinant(t->shape, xi) / t->at_centre;
        if (!(values[p] > -tolerance(t->shape)))
            return true;
    }
    if (halvings == MAX_HALVINGS)
        return false;
    for (int stride = 1; stride < count; stride *= n)
        for (int block = 0; block < count; block += stride * n)
            for (int p = block; p < block + stride; p++)
                to_bernstein(n, values + p, stride);
    bool proven = true;
    for (int p = 0; p < count; p++)
        proven &= values[p] > -tolerance(t->shape);
    for (int child = 0; !proven && child < 1 << dim; child++) {
        double corner[3];
        for (int a = 0; a < 3; a++)
            corner[a] = low[a] + (child >> a & 1) * size / 2;
        if (is_negative_within(t, corner, halvings + 1))
            return true;
    }
    return false;
}

// A straight cell's determinants at the centres of its entities, in their order. Column k of the Jacobian is the mean
// of the nearest edges along axis k, and does not change along that axis.
static void straight_determinants(const sb_shape *shape, double determinants[SB_ENTITIES]) {
    const int dim = shape->dim;
    double columns[3][3][3][3] = {0}; // [k][digit of the next axis][digit of the one after][component]
    for (int k = 0; k < dim; k++)
        for (int i = 0; i < dim; i++) {
            double(*column)[3][3] = columns[k];
            for (int edge = 0; edge < 4; edge++) {
                const int from = (edge % 2 << (k + 1) % 3 | edge / 2 << (k + 2) % 3) & ((1 << dim) - 1);
                column[edge % 2 ? 2 : 0][edge / 2 ? 2 : 0][i] =
                    shape->nodes[(from | 1 << k) * dim + i] - shape->nodes[from * dim + i];
            }
            for (int p = 0; p < 3; p += 2)
                column[p][1][i] = (column[p][0][i] + column[p][2][i]) / 2;
            for (int q = 0; q < 3; q++)
                column[1][q][i] = (column[0][q][i] + column[2][q][i]) / 2;
        }
    for (int entity = 0; entity < (dim == 2 ? 9 : 27); entity++) {
        const double *a = columns[0][entity / 3 % 3][entity / 9];
        const double *b = columns[1][entity / 9][entity % 3];
        const double *c = dim == 2 ? (const double[]){0, 0, 1} : columns[2][entity % 3][entity / 3 % 3];
        determinants[entity] = c[0] * (a[1] * b[2] - a[2] * b[1]) + c[1] * (a[2] * b[0] - a[0] * b[2]) +
                               c[2] * (a[0] * b[1] - a[1] * b[0]);
    }
}

static bool is_straight_cell_tangled(const sb_shape *shape) {
    const int entities = sb_power(3, shape->dim);
    double determinants[SB_ENTITIES] = {0};
    straight_determinants(shape, determinants);
    const double at_centre = determinants[entities / 2];
    bool sound = isnormal(at_centre);
    for (int entity = 0; entity < entities; entity++)
        sound &= determinants[entity] / at_centre > -tolerance(shape);
    return !sound;
}

bool sb_shape_is_tangled(const sb_shape *shape) {
    if (shape->order == 1)
        return is_straight_cell_tangled(shape);
    const double at_centre = sb_shape_determinant(shape, (double[]){0.5, 0.5, 0.5});
    const test t = {.shape = shape, .at_centre = at_centre, .n = shape->dim * shape->order};
    return !isnormal(at_centre) || is_negative_within(&t, (double[]){0, 0, 0}, 0);
}
