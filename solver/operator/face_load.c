#include "solver/operator/face_load.h"

#include <math.h>
#include <string.h>

#include "solver/operator/faces.h"
#include "solver/space/vector.h"

typedef struct {
    double weight;            // -p times that of sb_face_tangents
    sb_vector3 undeformed[2]; // X_,1 and X_,2
    sb_vector3 deformed[2];   // x_,1 and x_,2 at the last linearisation
} face_point;

// One thread's faces.
typedef struct {
    int count;
    sb_index *nodes;    // [face][node]
    face_point *points; // [face][point]
} face_list;

struct sb_face_load {
    const sb_space *space;
    int n;            // the nodes of a face, and its points
    double load;      // of the last linearisation
    face_list *lists; // [thread]
};

typedef sb_vector3 face_field[SB_MAX_FACE_NODES]; // at the nodes or at the points

static void list_faces(const sb_space *space, sb_range cells, face_list *list) {
    const int n = sb_face_nodes(space);
    sb_face *faces = NULL;
    list->count = 0;
    for (sb_index cell = cells.begin; cell < cells.end; cell++)
        for (int f = 0; f < 2 * space->dim; f++) {
            sb_face face;
            if (sb_face_find(space, cell, f, &face) && face.pressure != 0)
                SB_APPEND(faces, list->count, face);
        }
    list->nodes = sb_alloc((size_t)list->count * n, sizeof *list->nodes);
    list->points = sb_alloc((size_t)list->count * n, sizeof *list->points);
    for (int f = 0; f < list->count; f++)
        for (int a = 0; a < n; a++) {
            face_point *point = &list->points[(size_t)f * n + a];
            point->weight = -faces[f].pressure * sb_face_tangents(space, &faces[f], a, point->undeformed);
            list->nodes[(size_t)f * n + a] = sb_face_node(space, &faces[f], a);
        }
    free(faces);
}

sb_face_load *sb_face_load_create(const sb_space *space) {
    if (!sb_problem_has_face_load(space->problem))
        return NULL;
    sb_face_load *face_load = sb_alloc(1, sizeof *face_load);
    face_load->space = space;
    face_load->n = sb_face_nodes(space);
    face_load->lists = sb_alloc(space->n_parts, sizeof *face_load->lists);
    SB_EACH_THREAD (t, space->team)
        list_faces(space, space->parts[t].cells, &face_load->lists[t]);
    return face_load;
}

void sb_face_load_destroy(sb_face_load *face_load) {
    if (!face_load)
        return;
    for (int t = 0; t < face_load->space->n_parts; t++) {
        free(face_load->lists[t].nodes);
        free(face_load->lists[t].points);
    }
    free(face_load->lists);
    free(face_load);
}

// out = m in, or m^T in, along one of the face's axes.
static void sweep(const sb_face_load *face_load, const sb_matrix_1d m, bool transposed, int along, face_field in,
                  face_field out) {
    const int n = face_load->space->basis.n;
    const int stride = along == 0 ? 1 : n;
    for (int line = 0; line < face_load->n / n; line++) {
        const int first = along == 0 ? line * n : line;
        for (int i = 0; i < n; i++) {
            sb_vector3 sum = {0};
            for (int j = 0; j < n; j++)
                for (int c = 0; c < 3; c++)
                    sum[c] += (transposed ? m[j][i] : m[i][j]) * in[first + j * stride][c];
            memcpy(out[first + i * stride], sum, sizeof sum);
        }
    }
}

// From the nodes to the points, or with `transposed` from the points' forces to those of the nodes.
static void interpolate(const sb_face_load *face_load, bool transposed, face_field in, face_field out) {
    const sb_space *space = face_load->space;
    if (space->dim == 2) {
        sweep(face_load, space->basis.values, transposed, 0, in, out);
        return;
    }
    face_field half;
    sweep(face_load, space->basis.values, transposed, 0, in, half);
    sweep(face_load, space->basis.values, transposed, 1, half, out);
}

// The derivatives along the face's axes, from the values at its points.
static void differentiate(const sb_face_load *face_load, face_field values, face_field slopes[2]) {
    const sb_space *space = face_load->space;
    sweep(face_load, space->basis.collocation, false, 0, values, slopes[0]);
    if (space->dim == 3)
        sweep(face_load, space->basis.collocation, false, 1, values, slopes[1]);
    else
        memset(slopes[1], 0, face_load->n * sizeof(sb_vector3));
}

// A vector's values and derivatives at the points of the face with those nodes.
static void evaluate(const sb_face_load *face_load, const sb_index *nodes, sb_precision precision, const void *vector,
                     face_field values, face_field slopes[2]) {
    const int dim = face_load->space->dim;
    face_field nodal;
    for (int a = 0; a < face_load->n; a++)
        for (int c = 0; c < 3; c++)
            nodal[a][c] = c < dim ? sb_real_get(precision, vector, (size_t)nodes[a] * dim + c) : 0;
    interpolate(face_load, false, nodal, values);
    differentiate(face_load, values, slopes);
}

// Adds the forces at a face's points to a vector.
static void integrate(const sb_face_load *face_load, const sb_index *nodes, face_field forces, sb_precision precision,
                      void *vector) {
    const int dim = face_load->space->dim;
    face_field nodal;
    interpolate(face_load, true, forces, nodal);
    for (int a = 0; a < face_load->n; a++)
        for (int c = 0; c < dim; c++) {
            const size_t i = (size_t)nodes[a] * dim + c;
            sb_real_set(precision, vector, i, sb_real_get(precision, vector, i) + nodal[a][c]);
        }
}

static void deform(const face_point *point, int q, face_field slopes[2], sb_vector3 tangents[2]) {
    for (int along = 0; along < 2; along++)
        for (int c = 0; c < 3; c++)
            tangents[along][c] = point->undeformed[along][c] + slopes[along][q][c];
}

void sb_face_load_add_force(const sb_face_load *face_load, const double *u, double load, double *force) {
    const sb_space *space = face_load->space;
    SB_EACH_THREAD (t, space->team) {
        const face_list *list = &face_load->lists[t];
        sb_vector_zero_nodes(space, SB_DOUBLE, space->parts[t].ghosts, force);
        for (size_t first = 0; first < (size_t)list->count * face_load->n; first += face_load->n) {
            face_field values, slopes[2], forces;
            evaluate(face_load, list->nodes + first, SB_DOUBLE, u, values, slopes);
            for (int q = 0; q < face_load->n; q++) {
                sb_vector3 tangents[2];
                deform(&list->points[first + q], q, slopes, tangents);
                sb_cross(tangents[0], tangents[1], forces[q]);
                for (int c = 0; c < 3; c++)
                    forces[q][c] *= load * list->points[first + q].weight;
            }
            integrate(face_load, list->nodes + first, forces, SB_DOUBLE, force);
        }
    }
    sb_vector_add_to_owners(space, SB_DOUBLE, force);
}

// The mean of (x_,1 x x_,2) . d from x - length d to x. It is quadratic on the way, so two Gauss points are exact.
static double mean_swept_volume(sb_vector3 tangents[2], const double d[3], sb_vector3 d_slopes[2], double length) {
    double sum = 0;
    for (int g = 0; g < 2; g++) {
        const double back = length * (0.5 + (g - 0.5) / sqrt(3));
        sb_vector3 moved[2], normal;
        for (int along = 0; along < 2; along++)
            for (int c = 0; c < 3; c++)
                moved[along][c] = tangents[along][c] - back * d_slopes[along][c];
        sb_cross(moved[0], moved[1], normal);
        sum += normal[0] * d[0] + normal[1] * d[1] + normal[2] * d[2];
    }
    return sum / 2;
}

double sb_face_load_work(const sb_face_load *face_load, const double *u, const double *d, double length, double load) {
    const sb_space *space = face_load->space;
    sb_partial_sums *partial = sb_partial_sums_create(space);
    SB_EACH_THREAD (t, space->team) {
        const face_list *list = &face_load->lists[t];
        for (size_t first = 0; first < (size_t)list->count * face_load->n; first += face_load->n) {
            face_field values, slopes[2], d_values, d_slopes[2];
            evaluate(face_load, list->nodes + first, SB_DOUBLE, u, values, slopes);
            evaluate(face_load, list->nodes + first, SB_DOUBLE, d, d_values, d_slopes);
            for (int q = 0; q < face_load->n; q++) {
                const face_point *point = &list->points[first + q];
                sb_vector3 tangents[2], change[2];
                deform(point, q, slopes, tangents);
                memcpy(change[0], d_slopes[0][q], sizeof(sb_vector3));
                memcpy(change[1], d_slopes[1][q], sizeof(sb_vector3));
                partial[t].terms[0] += point->weight * mean_swept_volume(tangents, d_values[q], change, length);
            }
        }
    }
    double sum;
    sb_partial_sums_reduce(space, partial, 1, &sum);
    return load * length * sum;
}

void sb_face_load_linearize(sb_face_load *face_load, const double *u, double load) {
    face_load->load = load;
    SB_EACH_THREAD (t, face_load->space->team) {
        const face_list *list = &face_load->lists[t];
        for (size_t first = 0; first < (size_t)list->count * face_load->n; first += face_load->n) {
            face_field values, slopes[2];
            evaluate(face_load, list->nodes + first, SB_DOUBLE, u, values, slopes);
            for (int q = 0; q < face_load->n; q++)
                deform(&list->points[first + q], q, slopes, list->points[first + q].deformed);
        }
    }
}

// p (v_,1 x x_,2 + x_,1 x v_,2) at a face's points, from the derivatives of v.
static void stiffness_forces(const sb_face_load *face_load, const face_point *points, face_field slopes[2],
                             face_field forces) {
    for (int q = 0; q < face_load->n; q++) {
        sb_vector3 first, second;
        sb_cross(slopes[0][q], points[q].deformed[1], first);
        sb_cross(points[q].deformed[0], slopes[1][q], second);
        for (int c = 0; c < 3; c++)
            forces[q][c] = -face_load->load * points[q].weight * (first[c] + second[c]);
    }
}

void sb_face_load_add_product(const sb_face_load *face_load, sb_precision precision, const void *src, void *dst) {
    const sb_space *space = face_load->space;
    SB_EACH_THREAD (t, space->team) {
        const face_list *list = &face_load->lists[t];
        sb_vector_zero_nodes(space, precision, space->parts[t].ghosts, dst);
        for (size_t first = 0; first < (size_t)list->count * face_load->n; first += face_load->n) {
            face_field values, slopes[2], forces;
            evaluate(face_load, list->nodes + first, precision, src, values, slopes);
            stiffness_forces(face_load, list->points + first, slopes, forces);
            integrate(face_load, list->nodes + first, forces, precision, dst);
        }
    }
    sb_vector_add_to_owners(space, precision, dst);
    sb_vector_zero_fixed(space, precision, dst);
}

// Half of the face's column for component c of its node b goes into the matrix, and half into its transpose.
static void add_column(const sb_face_load *face_load, const sb_index *nodes, const face_point *points, int b, int c,
                       sb_matrix *matrix) {
    face_field nodal = {0};
    face_field slopes[2] = {0};
    face_field values, forces;
    nodal[b][c] = 0.5;
    interpolate(face_load, false, nodal, values);
    differentiate(face_load, values, slopes);
    stiffness_forces(face_load, points, slopes, forces);
    interpolate(face_load, true, forces, nodal);
    for (int a = 0; a < face_load->n; a++)
        for (int r = 0; r < face_load->space->dim; r++) {
            sb_matrix_add(matrix, nodes[a], r, nodes[b], c, nodal[a][r]);
            sb_matrix_add(matrix, nodes[b], c, nodes[a], r, nodal[a][r]);
        }
}

void sb_face_load_add_to_matrix(const sb_face_load *face_load, sb_matrix *matrix) {
    SB_EACH_THREAD (t, face_load->space->team) {
        const face_list *list = &face_load->lists[t];
        for (size_t first = 0; first < (size_t)list->count * face_load->n; first += face_load->n)
            for (int b = 0; b < face_load->n; b++)
                for (int c = 0; c < face_load->space->dim; c++)
                    add_column(face_load, list->nodes + first, list->points + first, b, c, matrix);
    }
}
