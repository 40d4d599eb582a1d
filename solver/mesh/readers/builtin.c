// The coarse meshes of the shipped problems. Lengths here are in units of 1e-3.
#include "solver/mesh/readers/builtin.h"

#include <math.h>
#include <string.h>

static const double UNIT = 1e-3;

typedef struct {
    sb_mesh *mesh;
    sb_map vertex_of; // from a rounded position
    int layers;       // of cells for each unit along z, or 0 in 2D
    int depth;        // along z
} builder;

// The vertex at that place, made if it is new.
static sb_index vertex_at(builder *b, sb_vertex at) {
    sb_count key = 0;
    for (int a = 0; a < 3; a++) {
        key = key << 20 | lround(1e4 * (at.x[a] + 1)); // coordinates are between -1 and 100
        at.x[a] *= UNIT;
    }
    const sb_index vertex = sb_map_insert(&b->vertex_of, key, b->mesh->n_vertices);
    return vertex < b->mesh->n_vertices ? vertex : sb_mesh_add_vertex(b->mesh, at);
}

// Adds a quadrilateral (dim 2) or a line (dim 1) of the plane at the height z, or swept from there to z_top.
static void add_at(builder *b, int dim, const sb_vertex *corners, double z, double z_top, long number,
                   const char *name) {
    const int swept_dim = dim + (z_top > z);
    sb_index vertices[8];
    for (int v = 0; v < 1 << swept_dim; v++) {
        sb_vertex corner = corners[v % (1 << dim)];
        corner.x[2] = v >> dim ? z_top : z;
        vertices[v] = vertex_at(b, corner);
    }
    const int group = sb_mesh_group(b->mesh, swept_dim, number, name);
    sb_mesh_add_element(b->mesh, swept_dim, group, vertices, b->mesh->input.n_elements + 1);
}

static void add(builder *b, int dim, const sb_vertex *corners, long number, const char *name) {
    if (b->layers == 0)
        add_at(b, dim, corners, 0, 0, number, name);
    for (int layer = 0; layer < b->layers * b->depth; layer++)
        add_at(b, dim, corners, (double)layer / b->layers, (layer + 1.) / b->layers, number, name);
    if (b->layers > 0 && dim == 2) {
        add_at(b, dim, corners, 0, 0, 3, "z-min");
        add_at(b, dim, corners, b->depth, b->depth, 2, "z-max");
    }
}

static sb_vertex at(double x, double y) {
    return (sb_vertex){.x = {x, y}};
}

// Point k of 8 on a loop that lies a fraction `t` of the way from a square of that half-width to the circle.
static sb_vertex on_loop(const double centre[2], int circle, double half_width, double t, int k) {
    const double radius = 0.15;
    const double c = cos(k % 8 * M_PI_4);
    const double s = sin(k % 8 * M_PI_4);
    const double distance = (1 - t) * half_width / fmax(fabs(c), fabs(s)) + t * radius;
    return (sb_vertex){.x = {centre[0] + distance * c, centre[1] + distance * s}, .circle = t == 1 ? circle : 0};
}

static void add_ring(builder *b, const double centre[2], int circle, double half_width, double from, double to,
                     bool inclusion) {
    for (int k = 0; k < 8; k++) {
        sb_vertex corners[4];
        for (int v = 0; v < 4; v++)
            corners[v] = on_loop(centre, circle, half_width, v & 1 ? to : from, k + v / 2);
        add(b, 2, corners, inclusion ? 102 : 101, inclusion ? "inclusion" : "matrix");
    }
}

static void add_rectangle(builder *b, double x0, double x1, double y0, double y1, bool inclusion) {
    add(b, 2, (sb_vertex[]){at(x0, y0), at(x1, y0), at(x0, y1), at(x1, y1)}, inclusion ? 102 : 101,
        inclusion ? "inclusion" : "matrix");
}

// A square with a hole and two stiff inclusions, after Miehe and Bayreuther (2007). Its middle is at x = shift.
static void add_square(builder *b, double shift) {
    static const double centres[3][2] = {{-0.2, -0.2}, {-0.2, 0.2}, {0.2, 0}}; // the hole first
    static const double lines[] = {-0.5, -0.4, -0.2, 0, 0.2, 0.4, 0.5};
    const double box = 0.2;
    const double core = 0.15 * (1 - M_SQRT1_2);
    for (int c = 0; c < 3; c++) {
        const double centre[2] = {centres[c][0] + shift, centres[c][1]};
        b->mesh->circles[b->mesh->n_circles++] = (sb_circle){.centre = {centre[0] * UNIT, centre[1] * UNIT}};
        const int circle = b->mesh->n_circles;
        add_ring(b, centre, circle, box, 1, 0, false);
        for (int half = 0; c > 0 && half < 2; half++) {
            add_ring(b, centre, circle, core, half / 2., (half + 1) / 2., true);
            const double x = centre[0] + (half - 1) * core;
            add_rectangle(b, x, x + core, centre[1] - core, centre[1], true);
            add_rectangle(b, x, x + core, centre[1], centre[1] + core, true);
        }
    }
    for (int i = 0; i + 1 < SB_LENGTH(lines); i++) {
        const double left = lines[i] + shift;
        const double right = lines[i + 1] + shift;
        for (int j = 0; j + 1 < SB_LENGTH(lines); j++) {
            const double x = (lines[i] + lines[i + 1]) / 2;
            const double y = (lines[j] + lines[j + 1]) / 2;
            bool taken = false;
            for (int c = 0; c < 3; c++)
                taken |= fabs(x - centres[c][0]) < box && fabs(y - centres[c][1]) < box;
            if (!taken)
                add_rectangle(b, left, right, lines[j], lines[j + 1], false);
        }
        add(b, 1, (sb_vertex[]){at(left, -0.5), at(right, -0.5)}, 1, "bottom");
        add(b, 1, (sb_vertex[]){at(left, 0.5), at(right, 0.5)}, 11, "top");
    }
}

static void add_cook(builder *b) {
    add(b, 2, (sb_vertex[]){at(0, 0), at(48, 44), at(0, 44), at(48, 60)}, 101, "matrix");
    add(b, 1, (sb_vertex[]){at(0, 0), at(0, 44)}, 1, "left");
    add(b, 1, (sb_vertex[]){at(48, 44), at(48, 60)}, 11, "right");
}

bool sb_mesh_builtin_has_copies(const char *name) {
    return strcasecmp(name, "holes-2d") == 0 || strcasecmp(name, "holes-3d") == 0;
}

sb_mesh *sb_mesh_builtin(const char *name, int copies) {
    builder b = {.mesh = sb_mesh_create()};
    if (strcasecmp(name, "holes-2d") == 0) {
        for (int copy = 0; copy < copies; copy++)
            add_square(&b, copy);
    } else if (strcasecmp(name, "holes-3d") == 0) {
        b.layers = 4;
        b.depth = copies;
        add_square(&b, 0);
    } else if (strcasecmp(name, "cook-2d") == 0) {
        add_cook(&b);
    } else {
        sb_mesh_destroy(b.mesh);
        return NULL;
    }
    sb_map_clear(&b.vertex_of);
    sb_error error;
    if (!sb_mesh_finish(b.mesh, &error))
        sb_abort("the built-in mesh %s is broken: %s", name, error.message);
    return b.mesh;
}
