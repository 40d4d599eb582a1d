// energy = FORMULA: its grammar, its derivatives, and what is refused.
#include "solver/problem/formulas/energy.h"
#include "solver/problem/formulas/formula.h"
#include "solver/problem/material.h"
#include "tests/support.h"

// The keys begin in line 2 of the file "p".
static bool read_material(int dim, const char *keys, sb_material *material, sb_error *error) {
    char *text = sb_format("[material]\n%s", keys);
    sb_ini ini;
    *material = (sb_material){0};
    assert_true(sb_ini_parse("p", text, &ini, error));
    const bool ok = sb_material_read(&(sb_keys){.source = "p", .section = ini.sections, .error = error}, material) &&
                    (dim == 0 || sb_material_bind(material, dim, "p", error));
    sb_ini_clear(&ini);
    free(text);
    return ok;
}

static sb_material accepted(int dim, const char *keys) {
    sb_material material;
    sb_error error;
    if (!read_material(dim, keys, &material, &error))
        fail_msg("%s: %s", keys, error.message);
    return material;
}

static void check_refused(const char *keys, const char *message) {
    sb_material material;
    sb_error error;
    if (read_material(3, keys, &material, &error))
        fail_msg("%s was accepted", keys);
    assert_contains(error.message, message);
    sb_material_clear(&material);
}

TEST(operators_bind_as_in_mathematics) {
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"1 + 2*3", 7},  {"7 - 2 - 1", 4},    {"8/4/2", 1},       {"8/4*2", 4},
        {"2^3^2", 512},  {"-2^2", -4},        {"2^-1*4", 2},      {"(-2)^3", -8},
        {"2*-3", -6},    {"--+2", 2},         {"1.5e1+.5", 15.5}, {"2.E+1-1e-0", 19},
        {"MAX(1,2)", 2}, {"\tsqrt (16) ", 4}, {"exp(log(1))", 1}, {"1.D1+2d+1", 30},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        sb_graph graph;
        sb_term value;
        int column;
        sb_graph_init(&graph);
        assert_true(sb_formula_parse(&(sb_formula){.text = cases[c].text}, &graph, &value, &column, &(sb_error){{0}}));
        assert_near(sb_term_rest(&graph, value), cases[c].value, 1e-14);
        sb_graph_clear(&graph);
    }
}

#define GOOD "energy = (I1 - 3)/2 - log(J)" // 28 characters

TEST(a_bad_formula_is_refused_with_its_line_and_column) {
    const char *const cases[][2] = {
        {"energy = I1 +", "p:2:14: the formula ends where it needs a number, a name or '('"},
        {"energy = (I1 - (3)", "p:2:10: this '(' is never closed"},
        {"energy = I1 - 3)", "p:2:16: this ')' closes nothing"},
        {"energy = 2 I1", "p:2:12: the formula has 'I1' where it needs an operator: write * for a product"},
        {"energy = J**2", "p:2:12: the formula has '*' where it needs a number, a name or '(': write ^"},
        {"energy = 0,5*I1", "p:2:11: the formula has ',' where it needs an operator: write a decimal point"},
        {"\u03bc = 1\nenergy = \u03bc*J\u00b2", "p:3:13: the formula has '\u00b2' where"},
        {"energy = 1.2.3", "p:2:10: '1.2.3' is not a finite number"},
        {"energy = 1e999", "p:2:10: '1e999' is not a finite number"},
        {"energy = ln(J)", "p:2:10: unknown function 'ln'; there are: log, exp, sqrt, max"},
        {"energy = log J", "p:2:14: log needs parentheses"},
        {"energy = log(J, 2)", "p:2:15: log takes one argument"},
        {"energy = max(J)", "p:2:15: max needs two arguments"},
        {"\n  energy = \"J*I3\"", "p:3:15: unknown name 'I3'"},
        {"energy = x*J", "p:2:10: unknown name 'x': x, y and z select cells"},
        {"energy = J/k\nk = 0", "p:2:11: this '/' has no finite value"},
        {"energy = log(I1 - 3)", "p:2:10: this 'log' has no finite value in the undeformed state"},
        {GOOD "\nk = 1", "p:3:5: k is unused"},
        {GOOD "\nfibre_2 = 1, 0, 0", "p:3:11: fibre_2 is unused: the energy has no I6"},
        {GOOD " + (I4 - 1)^2", "p:2:33: I4 needs a direction, as in fibre_1"},
        {GOOD " + (I4 - 1)^2\nfibre_1 = 0, 0, 0", "p:3: fibre_1 = 0, 0, 0 has no direction"},
        {GOOD " + (I4 - 1)^2\nfibre_1 = 1, 0", "p:3: fibre_1 has 2 of the 3 components"},
        {GOOD "\nfiber_1 = 1, 0, 0", "p:3: unknown key 'fiber_1'"},
        {GOOD "\nmodel = neo-hookean", "p:3: give a model or an energy, not both"},
        {GOOD "\nj = 2", "p:3: 'j' cannot name a constant"},
        {GOOD "\nexp = 2", "p:3: 'exp' cannot name a constant"},
        {GOOD "*k\nk = 1\nK = 2", "p:4: K is given twice"},
        {GOOD "*k\nk = one", "p:3: k = one is not a number"},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++)
        check_refused(cases[c][0], cases[c][1]);
}

TEST(so_is_a_law_that_is_not_stable_at_rest) {
    const char *const cases[][2] = {
        {"energy = I1 - 3 + (J - 1)^2",
         "p:2:10: the energy gives a stress of 2 in the undeformed state; adding -2*log(J)"},
        {GOOD " + 1e-3*J + 1e6*(J - 1)^2", "a stress of 0.001 in the undeformed state"},
        {GOOD " + I4\nfibre_1 = 1, 0, 0", "a stress of 2 along fibre_1"},
        {GOOD " + max(I4 - 1, 0)\nfibre_1 = 1, 1, 0", "has a kink in the undeformed state"},
        {GOOD " + max(1 - J, 0)", "has a kink in the undeformed state"},
        {GOOD " + sqrt(I1 - 3)", "no finite derivatives by I1"},
        {GOOD " + (J - 1)^2.5", "no finite derivatives by J"},
        {GOOD " + sqrt(I1/J^(2/3) - 3)", "stiffness grows without bound as the strain vanishes"},
        {GOOD " + (I1/J^(2/3) - 3)^0.9", "stiffness grows without bound as the strain vanishes"},
        {GOOD " + ((J - 1)^2)^0.75", "stiffness grows without bound as the strain vanishes"},
        {"energy = (I1/J^(2/3) - 3)^1.5 + (J - 1)^2", "stiffness falls to zero as the strain vanishes"},
        {GOOD " + (3 - I1/J^(2/3))^1.5", "no value at small strains"},
        {"energy = 7", "p:2:10: the energy's small-strain stiffness is not positive"},
        {"energy = (J - 1)^2", "is not positive: its shear modulus is 0, and its bulk modulus 2"},
        {"energy = I1/J^(2/3) - 3", "is not positive: its shear modulus is 2"},
        {"energy = 3 - I1/J^(2/3) + 9*(J - 1)^2", "its shear modulus is -2, and its bulk modulus 18"},
        {GOOD " - 0.3*(I4 - 1)^2\nfibre_1 = 1, 2, 3", "is not positive in every direction"},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++)
        check_refused(cases[c][0], cases[c][1]);
}

// GOOD, and then `before` and `after` so many times around " + 0".
static char *repeated(const char *before, const char *after, int times) {
    char *text = sb_alloc(sizeof GOOD + 4 + times * (strlen(before) + strlen(after)), 1);
    char *end = stpcpy(text, GOOD " + ");
    for (int i = 0; i < 2 * times + 1; i++)
        end = stpcpy(end, i < times ? before : i == times ? "0" : after);
    return text;
}

TEST(the_limits_are_where_the_manual_says) {
    const int spare = SB_MAX_FORMULA_LENGTH - (int)strlen(GOOD " + 0") + (int)strlen("energy = ");
    const struct {
        const char *before, *after;
        int most;
        const char *message;
    } cases[] = {
        {.before = "(", .after = ")", .most = SB_MAX_FORMULA_NESTING, .message = "nested more than 50 deep"},
        {.before = "-", .after = "", .most = SB_MAX_FORMULA_NESTING, .message = "nested more than 50 deep"},
        {.before = "", .after = "0", .most = spare, .message = "p:2:4010: the formula is longer than 4000 characters"},
    };
    for (int c = 0; c < SB_LENGTH(cases); c++) {
        char *within = repeated(cases[c].before, cases[c].after, cases[c].most);
        char *beyond = repeated(cases[c].before, cases[c].after, cases[c].most + 1);
        sb_material material = accepted(3, within);
        check_refused(beyond, cases[c].message);
        sb_material_clear(&material);
        free(within);
        free(beyond);
    }
    char *large = repeated("", "+J*I1", 1);
    for (int i = 0; i < 600; i++) {
        char *larger = sb_format("%s%s", large, i % 2 ? "*J/I1" : "*I2");
        free(large);
        large = larger;
    }
    check_refused(large, "p:2:10: the formula is too large");
    free(large);
}

TEST(a_formula_gets_its_moduli_and_its_class) {
    for (int dim = 2; dim <= 3; dim++) {
        sb_material material =
            accepted(dim, "Energy = Mu/2*(i1 - 3) - MU*log(j) + \u03bb/2*log(J)^2\nmu = 3\n\u03bb = 5");
        assert_near(material.moduli[SB_MU], 3, 1e-14);
        assert_near(material.moduli[SB_LAMBDA], 5, 1e-14);
        assert_int_equal(sb_material_class(&material, dim), SB_CLASS_I1);
        sb_material_clear(&material);
        material = accepted(dim, "energy = I2 - 4*log(J)");
        assert_int_equal(sb_material_class(&material, dim), dim == 2 ? SB_CLASS_I1 : SB_CLASS_I2);
        sb_material_clear(&material);
        material = accepted(dim, GOOD " + (I6 - 1)^2\nfibre_2 = 0, 1, 1");
        assert_int_equal(sb_material_class(&material, dim), SB_CLASS_ANY);
        sb_material_clear(&material);
    }
}

#define X "(I1/J^(2/3) - 3)"

// In simple shear by g, X is g^2, and the shear stress is 2 g dpsi/dX.
TEST(fractional_powers_of_the_distortion_keep_their_digits) {
    const struct {
        const char *energy;
        double coefficient, power; // of the stress's second term, after g
    } cases[] = {
        {X "/2 + " X "^1.5", 3, 2},
        {X "/2 + sqrt" X "^3", 3, 2},
        {X "/2 + 4*(" X "/4)^1.5", 1.5, 2},
        {X "/2 + max(" X ", 0)^1.5", 3, 2},
        {X "/2 + (I1/3/J^(2/3) - 1)^1.25*3^1.25", 2.5, 1.5},
        {X "/2 + (0.9*I1/J^(2/3) + 0.1*I2/J^(4/3) - 3)^2.5", 5, 4},
        {"-log(1 - sqrt" X ") - sqrt" X, NAN, NAN}, // its stress is g / (1 - g)
    };
    for (int c = 0; c < 2 * SB_LENGTH(cases); c++) {
        const int dim = 2 + c % 2;
        char *keys = sb_format("energy = %s + 10*(J - 1)^2", cases[c / 2].energy);
        sb_material material = accepted(dim, keys);
        assert_near(material.moduli[SB_MU], 1, 1e-3);
        for (int decade = 0; decade < 12; decade++) {
            const double g = 0.3 * pow(10, -decade);
            const double power = cases[c / 2].power;
            const double stress = isnan(power) ? g / (1 - g) : g + cases[c / 2].coefficient * pow(g, power);
            const double shift = 4 * pow(sqrt(SB_ROOT_SHIFT), power < 2 ? power - 1 : 1) * fmin(1, 1e-7 / g);
            double h[3][3] = {{0, g}};
            sb_response response;
            sb_material_respond(&material, dim, 1, &h, &response);
            assert_near(response.stress[0][1] / stress, 1, 1e-13 + 2 * shift);
            if (dim == 3) // J is 1, so there is no pressure
                assert_near(response.stress[0][0] + response.stress[1][1] + response.stress[2][2], 0, 1e-9 * g);
        }
        sb_material_clear(&material);
        free(keys);
    }
}

TEST(the_mixed_formulation_takes_the_terms_that_suit_it) {
    enum { ALL, BULK_TERMS, NONE };
    const struct {
        const char *keys;
        int at_theta[2]; // in 2D and in 3D
    } cases[] = {
        {"shear_modulus = 1\npoisson_ratio = 0", {ALL, ALL}},
        {"shear_modulus = 1\npoisson_ratio = 0.43", {ALL, ALL}},
        {"model = neo-hookean-split\nshear_modulus = 1\npoisson_ratio = 0.3", {ALL, ALL}},
        {"model = mooney-rivlin\nc10 = 1\nc01 = 1\npoisson_ratio = 0.4999999999", {ALL, ALL}},
        {"energy = " X " + " X "^1.5 + 1e6*(J - 1)^2", {BULK_TERMS, BULK_TERMS}},
        {"energy = I2/J^2 + 2*J", {NONE, NONE}},
        {"energy = 1.5/8*(I1 - 3)^2 + (I1^2 - 2*I2 - 2*I1)/4", {NONE, NONE}},
        {"energy = 0.75*log(J)^2 + (I1^2 - 2*I2 - 2*I1)/4", {NONE, ALL}},
    };
    for (int c = 0; c < 2 * SB_LENGTH(cases); c++) {
        sb_material material = accepted(2 + c % 2, cases[c / 2].keys);
        const sb_energy *energy = sb_material_energy(&material, 2 + c % 2);
        const int taken = energy->in_theta == energy ? ALL : energy->in_j == energy ? NONE : BULK_TERMS;
        if (taken != cases[c / 2].at_theta[c % 2])
            fail_msg("%s in %dD: %d", cases[c / 2].keys, 2 + c % 2, taken);
        sb_material_clear(&material);
    }
}

// A random formula that is positive everywhere, and its values at rest and at the stretches below.
enum { STATES = 2 };
static const double stretches[3] = {1.1, 0.8, 1.25};

static char *random_formula(int depth, uint64_t *seed, long double values[STATES]) {
    const int choice = (int)(sb_hash(++*seed) % (depth ? 9 : 4));
    if (depth == 0) {
        const long double a = stretches[0];
        const long double b = stretches[1];
        const long double c = stretches[2];
        const long double leaves[4][STATES] = {
            {1, a * b * c}, {3, a * a + b * b + c * c}, {3, a * a * b * b + b * b * c * c + c * c * a * a}, {1.5, 1.5}};
        memcpy(values, leaves[choice], sizeof leaves[choice]);
        return sb_format("%s", choice < 3 ? sb_invariant_names[choice] : "1.5");
    }
    static const char *const forms[9][3] = {{"(", " + ", ")"},
                                            {"(", "*", ")"},
                                            {"(", "/", ")"},
                                            {"max(", ", ", ")"},
                                            {"sqrt(", " + ", ")"},
                                            {"log(1 + ", "*", ")"},
                                            {"exp(1/(1 + ", ") - 1/(1 + ", "))"},
                                            {"((", " - ", ")^2 + 1)"},
                                            {"(", "^(-1/(1 + ", ")))"}};
    long double x[STATES], y[STATES];
    char *left = random_formula(depth - 1, seed, x);
    char *right = random_formula((int)(sb_hash(++*seed) % depth), seed, y);
    for (int s = 0; s < STATES; s++) {
        const long double a = x[s];
        const long double b = y[s];
        const long double results[] = {a + b,
                                       a * b,
                                       a / b,
                                       fmaxl(a, b),
                                       sqrtl(a + b),
                                       logl(1 + a * b),
                                       expl(1 / (1 + a) - 1 / (1 + b)),
                                       (a - b) * (a - b) + 1,
                                       powl(a, -1 / (1 + b))};
        values[s] = results[choice];
    }
    char *text = sb_format("%s%s%s%s%s", forms[choice][0], left, forms[choice][1], right, forms[choice][2]);
    free(left);
    free(right);
    return text;
}

// Along a change of J alone, against central differences.
static void check_derivatives_by_j(const sb_material *material, double h[3][3], double size) {
    const double step = 1e-6;
    const double j = stretches[0] * stretches[1] * stretches[2];
    sb_derivatives psi[3];
    for (int side = 0; side < 3; side++)
        sb_material_differentiate(material, 3, 1, (double(*)[3][3])h, &(double){j * exp((side - 1) * step) - 1},
                                  &psi[side]);
    assert_near((psi[2].energy - psi[0].energy) / (2 * step), psi[1].first[SB_LOG_J], 1e-7 * size);
    for (int a = 0; a <= SB_I2; a++)
        assert_near((psi[2].change[a] - psi[0].change[a]) / (2 * step), psi[1].second[sb_pair(a, SB_LOG_J)],
                    1e-6 * size);
}

TEST(simplifying_changes_no_value_of_a_random_formula) {
    uint64_t seed = 0;
    for (int trial = 0; trial < 1000; trial++) {
        long double values[STATES];
        char *formula = random_formula(1 + trial % 5, &seed, values);
        char *keys = sb_format("energy = %s", formula);
        sb_material material = accepted(0, keys);
        double h[3][3] = {{stretches[0] - 1}, {0, stretches[1] - 1}, {0, 0, stretches[2] - 1}};
        sb_derivatives psi;
        sb_material_differentiate(&material, 3, 1, &h, NULL, &psi);
        const double size = 1 + (double)(values[0] + values[1]);
        assert_near(psi.energy, (double)(values[1] - values[0]), 1e-13 * size);
        check_derivatives_by_j(&material, h, size);
        sb_material_clear(&material);
        free(formula);
        free(keys);
    }
}

int test_formula(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(operators_bind_as_in_mathematics),
                                       cmocka_unit_test(a_bad_formula_is_refused_with_its_line_and_column),
                                       cmocka_unit_test(so_is_a_law_that_is_not_stable_at_rest),
                                       cmocka_unit_test(the_limits_are_where_the_manual_says),
                                       cmocka_unit_test(a_formula_gets_its_moduli_and_its_class),
                                       cmocka_unit_test(fractional_powers_of_the_distortion_keep_their_digits),
                                       cmocka_unit_test(the_mixed_formulation_takes_the_terms_that_suit_it),
                                       cmocka_unit_test(simplifying_changes_no_value_of_a_random_formula)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
