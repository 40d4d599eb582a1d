// formulation = mixed
#include "kernels/reference.h"
#include "solver/mesh/shape.h"
#include "solver/operator/mixed.h"
#include "tests/derivatives.h"
#include "tests/sample_laws.h"
#include "tests/support.h"

#define MIXED "[discretization]\nformulation = mixed\n"

TEST(the_kernels_match_the_reference_and_each_other_for_every_law) {
    for (int dim = 2; dim <= 3; dim++)
        for (int law = 0; law < sample_law_count(); law++) {
            char *a = sample_law(law);
            char *b = sample_law((law + 1) % sample_law_count());
            char *text = sb_format(MIXED "[material a]\n%s\n[material b]\n%s\n[boundary x0]\ndisplacement = 0, 0%s\n",
                                   a, b, dim == 3 ? ", 0" : "");
            sb_problem *problem = box_problem(dim, 2, 0.2, text);
            for (problem->degree = 1; problem->degree <= (law > 0 ? 2 : dim == 2 ? 8 : 4); problem->degree++)
                if (has_degree(problem->degree))
                    assert_below(check_derivatives(problem), 1e-13);
            sb_problem_destroy(problem);
            free(text);
            free(a);
            free(b);
        }
}

// A swirl turns each circle about the centre of the unit square by an angle that falls to 0 at the radius 1/2, and so
// keeps J = 1. The pressure is 0.3 cos(pi x) cos(pi y), and mu = 1.
static void swirl(const double x[3], double u[2]) {
    const double dx = x[0] - 0.5;
    const double dy = x[1] - 0.5;
    const double angle = 0.4 * pow(fmax(1 - 4 * (dx * dx + dy * dy), 0), 6);
    u[0] = (cos(angle) - 1) * dx - sin(angle) * dy;
    u[1] = sin(angle) * dx + (cos(angle) - 1) * dy;
}

// P = F - (1 + pressure) F^-T, and Div F^-T = 0. So the force is -Laplace u + F^-T Grad pressure.
static void swirl_force(const double x[3], double force[3]) {
    const double step = 1e-4;
    double centre[2];
    sb_matrix3 f = {{1}, {0, 1}};
    sb_matrix3 inverse;
    memset(force, 0, sizeof(sb_vector3));
    swirl(x, centre);
    for (int side = 0; side < 4; side++) {
        const int sign = side % 2 ? 1 : -1;
        double y[3] = {x[0], x[1]};
        double u[2];
        y[side / 2] += sign * step;
        swirl(y, u);
        for (int i = 0; i < 2; i++) {
            force[i] -= (u[i] - centre[i]) / (step * step);
            f[i][side / 2] += sign * u[i] / (2 * step);
        }
    }
    sb_matrix3_invert(2, f, inverse);
    const double gradient[2] = {sin(M_PI * x[0]) * cos(M_PI * x[1]), cos(M_PI * x[0]) * sin(M_PI * x[1])};
    for (int i = 0; i < 2; i++)
        force[i] -= 0.3 * M_PI * (inverse[0][i] * gradient[0] + inverse[1][i] * gradient[1]);
}

static bool measure_swirl_error(void *context, const sb_space *space, const double *u, double load, sb_error *error) {
    (void)load;
    (void)error;
    double sum = 0;
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++)
            for (int sample = 0; sample < 20; sample++) {
                const double xi[3] = {(1 + sb_noise(sample)) / 2, (1 + sb_noise(100 + sample)) / 2};
                sb_vector3 nodal[SB_MAX_CELL_NODES], x, value, right;
                sb_matrix3 unused;
                sb_reference_read(&space->cells, cell, u, nodal);
                sb_reference_evaluate(2, &space->basis, nodal, xi, value, unused);
                sb_space_map(space, cell, xi, x, unused);
                swirl(x, right);
                sum += pow(value[0] - right[0], 2) + pow(value[1] - right[1], 2);
            }
    *(double *)context = sqrt(sb_sum(sum) / space->global_cells);
    return true;
}

TEST(an_incompressible_manufactured_solution_converges_at_order_p_plus_1) {
    sb_problem *problem = box_problem(2, 2, 0.2,
                                      MIXED "[material]\nshear_modulus = 1\npoisson_ratio = 0.49999999\n"
                                            "[boundary x0]\ndisplacement = 0 0\n[boundary x1]\ndisplacement = 0 0\n"
                                            "[boundary y0]\ndisplacement = 0 0\n[boundary y1]\ndisplacement = 0 0\n");
    problem->body_force_field = swirl_force;
    for (problem->degree = 2; problem->degree <= 3 && has_degree(problem->degree); problem->degree++) {
        double errors[2];
        for (int finer = 0; finer < 2; finer++) {
            problem->refine = 3 + finer;
            sb_solution solution = solve(problem, sb_settings_default(SB_SOLVER_GMG),
                                         (sb_observer){.step = measure_swirl_error, .context = &errors[finer]});
            assert_true(solution.converged);
            sb_solution_clear(&solution);
        }
        print_message("order at degree %d: %.2f\n", problem->degree, log2(errors[0] / errors[1]));
        assert_near(log2(errors[0] / errors[1]), problem->degree + 1, 0.25);
    }
    sb_problem_destroy(problem);
}

// A sheared square with that edge and shear modulus. The energy is in units of these.
static sb_solution shear(double nu, int refine, sb_settings settings, double length, double stress) {
    char *text = sb_format("refine = %d\n" MIXED "degree = 2\n[material]\nshear_modulus = %g\npoisson_ratio = %.10g\n"
                           "[boundary x0]\ndisplacement = 0, 0\n[boundary x1]\ntraction = 0, %g\n",
                           refine, stress, nu, 0.05 * stress);
    sb_problem *problem = box_problem(2, 2, 0.2, text);
    for (sb_index v = 0; v < problem->mesh->n_vertices; v++)
        for (int a = 0; a < 2; a++)
            problem->mesh->vertices[v].x[a] *= length;
    sb_mesh_measure(problem->mesh);
    sb_solution solution = solve(problem, settings, (sb_observer){0});
    assert_true(solution.converged);
    const sb_solution kept = {
        .strain_energy = solution.strain_energy / (stress * length * length),
        .cg_iterations = solution.cg_iterations,
        .linear_solves = solution.linear_solves,
    };
    sb_solution_clear(&solution);
    sb_problem_destroy(problem);
    free(text);
    return kept;
}

static double iterations_per_solve(double nu, int refine) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.exact_newton = true;
    const sb_solution solution = shear(nu, refine, settings, 1, 1);
    return (double)solution.cg_iterations / solution.linear_solves;
}

TEST(the_iterations_grow_neither_with_poissons_ratio_nor_with_the_mesh) {
    const double rubber = iterations_per_solve(0.4999999, 3);
    assert_below(rubber, 1.3 * iterations_per_solve(0.49, 3));
    assert_below(iterations_per_solve(0.4999999, 4), 1.2 * rubber);
}

TEST(the_answer_does_not_depend_on_the_units) {
    const sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    const sb_solution unit = shear(0.49999, 2, settings, 1, 1);
    for (int corner = 0; corner < 4; corner++) {
        const sb_solution scaled = shear(0.49999, 2, settings, corner % 2 ? 1e6 : 1e-6, corner / 2 ? 1e15 : 1e-9);
        assert_near(scaled.strain_energy / unit.strain_energy, 1, 1e-7);
        assert_below(scaled.cg_iterations, 1.1 * unit.cg_iterations);
    }
}

static bool measure_pressure(void *context, const sb_space *space, const double *u, double load, sb_error *error) {
    (void)load;
    (void)error;
    double *pressures = sb_mixed_mean_pressures(space, u);
    double *range = context;
    SB_EACH (const sb_part, part, space->parts, space->n_parts)
        for (sb_index cell = part->cells.begin; cell < part->cells.end; cell++) {
            range[0] = fmin(range[0], pressures[cell]);
            range[1] = fmax(range[1], pressures[cell]);
        }
    free(pressures);
    return true;
}

// In uniaxial strain with the stretch s, the paper's law has the stresses (mu (s^2 - 1) + 2 lambda ln s) / s and
// 2 lambda ln s / s. They are a million times those of shear.
TEST(confined_rubber_has_the_right_reaction_and_pressure) {
    sb_problem *problem =
        box_problem(2, 3, 0.2,
                    "refine = 1\n" MIXED "degree = 2\n[material]\nshear_modulus = 1\npoisson_ratio = 0.4999995\n"
                    "[boundary x0]\ndisplacement = 0 free\n[boundary x1]\ndisplacement = -1e-5 free\n"
                    "[boundary y0]\ndisplacement = free 0\n[boundary y1]\ndisplacement = free 0\n");
    const double s = 1 - 1e-5;
    const double lateral = 2 * problem->materials[0].moduli[SB_LAMBDA] * log(s) / s;
    const double axial = lateral + (s * s - 1) / s;
    double range[2] = {INFINITY, -INFINITY};
    sb_solution solution =
        solve(problem, sb_settings_default(SB_SOLVER_GMG), (sb_observer){.step = measure_pressure, .context = range});
    assert_true(solution.converged);
    assert_near(solution.reactions[1][0] / axial, 1, 1e-7);
    for (int end = 0; end < 2; end++)
        assert_near(-range[end] / ((axial + lateral) / 2), 1, 1e-7);
    sb_solution_clear(&solution);
    sb_problem_destroy(problem);
}

int test_mixed(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_kernels_match_the_reference_and_each_other_for_every_law),
        cmocka_unit_test(an_incompressible_manufactured_solution_converges_at_order_p_plus_1),
        cmocka_unit_test(the_iterations_grow_neither_with_poissons_ratio_nor_with_the_mesh),
        cmocka_unit_test(the_answer_does_not_depend_on_the_units),
        cmocka_unit_test(confined_rubber_has_the_right_reaction_and_pressure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
