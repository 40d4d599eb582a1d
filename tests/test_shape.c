// The geometry of curved cells, against polynomials that their lattices hold exactly.
#include <assert.h>

#include "solver/mesh/entities.h"
#include "solver/mesh/locate.h"
#include "solver/mesh/mapping.h"
#include "solver/mesh/tangled.h"
#include "tests/support.h"

// Of that degree along one axis at a time, so that the nodes on the edges determine it.
static void bent(int dim, int order, const double xi[3], double x[3]) {
    for (int i = 0; i < 3; i++) {
        const double along = xi[(i + 1) % dim];
        const double across = xi[(i + dim - 1) % dim];
        x[i] = i < dim ? 5 + xi[i] + 0.4 / order * pow(along, order) * (dim == 3 ? 1 + across / 2 : 1 + xi[i] / 2) : 0;
    }
}

static sb_mesh *one_cell(int dim, int order, bool edges_only, bool left_handed) {
    const int n = order + 1;
    sb_mesh *mesh = sb_mesh_create();
    sb_index lattice[SB_MAX_LATTICE];
    for (int node = 0; node < sb_power(n, dim); node++) {
        const int index[3] = {left_handed ? order - node % n : node % n, node / n % n, node / n / n};
        double xi[3];
        int inner = 0;
        for (int a = 0; a < 3; a++) {
            xi[a] = (double)index[a] / order;
            inner += index[a] % order != 0;
        }
        sb_vertex vertex = {0};
        bent(dim, order, xi, vertex.x);
        lattice[node] = edges_only && inner > 1 ? SB_NO_NODE : sb_mesh_add_vertex(mesh, vertex);
    }
    sb_mesh_add_lattice(mesh, dim, order, lattice, 1);
    assert_true(sb_mesh_finish(mesh, &(sb_error){{0}}));
    assert_int_equal(mesh->order, order);
    return mesh;
}

// On a cell of a level that is coarser along x.
static void check_map(const sb_mesh *mesh, uint64_t seed) {
    const int dim = mesh->dim;
    assert(dim <= 3);
    const double step = 1e-5;
    const sb_grid grid = {.mesh = mesh, .refine = 2, .degree = 1, .coarsen = (uint8_t[]){1, 0, 0}};
    const sb_cell cell = {.origin = {2, 1, dim == 3 ? 3 : 0}};
    const double length[3] = {0.5, 0.25, 0.25};
    sb_vector3 xi = {0};
    sb_vector3 coarse = {0};
    for (int a = 0; a < dim; a++) {
        xi[a] = (1 + sb_noise(3 * seed + a)) / 2;
        coarse[a] = cell.origin[a] / 4. + length[a] * xi[a];
    }
    sb_vector3 x;
    sb_vector3 right;
    sb_matrix3 jacobian;
    sb_grid_map(&grid, cell, xi, x, jacobian);
    bent(dim, mesh->order, coarse, right);
    sb_shape shape;
    sb_vector3 found;
    sb_vector3 local;
    sb_mesh_shape(mesh, 0, &shape);
    assert_below(sb_shape_locate(&shape, right, found), 0);
    sb_grid_local_point(&grid, cell, found, local);
    for (int k = 0; k < dim; k++) {
        assert_near(x[k], right[k], 1e-13);
        assert_near(local[k], xi[k], 1e-10);
        sb_vector3 sides[2];
        for (int side = 0; side < 2; side++) {
            sb_vector3 moved = {coarse[0], coarse[1], coarse[2]};
            moved[k] += (2 * side - 1) * step;
            bent(dim, mesh->order, moved, sides[side]);
        }
        for (int i = 0; i < dim; i++)
            assert_near(jacobian[i][k], length[k] * (sides[1][i] - sides[0][i]) / (2 * step), 1e-8);
    }
}

TEST(refined_cells_have_the_shape_of_their_coarse_cell) {
    for (int dim = 2; dim <= 3; dim++)
        for (int order = 2; order <= SB_MAX_ORDER; order++)
            for (int form = 0; form < 4; form++) {
                sb_mesh *mesh = one_cell(dim, order, form & 1, form & 2);
                for (int seed = 0; seed < 5; seed++)
                    check_map(mesh, seed);
                sb_mesh_destroy(mesh);
            }
}

// x = (xi - root)^3 / 3 + least * xi has the slope `least` at the root, and a greater one elsewhere.
TEST(a_fold_between_the_sampled_points_is_found) {
    for (int dim = 2; dim <= 3; dim++)
        for (int seed = 0; seed < 12; seed++) {
            const double root = 0.2 + 0.15 * sb_noise(seed);
            const double least = seed % 2 ? 5e-4 : -5e-4;
            const int axis = seed / 2 % dim;
            sb_shape shape = {.dim = dim, .order = 3};
            for (int node = 0; node < sb_power(4, dim); node++)
                for (int a = 0; a < dim; a++) {
                    const double xi = (node >> 2 * a & 3) / 3.;
                    shape.nodes[node * dim + a] = a == axis ? pow(xi - root, 3) / 3 + least * xi : xi;
                }
            assert_int_equal(sb_shape_is_tangled(&shape), least < 0);
        }
}

TEST(a_middle_node_may_come_to_the_quarter_point_and_no_further) {
    sb_shape shape = {.dim = 2, .order = 2, .nodes = {0, 0, 0.25, 0, 1, 0, 0, .5, .5, .5, 1, .5, 0, 1, .5, 1, 1, 1}};
    assert_false(sb_shape_is_tangled(&shape));
    shape.nodes[2] = 0.24;
    assert_true(sb_shape_is_tangled(&shape));
}

// The determinant is taken at the corners, and at the centres of the edges, the faces and the cell.
TEST(a_straight_cell_is_tangled_where_its_determinant_changes_sign) {
    for (int dim = 2; dim <= 3; dim++) {
        int tangled = 0;
        for (int trial = 0; trial < 400; trial++) {
            sb_shape shape = {.dim = dim, .order = 1};
            for (int i = 0; i < dim << dim; i++)
                shape.nodes[i] = (i / dim >> i % dim & 1) + 0.5 * sb_noise(100 * trial + i);
            const double at_centre = sb_shape_determinant(&shape, (double[]){0.5, 0.5, 0.5});
            bool expected = false;
            for (int entity = 0; entity < sb_power(3, dim); entity++) {
                double xi[3];
                sb_entity_centre(entity, xi);
                expected |= sb_shape_determinant(&shape, xi) / at_centre < 0;
            }
            assert_int_equal(sb_shape_is_tangled(&shape), expected);
            tangled += expected;
        }
        assert_true(tangled >= 10 && tangled <= 390);
    }
}

int test_shape(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_straight_cell_is_tangled_where_its_determinant_changes_sign),
                                       cmocka_unit_test(refined_cells_have_the_shape_of_their_coarse_cell),
                                       cmocka_unit_test(a_fold_between_the_sampled_points_is_found),
                                       cmocka_unit_test(a_middle_node_may_come_to_the_quarter_point_and_no_further)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
