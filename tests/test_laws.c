// The plain reference of a material's response: against finite differences of its own energy, and against the energies
// as the textbooks give them. test_operators.c holds the kernels against this reference.
#include "kernels/reference.h"
#include "tests/sample_laws.h"
#include "tests/support.h"

static sb_problem *problem_of(int dim, const char *keys) {
    char *text = sb_format("[material]\n%s\n[boundary x0]\ndisplacement = 0, 0%s\n", keys, dim == 3 ? ", 0" : "");
    sb_problem *problem = box_problem(dim, 1, 0, text);
    free(text);
    return problem;
}

static void for_each_law(void (*check)(const sb_material *, int dim)) {
    for (int law = 0; law < sample_law_count(); law++)
        for (int dim = 2; dim <= 3; dim++) {
            char *keys = sample_law(law);
            sb_problem *problem = problem_of(dim, keys);
            check(&problem->materials[0], dim);
            sb_problem_destroy(problem);
            free(keys);
        }
}

static sb_response respond(const sb_material *material, int dim, sb_matrix3 h) {
    sb_response response;
    sb_material_respond(material, dim, 1, (sb_matrix3 *)h, &response);
    return response;
}

static void random_gradient(int dim, double size, uint64_t seed, sb_matrix3 h) {
    for (int ij = 0; ij < 9; ij++)
        h[ij / 3][ij % 3] = ij / 3 < dim && ij % 3 < dim ? size * sb_noise(9 * seed + ij) : 0;
}

// The response at F <- (I + step e_k e_l^T) F, which is a spatial velocity gradient of e_k e_l^T.
static sb_response respond_moved(const sb_material *material, int dim, sb_matrix3 h, int k, int l, double step) {
    sb_matrix3 moved;
    memcpy(moved, h, sizeof moved);
    for (int j = 0; j < dim; j++)
        moved[k][j] += step * (h[l][j] + (l == j));
    return respond(material, dim, moved);
}

// d psi = tau : l, and d tau = c : l + l tau + tau l^T.
static void check_derivatives(const sb_material *material, int dim) {
    const double step = 1e-6;
    for (int seed = 0; seed < 20; seed++) {
        sb_matrix3 h;
        random_gradient(dim, 0.25, seed, h);
        const sb_response r = respond(material, dim, h);
        for (int kl = 0; kl < dim * dim; kl++) {
            const int k = kl / dim;
            const int l = kl % dim;
            const sb_response up = respond_moved(material, dim, h, k, l, step);
            const sb_response down = respond_moved(material, dim, h, k, l, -step);
            assert_near((up.energy - down.energy) / (2 * step), r.stress[k][l], 1e-7);
            for (int i = 0; i < dim; i++)
                for (int j = 0; j < dim; j++)
                    assert_near((up.stress[i][j] - down.stress[i][j]) / (2 * step),
                                r.tangent[i][j][k][l] + (i == k) * r.stress[l][j] + (j == k) * r.stress[i][l], 1e-6);
        }
    }
}

TEST(stress_and_tangent_are_derivatives_of_the_energy) {
    for_each_law(check_derivatives);
}

static void check_rotation(const sb_material *material, int dim) {
    sb_matrix3 h = {{0}};
    h[0][0] = h[dim - 1][dim - 1] = cos(2.) - 1;
    h[0][dim - 1] = -sin(2.);
    h[dim - 1][0] = sin(2.);
    const sb_response r = respond(material, dim, h);
    assert_near(r.energy, 0, 1e-14);
    for (int ij = 0; ij < 9; ij++)
        assert_near(r.stress[ij / 3][ij % 3], 0, 1e-14);
}

TEST(a_rotation_gives_no_stress) {
    for_each_law(check_rotation);
}

// Forming F = I + h first, or any term of a formula as it is written, would leave four digits of this stress.
static void check_tiny_strain(const sb_material *material, int dim) {
    sb_matrix3 h;
    random_gradient(dim, 1e-12, 7, h);
    const sb_response r = respond(material, dim, h);
    const sb_response linear = respond(material, dim, (sb_matrix3){{0}});
    const double tolerance = sb_material_energy(material, dim)->has_roots ? 1e-20 : 1e-22; // of the tangent at rest
    double work = 0;
    for (int ij = 0; ij < 9; ij++) {
        double expected = 0;
        for (int kl = 0; kl < 9; kl++)
            expected += linear.tangent[ij / 3][ij % 3][kl / 3][kl % 3] * h[kl / 3][kl % 3];
        assert_near(r.stress[ij / 3][ij % 3], expected, tolerance);
        work += expected * h[ij / 3][ij % 3] / 2;
    }
    assert_near(r.energy / work, 1, 1e-2);
}

TEST(tiny_strains_keep_their_digits) {
    for_each_law(check_tiny_strain);
}

TEST(the_built_in_laws_are_those_of_the_manual) {
    const double lambda = 1.5; // for mu = 1 and nu = 0.3
    const double kappa = lambda + 2. / 3;
    for (int dim = 2; dim <= 3; dim++) {
        const double stretches[3] = {1.3, 0.9, dim == 3 ? 1.2 : 1};
        const double j = stretches[0] * stretches[1] * stretches[2];
        sb_matrix3 h = {{0}};
        double i1 = 0;
        double i2 = 0;
        for (int i = 0; i < 3; i++) {
            h[i][i] = stretches[i] - 1;
            i1 += pow(stretches[i], 2);
            i2 += pow(j / stretches[i], 2);
        }
        const double volumetric = kappa / 4 * (j * j - 1 - 2 * log(j));
        const double expected[] = {
            [SB_LAW_neo_hookean] = (i1 - 3 - 2 * log(j)) / 2 + lambda * pow(log(j), 2),
            [SB_LAW_neo_hookean_split] = (pow(j, -2. / dim) * (dim == 2 ? i1 - 1 : i1) - dim) / 2 + volumetric,
            [SB_LAW_mooney_rivlin] = 0.35 * (pow(j, -2. / 3) * i1 - 3) + 0.15 * (pow(j, -4. / 3) * i2 - 3) + volumetric,
        };
        for (int law = 0; law < SB_LENGTH(expected); law++) {
            char *keys = sample_law(law);
            sb_problem *problem = problem_of(dim, keys);
            assert_near(respond(&problem->materials[0], dim, h).energy, expected[law], 1e-14);
            sb_problem_destroy(problem);
            free(keys);
        }
    }
}

#define MATRIX "energy = 0.5*(I1 - 3) - log(J) + "

// The stress along a fibre that is stretched by 1 + strain, less that of the matrix.
static double fibre_stress(const char *term, double strain) {
    char *keys = sb_format(MATRIX "%s\nfibre_1 = 3, 0, 0", term);
    sb_problem *problem = problem_of(3, keys);
    const sb_response r = respond(&problem->materials[0], 3, (sb_matrix3){{strain}});
    assert_true(isfinite(r.tangent[0][0][0][0]) || !isfinite(r.energy));
    sb_problem_destroy(problem);
    free(keys);
    return isfinite(r.energy) ? r.stress[0][0] - strain * (2 + strain) : NAN;
}

TEST(a_fibre_that_bears_only_tension_may_have_any_power) {
    const double strains[] = {-0.2, -1e-9, 0, 1e-9, 0.2};
    for (int s = 0; s < SB_LENGTH(strains); s++) {
        const double excess = fmax(strains[s] * (2 + strains[s]), 0);
        const double tolerance = 1e-13 * fabs(strains[s]);
        assert_near(fibre_stress("max(I4 - 1, 0)^2", strains[s]), 4 * (1 + excess) * excess, tolerance);
        assert_near(fibre_stress("(max(1, I4) - 1)^2", strains[s]), 4 * (1 + excess) * excess, tolerance);
        assert_near(fibre_stress("max(0, I4 - 1)^2.5", strains[s]), 5 * (1 + excess) * pow(excess, 1.5), tolerance);
        assert_near(fibre_stress("max(I4 - 1, 0)^1.5", strains[s]), 3 * (1 + excess) * sqrt(excess), 1e-14);
    }
}

// These have terms that grow or shrink by many orders from rest.
TEST(large_changes_keep_their_digits_too) {
    const double i4 = 1.5 * 1.5;
    assert_near(fibre_stress("log(1 + exp(100*(I4 - 1)))/100 - I4/2", 0.5), i4, 1e-13);
    assert_near(fibre_stress("sqrt(1e-20 + (I4 - 1)^2)", 0.5), 2 * i4, 1e-13);
}

TEST(beyond_its_domain_an_energy_has_no_value) {
    const char *const terms[] = {"-log(1 - (I4 - 1)^2)", "-sqrt(1 - (I4 - 1)^2)", "1/(1 - (I4 - 1)^2)",
                                 "(1 - (I4 - 1)^2)^-0.3", "exp(900*(I4 - 1)^2)"};
    for (int t = 0; t < SB_LENGTH(terms); t++) {
        assert_true(isfinite(fibre_stress(terms[t], 0.1)));
        assert_true(isnan(fibre_stress(terms[t], 0.5)));
    }
}

int test_laws(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(stress_and_tangent_are_derivatives_of_the_energy),
                                       cmocka_unit_test(a_rotation_gives_no_stress),
                                       cmocka_unit_test(tiny_strains_keep_their_digits),
                                       cmocka_unit_test(the_built_in_laws_are_those_of_the_manual),
                                       cmocka_unit_test(a_fibre_that_bears_only_tension_may_have_any_power),
                                       cmocka_unit_test(large_changes_keep_their_digits_too),
                                       cmocka_unit_test(beyond_its_domain_an_energy_has_no_value)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
