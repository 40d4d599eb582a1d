#include "solver/mesh/locate.h"

#include <math.h>
#include <string.h>

// A straight cell stays within the box around its nodes. A curved one may bulge out of it, by less than its width.
static bool near_box(const sb_shape *shape, const double point[3]) {
    const int dim = shape->dim;
    const int count = sb_power(shape->order + 1, dim);
    const double margin = shape->order > 1 ? 1 : 2 * sb_locate_tolerance(shape);
    for (int a = 0; a < dim; a++) {
        double low = shape->nodes[a];
        double high = low;
        for (int node = 1; node < count; node++) {
            low = SB_MIN(low, shape->nodes[node * dim + a]);
            high = SB_MAX(high, shape->nodes[node * dim + a]);
        }
        if (fabs(point[a] - (low + high) / 2) > (0.5 + margin) * (high - low))
            return false;
    }
    return true;
}

// Newton's method for X(xi) = point, starting from the given xi.
static double newton(const sb_shape *shape, const double point[3], double xi[3]) {
    const int dim = shape->dim;
    for (int iteration = 0; iteration < 50; iteration++) {
        sb_vector3 x;
        sb_matrix3 jacobian;
        sb_matrix3 inverse;
        sb_shape_map(shape, xi, x, jacobian);
        sb_matrix3_invert(dim, jacobian, inverse);
        double change = 0;
        double outside = -INFINITY;
        for (int k = 0; k < dim; k++) {
            double step = 0;
            for (int i = 0; i < dim; i++)
                step += inverse[k][i] * (point[i] - x[i]);
            xi[k] += step;
            change += fabs(step);
            outside = fmax(outside, fabs(xi[k] - 0.5) - 0.5);
        }
        if (change < 1e-8)
            return outside;
    }
    return INFINITY;
}

// Beyond a curved cell its polynomial folds back, so that Newton's method may find a root outside although there is
// one within. It starts again from each of order^dim evenly spread points until it has found one within.
double sb_shape_locate(const sb_shape *shape, const double point[3], double xi[3]) {
    if (!near_box(shape, point))
        return INFINITY;
    double best = INFINITY;
    for (int start = 0; start < sb_power(shape->order, shape->dim) && best > 0; start++) {
        double trial[3];
        for (int a = 0; a < 3; a++) {
            const int index = start / sb_power(shape->order, a) % shape->order;
            trial[a] = (index + 0.5) / shape->order;
        }
        const double outside = newton(shape, point, trial);
        if (outside < best) {
            best = outside;
            memcpy(xi, trial, sizeof trial);
        }
    }
    return best;
}

bool sb_mesh_contains(const sb_mesh *mesh, const double point[3]) {
    for (sb_index cell = 0; cell < mesh->n_cells; cell++) {
        sb_shape shape;
        double xi[3];
        sb_mesh_shape(mesh, cell, &shape);
        if (sb_shape_locate(&shape, point, xi) <= sb_locate_tolerance(&shape))
            return true;
    }
    return false;
}
