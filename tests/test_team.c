// A solve depends on its team alone: not on the world, and not on what OpenMP is set to later.
#include <omp.h>

#include "tests/support.h"

typedef struct {
    double energy, probe[3];
    int cg_iterations;
} answer;

// Cook's membrane with multigrid and its direct coarse solver, or the holes with AMG: both reach PETSc.
static answer solve_on(const sb_team *team, int which) {
    sb_problem *both[] = {shipped_problem("cook-2d", 2, 3), shipped_problem("holes-2d", 1, 1)}; // on the world
    sb_problem *problem = both[which];
    const sb_settings settings = sb_settings_default(which == 0 ? SB_SOLVER_GMG : SB_SOLVER_AMG_GAMG);
    problem->steps = 2;
    sb_solution solution;
    sb_error error;
    assert_true(sb_solve(team, problem, OWN_GRID(problem), &settings, &(sb_observer){0}, &solution, &error));
    assert_true(solution.converged);
    answer result = {.energy = solution.strain_energy, .cg_iterations = solution.cg_iterations};
    memcpy(result.probe, solution.displacements[0], sizeof result.probe);
    sb_solution_clear(&solution);
    sb_problem_destroy(both[0]);
    sb_problem_destroy(both[1]);
    return result;
}

static void assert_same(answer a, answer b, double tolerance) {
    assert_near(a.energy, b.energy, tolerance * b.energy);
    for (int c = 0; c < 2; c++)
        assert_near(a.probe[c], b.probe[c], tolerance * hypot(b.probe[0], b.probe[1]));
}

// The solves take different numbers of collectives, so one on the world would hang or mix their sums.
TEST(two_solves_run_at_once_on_the_halves_of_a_communicator) {
    const answer on_all[2] = {solve_on(sb_world(), 0), solve_on(sb_world(), 1)};
    const int half = sb_rank() % 2;
    MPI_Comm comm;
    MPI_Comm_split(sb_world()->comm, half, sb_rank(), &comm);
    sb_team team = sb_team_create(comm);
    MPI_Comm_free(&comm);
    assert_int_equal(team.ranks, (sb_ranks() + 1 - half) / 2);
    for (int round = 0; round < 2; round++) {
        const int which = (half + round) % 2;
        assert_same(solve_on(&team, which), on_all[which], 1e-7);
    }
    sb_team_destroy(&team);
}

TEST(a_solve_keeps_the_threads_that_its_team_was_set_up_with) {
    const int threads = omp_get_max_threads();
    const int dynamic = omp_get_dynamic();
    const int levels = omp_get_max_active_levels();
    omp_set_dynamic(0);
    omp_set_num_threads(2);
    sb_team team = sb_team_create(sb_world()->comm);
    if (team.threads < 2 || sb_ranks() > 1) { // several ranks of several threads would crowd a small machine
        sb_team_destroy(&team);
        omp_set_num_threads(threads);
        omp_set_dynamic(dynamic);
        skip_because("it needs one rank of several threads");
    }
    const answer first = solve_on(&team, 0);
    const struct {
        int threads, dynamic, active_levels;
    } changes[] = {
        {.threads = 5, .active_levels = 1},
        {.threads = 1, .active_levels = 1},
        {.threads = 3, .dynamic = 1, .active_levels = 1},
        {.threads = 2, .active_levels = 0},
    };
    for (int c = 0; c < SB_LENGTH(changes); c++) {
        omp_set_num_threads(changes[c].threads);
        omp_set_dynamic(changes[c].dynamic);
        omp_set_max_active_levels(changes[c].active_levels);
        const answer later = solve_on(&team, 0);
        omp_set_num_threads(threads);
        omp_set_dynamic(dynamic);
        omp_set_max_active_levels(levels);
        assert_same(later, first, 0); // other shares would sum in another order
        assert_int_equal(later.cg_iterations, first.cg_iterations);
    }
    sb_team_destroy(&team);
}

// As on two sockets with three ranks. All must still agree on which levels move to fewer of them.
TEST(ranks_may_have_different_numbers_of_threads) {
    sb_team uneven = sb_team_create_with_threads(sb_world()->comm, sb_rank() == 1 ? 3 : 1);
    assert_same(solve_on(&uneven, 0), solve_on(sb_world(), 0), 1e-7);
    sb_team_destroy(&uneven);
}

int test_team(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_solves_run_at_once_on_the_halves_of_a_communicator),
        cmocka_unit_test(a_solve_keeps_the_threads_that_its_team_was_set_up_with),
        cmocka_unit_test(ranks_may_have_different_numbers_of_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
