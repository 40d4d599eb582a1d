// A complete plug-in: the tangent product by sum factorization, one cell at a time. It is written to be read, not to
// be fast.
//
//     cc -O3 -shared -fPIC -I PREFIX/include plugin.c -o example.so -lm
//     strainbench bench --size quick --plugin example.so --filter '^(plugin|tangent)/'
#include <math.h>
#include <string.h>

#include <strainbench_plugin.h>

enum { MAX_DEGREE = 4, MAX_POINTS = (MAX_DEGREE + 1) * (MAX_DEGREE + 1) * (MAX_DEGREE + 1) };

// In 2D, the third row and column are those of a body that does not change along z.
typedef double tensor[3][3];

// What the product needs at a Gauss point, where dV = weight det(dX/dxi).
typedef struct {
    tensor k;      // the inverse Jacobian of the deformed cell
    tensor stress; // dV mu b
    double c1;     // dV (mu - 2 lambda ln J)
    double c2;     // dV 2 lambda
} point_data;

typedef struct {
    const strainbench_share *share;
    int dim, n, points;
    point_data cache[]; // [cell][point]
} state;

// Returns the determinant.
static double invert(tensor a, tensor inverse) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            inverse[j][i] = a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
                            a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
    const double determinant = a[0][0] * inverse[0][0] + a[0][1] * inverse[1][0] + a[0][2] * inverse[2][0];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            inverse[i][j] /= determinant;
    return determinant;
}

// out = a b, or a b^T
static void multiply(tensor a, tensor b, int transposed, tensor out) {
    memset(out, 0, sizeof(tensor));
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            for (int m = 0; m < 3; m++)
                out[i][j] += a[i][m] * (transposed ? b[j][m] : b[m][j]);
}

// Takes values at the nodes to their derivative by xi_k at the points, one direction at a time. Or the transpose.
static void differentiate(const state *s, int k, int transposed, double *data) {
    const strainbench_element *element = s->share->element;
    const int n = s->n;
    for (int direction = 0, stride = 1; direction < s->dim; direction++, stride *= n) {
        const double *matrix = direction == k ? element->derivatives : element->values;
        double result[MAX_POINTS] = {0};
        for (int start = 0; start < s->points; start += n * stride)
            for (int i = 0; i < n; i++)
                for (int j = 0; j < n; j++)
                    for (int line = start; line < start + stride; line++)
                        result[line + i * stride] +=
                            matrix[transposed ? j * n + i : i * n + j] * data[line + j * stride];
        memcpy(data, result, s->points * sizeof *data);
    }
}

// gradients[point][i][k] = dv_i/dxi_k
static void evaluate(const state *s, size_t cell, const double *v, tensor *gradients) {
    const int32_t *nodes = s->share->cell_nodes + cell * s->points;
    memset(gradients, 0, s->points * sizeof *gradients);
    for (int i = 0; i < s->dim; i++)
        for (int k = 0; k < s->dim; k++) {
            double data[MAX_POINTS] = {0};
            for (int a = 0; a < s->points; a++)
                data[a] = v[nodes[a] * s->dim + i];
            differentiate(s, k, 0, data);
            for (int q = 0; q < s->points; q++)
                gradients[q][i][k] = data[q];
        }
}

// The transpose of `evaluate`, added to y.
static void integrate(const state *s, size_t cell, tensor *fluxes, double *y) {
    const int32_t *nodes = s->share->cell_nodes + cell * s->points;
    for (int i = 0; i < s->dim; i++)
        for (int k = 0; k < s->dim; k++) {
            double data[MAX_POINTS] = {0};
            for (int q = 0; q < s->points; q++)
                data[q] = fluxes[q][i][k];
            differentiate(s, k, 1, data);
            for (int a = 0; a < s->points; a++)
                y[nodes[a] * s->dim + i] += data[a];
        }
}

static const char *decline(const strainbench_element *element) {
    return element->degree > MAX_DEGREE ? "its arrays end at degree 4" : NULL;
}

static const char *create(const strainbench_share *share, strainbench_kernel *kernel) {
    const int dim = share->element->dim;
    const int n = share->element->degree + 1;
    const int points = dim == 2 ? n * n : n * n * n;
    const size_t all_points = (size_t)share->n_cells * points;
    state *s = share->allocate(share, sizeof(state) + all_points * sizeof(point_data));
    if (!s)
        return "there is no memory for the cache";
    *s = (state){.share = share, .dim = dim, .n = n, .points = points};
    kernel->state = s;
    const int sweep_flops = 4 * dim * dim * dim * n + dim * dim; // of `evaluate` and `integrate`, for each point
    const int flux_flops = 3 * 54 + 24;                          // three products of tensors, and the rest
    kernel->flops = (double)all_points * (sweep_flops + flux_flops);
    kernel->bytes = (double)all_points * (sizeof(point_data) + sizeof(int32_t));
    return NULL;
}

static void linearize_point(const state *s, size_t cell, int q, tensor du_dxi, point_data *point) {
    const strainbench_share *share = s->share;
    const double *jacobian = share->jacobians + (cell * s->points + q) * s->dim * s->dim;
    tensor undeformed = {[2][2] = 1}; // dX/dxi
    tensor deformed = {[2][2] = 1};   // d(X + u)/dxi
    double weight = 1;
    for (int i = 0, rest = q; i < s->dim; i++, rest /= s->n) {
        weight *= share->element->weights[rest % s->n];
        for (int k = 0; k < s->dim; k++) {
            undeformed[i][k] = jacobian[i * s->dim + k];
            deformed[i][k] = undeformed[i][k] + du_dxi[i][k];
        }
    }
    tensor inverse, f, b;
    const double determinant = invert(undeformed, inverse);
    const double log_j = log(invert(deformed, point->k) / determinant);
    const double volume = weight * determinant;
    multiply(deformed, inverse, 0, f);
    multiply(f, f, 1, b);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            point->stress[i][j] = volume * share->mu[cell] * b[i][j];
    point->c1 = volume * (share->mu[cell] - 2 * share->lambda[cell] * log_j);
    point->c2 = volume * 2 * share->lambda[cell];
}

static const char *linearize(void *context, const double *u) {
    state *s = context;
    for (size_t cell = 0; cell < (size_t)s->share->n_cells; cell++) {
        tensor gradients[MAX_POINTS];
        evaluate(s, cell, u, gradients);
        for (int q = 0; q < s->points; q++)
            linearize_point(s, cell, q, gradients[q], &s->cache[cell * s->points + q]);
    }
    return NULL;
}

// Turns h, the gradient of the vector x by xi, into the flux (g stress + c1 g^T + c2 tr(g) I) k^T, where g = h k.
static void compute_flux(point_data *point, tensor h) {
    tensor g, sum;
    multiply(h, point->k, 0, g);
    multiply(g, point->stress, 0, sum);
    const double pressure = point->c2 * (g[0][0] + g[1][1] + g[2][2]);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++)
            sum[i][j] += point->c1 * g[j][i];
        sum[i][i] += pressure;
    }
    multiply(sum, point->k, 1, h);
}

static const char *apply(void *context, int32_t block, const double *x, double *y) {
    state *s = context;
    const int32_t *starts = s->share->block_starts;
    for (size_t cell = starts[block]; cell < (size_t)starts[block + 1]; cell++) {
        tensor gradients[MAX_POINTS];
        evaluate(s, cell, x, gradients);
        for (int q = 0; q < s->points; q++)
            compute_flux(&s->cache[cell * s->points + q], gradients[q]);
        integrate(s, cell, gradients, y);
    }
    return NULL;
}

const strainbench_plugin *strainbench_get_plugin(void) {
    static const strainbench_plugin plugin = {
        .version = STRAINBENCH_PLUGIN_VERSION,
        .name = "example",
        .about = "plain C, one cell at a time",
        .decline = decline,
        .create = create,
        .linearize = linearize,
        .apply = apply,
    };
    return &plugin;
}
