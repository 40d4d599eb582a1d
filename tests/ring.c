#include "tests/ring.h"

#include "tests/support.h"

// A lattice of cells across, around and along the ring. Its two rims are the group "rims".
static sb_mesh *ring_mesh(int dim, int order, int across) {
    const int cells[3] = {across, 8 * across, dim == 3 ? 2 : 1};
    const int points[3] = {order * cells[0] + 1, order * cells[1], dim == 3 ? order * cells[2] + 1 : 1};
    sb_mesh *mesh = sb_mesh_create();
    for (int p = 0; p < points[0] * points[1] * points[2]; p++) {
        const int index[3] = {p % points[0], p / points[0] % points[1], p / points[0] / points[1]};
        const double radius = 1 + (double)index[0] / (points[0] - 1);
        const double z = (double)index[2] / order;
        const double angle = 2 * M_PI * index[1] / points[1] + 0.1 * z * z;
        sb_mesh_add_vertex(mesh, (sb_vertex){.x = {radius * cos(angle), radius * sin(angle), z}});
    }
    const int n = order + 1;
    const int rims = sb_mesh_group(mesh, dim - 1, 1, "rims");
    for (int c = 0; c < cells[0] * cells[1] * cells[2]; c++) {
        const int cell[3] = {c % cells[0], c / cells[0] % cells[1], c / cells[0] / cells[1]};
        sb_index lattice[SB_MAX_LATTICE];
        for (int node = 0; node < sb_power(n, dim); node++) {
            const int around = (order * cell[1] + node / n % n) % points[1];
            lattice[node] =
                ((order * cell[2] + node / n / n) * points[1] + around) * points[0] + order * cell[0] + node % n;
        }
        const sb_index element = sb_mesh_add_lattice(mesh, dim, order, lattice, c + 1);
        for (int side = 0; side < 2; side++) {
            sb_index face[4];
            for (int v = 0; v < 4; v++)
                face[v] = mesh->input.elements[element].vertices[2 * v + side];
            if (cell[0] == side * (across - 1))
                sb_mesh_add_element(mesh, dim - 1, rims, face, c + 1);
        }
    }
    return mesh;
}

sb_problem *ring_problem(int dim, int order, int across, int degree) {
    char *text = sb_format("[mesh]\nfile = ring\n[material]\nshear_modulus = 1\npoisson_ratio = 0.3\n"
                           "[boundary rims]\ndisplacement = 0, 0%s\n",
                           dim == 3 ? ", 0" : "");
    sb_error error;
    sb_mesh *mesh = ring_mesh(dim, order, across);
    sb_problem *problem = sb_problem_parse("ring", text, &error);
    free(text);
    if (!sb_mesh_finish(mesh, &error) || !sb_problem_bind(problem, mesh, &error))
        sb_abort("%s", error.message);
    problem->degree = degree;
    return problem;
}
