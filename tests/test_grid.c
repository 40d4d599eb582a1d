#include "solver/operator/forces.h"
#include "solver/plan.h"
#include "solver/space/vector.h"
#include "tests/support.h"

TEST(the_counts_are_those_of_the_papers_tables) {
    static const double rows[][5] = {
        // dimension, degree, refinement, cells, DoFs
        {2, 1, 7, 1441792, 2887680},  {2, 2, 6, 360448, 2887680},    {2, 3, 5, 90112, 1625088},
        {2, 4, 5, 90112, 2887680},    {2, 5, 5, 90112, 4510720},     {2, 6, 4, 22528, 1625088},
        {2, 7, 4, 22528, 2211328},    {2, 8, 4, 22528, 2887680},     {3, 1, 4, 1441792, 4442880},
        {3, 2, 3, 180224, 4442880},   {3, 3, 2, 22528, 1891008},     {3, 4, 2, 22528, 4442880},
        {3, 2, 4, 1441792, 35071488}, {3, 2, 5, 11534336, 278694912}};
    for (int r = 0; r < SB_LENGTH(rows); r++) {
        sb_problem *problem =
            shipped_problem(rows[r][0] == 2 ? "holes-2d" : "holes-3d", (int)rows[r][1], (int)rows[r][2]);
        const sb_grid grid = sb_problem_grid(problem);
        assert_near(sb_grid_cells(&grid), rows[r][3], 0);
        assert_near(sb_grid_dofs(&grid), rows[r][4], 0);
        sb_problem_destroy(problem);
    }
}

// The hole is a regular polygon of 8 2^r corners.
TEST(refinement_follows_the_circles) {
    for (int refine = 0; refine < 4; refine++) {
        sb_problem *problem = shipped_problem("holes-2d", 1, refine);
        sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
        const int corners = 8 << refine;
        assert_near(sb_volume(space), 1e-6 * (1 - corners / 2. * 0.15 * 0.15 * sin(2 * M_PI / corners)), 1e-19);
        sb_space_destroy(space);
        sb_problem_destroy(problem);
    }
}

// However the coarse cells are turned, all cells at a node agree on where it is, and each node is owned once.
TEST(cells_agree_on_their_nodes) {
    for (int dim = 2; dim <= 3; dim++) {
        sb_problem *problem = box_problem(dim, 3, 0.2, two_materials(dim));
        problem->degree = 3;
        problem->refine = 1;
        sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
        assert_near(sb_sum(space->n_owned), sb_power(3 * 2 * 3 + 1, dim), 0);
        double *positions = sb_space_positions(space), x[3];
        SB_EACH (const sb_part, part, space->parts, space->n_parts)
            for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++)
                for (int a = 0; a < space->cell_nodes; a++) {
                    sb_space_node_position(space, cell, a, x);
                    for (int c = 0; c < dim; c++)
                        assert_near(positions[sb_space_node(space, cell, a) * dim + c], x[c], 1e-14);
                }
        sb_free_aligned(positions);
        sb_space_destroy(space);
        sb_problem_destroy(problem);
    }
}

TEST(every_position_is_in_the_share_of_its_owner) {
    for (int seed = 0; seed < 2000; seed++) {
        const sb_cell_range whole = {7, 8 + (sb_count)(sb_hash(seed) >> (seed % 60 + 3))};
        const int parts = 1 + (int)(sb_hash(seed + 5000) % 3000);
        const sb_count position = whole.begin + (sb_count)(sb_hash(seed + 9000) % (whole.end - whole.begin));
        assert_true(
            sb_cell_range_has(sb_cell_range_share(whole, sb_cell_range_part(whole, position, parts), parts), position));
    }
}

TEST(the_plan_is_the_real_partition) {
    sb_problem *problem = shipped_problem("holes-3d", 3, 2);
    const sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    sb_space *space = sb_space_create(sb_world(), problem, sb_problem_grid(problem), NULL, NULL);
    const sb_plan by_rank = sb_plan_partition(problem, OWN_GRID(problem), &settings, sb_ranks());
    assert_near(by_rank.dofs.high, 3 * sb_max(space->n_owned), 0);
    assert_near(by_rank.dofs.low, 3 * sb_min(space->n_owned), 0);
    if (sb_ranks() == 1 || sb_threads() == 1) { // then threads split the curve as that many ranks would
        const int parts = sb_ranks() * sb_threads();
        assert_near(sb_plan_partition(problem, OWN_GRID(problem), &settings, parts).ghost_dofs.mean * parts,
                    3 * sb_sum(space->n_nodes - space->n_owned - space->n_parts), 1e-6);
    }
    sb_space_destroy(space);
    sb_problem_destroy(problem);
}

int test_grid(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_counts_are_those_of_the_papers_tables), cmocka_unit_test(refinement_follows_the_circles),
        cmocka_unit_test(cells_agree_on_their_nodes), cmocka_unit_test(every_position_is_in_the_share_of_its_owner),
        cmocka_unit_test(the_plan_is_the_real_partition)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
