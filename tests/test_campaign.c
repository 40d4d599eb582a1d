// A seeded campaign of bodies that can be led off their load path. Each is solved in a few steps, four times, and held
// against itself in very many. CAMPAIGN_BODIES in the environment asks for more than the quick share, and
// CAMPAIGN_FIRST for other seeds.
#include <stdio.h>

#include "tests/support.h"

enum { QUICK_BODIES = 10, MANY_STEPS = 150, TRIES = 4 };

typedef enum { BLOCK, CANTILEVER, STRUT, RING, ARCH, SHAPES } shape;

typedef struct {
    uint64_t state;
    shape shape;
    int degree, cells;
    double length;       // of the centre line, in thicknesses
    double angle;        // that the centre line turns through
    double imperfection; // relative
    char *sections;
} body;

static double uniform(body *b, double low, double high) {
    return low + (high - low) * (sb_noise(b->state++) + 1) / 2;
}

static double log_uniform(body *b, double low, double high) {
    return exp(uniform(b, log(low), log(high)));
}

static int pick(body *b, int count) {
    return (int)uniform(b, 0, count);
}

// The point at the share s of the centre line, and t from its inner face at 0 to its outer face at 1. The line starts
// on the x axis, and is straight along x or turns about the origin.
static sb_vertex position(const body *b, double s, double t) {
    if (b->angle == 0)
        return (sb_vertex){.x = {s * b->length, t}};
    const double wave = b->shape == RING ? cos(M_PI * s) : sin(2 * M_PI * s) * b->angle * b->angle / 8;
    const double radius = b->length / b->angle * (1 + b->imperfection * wave) + t - 0.5;
    return (sb_vertex){.x = {radius * cos(s * b->angle), radius * sin(s * b->angle)}};
}

static void add(sb_mesh *mesh, int dim, long number, const char *group, const sb_index *vertices) {
    sb_mesh_add_element(mesh, dim, sb_mesh_group(mesh, dim, number, group), vertices, mesh->input.n_elements + 1);
}

static sb_mesh *strip(const body *b) {
    sb_mesh *mesh = sb_mesh_create();
    for (int i = 0; i <= b->cells; i++)
        for (int t = 0; t < 2; t++)
            sb_mesh_add_vertex(mesh, position(b, (double)i / b->cells, t));
    for (sb_index v = 0; v < 2 * b->cells; v += 2) {
        add(mesh, 2, 1, "strip", (sb_index[]){v, v + 2, v + 1, v + 3});
        add(mesh, 1, 2, "outer", (sb_index[]){v + 1, v + 3});
    }
    add(mesh, 1, 3, "start", (sb_index[]){0, 1});
    add(mesh, 1, 4, "end", (sb_index[]){2 * b->cells, 2 * b->cells + 1});
    return mesh;
}

// `bending` is the strip's stiffness E I in plane strain.
static char *loads(body *b, double bending) {
    const double l = b->length;
    const double sign = pick(b, 2) ? 1 : -1;
    if (b->shape == CANTILEVER) {
        const double weight = sign * log_uniform(b, 2, 40) * bending / pow(l, 3);
        const char *const kinds[] = {"body_force = 0,", "[boundary end]\ntraction = 0,",
                                     "[boundary outer]\npressure ="};
        const int kind = pick(b, 3);
        return sb_format("%s %.17g\n[boundary start]\ndisplacement = 0, 0\n", kinds[kind],
                         weight * (double[]){1, l / 3, 0.4}[kind]);
    }
    if (b->shape == STRUT) {
        const double force = uniform(b, 0.8, 4) * pow(M_PI / 2 / l, 2) * bending;
        return sb_format("[boundary start]\ndisplacement = 0, 0\n[boundary end]\ntraction = %.17g, %.17g\n", -force,
                         sign * b->imperfection * force);
    }
    const double radius = l / b->angle;
    if (b->shape == RING) // a quarter of it
        return sb_format("[boundary start]\ndisplacement = free, 0\n[boundary end]\ndisplacement = 0, free\n"
                         "[boundary outer]\npressure = %.17g\n",
                         uniform(b, 0.8, 1.7) * 3 * bending / pow(radius, 3));
    const double pressure = log_uniform(b, 0.4, 4) * pow(9 / b->angle, 2) * bending / pow(radius, 3);
    char *load =
        sign > 0 ? sb_format("pressure = %.17g", pressure)
                 : sb_format("traction = %.17g, %.17g", -pressure * cos(b->angle / 2), -pressure * sin(b->angle / 2));
    char *text = sb_format("[boundary start]\ndisplacement = 0, 0\n[boundary end]\ndisplacement = 0, 0\n"
                           "[boundary outer]\n%s\n",
                           load);
    free(load);
    return text;
}

// An eighth of a cube, or a quarter of a square, with its far corner as the probe.
static sb_problem *block(body *b, const char *sections) {
    const bool solid = pick(b, 3) > 0;
    const char *z = solid ? ", free" : "";
    char *text = sb_format("%s[boundary x0]\ndisplacement = 0, free%s\n[boundary y0]\ndisplacement = free, 0%s\n"
                           "[boundary x1]\ndisplacement = %.17g, free%s\n[probe]\npoint = 1, 1%s\n",
                           sections, z, z, log_uniform(b, 0.7, 5) - 1, z,
                           solid ? ", 1\n[boundary z0]\ndisplacement = free, free, 0" : "");
    b->sections = text;
    return box_problem(solid ? 3 : 2, solid ? 1 : 2, 0.2, text);
}

static sb_problem *draw(body *b) {
    static const char *const laws[] = {"neo-hookean\nshear_modulus = 1", "neo-hookean-split\nshear_modulus = 1",
                                       "mooney-rivlin\nc10 = 0.45\nc01 = 0.05"};
    const bool mixed = pick(b, 3) == 0;
    const double poisson = mixed ? (double[]){0.3, 0.49, 0.4999}[pick(b, 3)] : (double[]){0.2, 0.3, 0.45}[pick(b, 3)];
    b->degree = 2 + (pick(b, 3) == 0 && sb_residual_kernel_find(2, 3));
    char *head =
        sb_format("[discretization]\ndegree = %d\nformulation = %s\n[material]\nmodel = %s\npoisson_ratio = %g\n",
                  b->degree, mixed ? "mixed" : "displacement", laws[pick(b, 3)], poisson);
    sb_problem *problem;
    if (b->shape == BLOCK) {
        problem = block(b, head);
        free(head);
        return problem;
    }
    b->length = uniform(b, 12, 50);
    b->cells = 10 + pick(b, 10);
    b->angle = b->shape == RING ? M_PI / 2 : b->shape == ARCH ? uniform(b, 0.3, 0.9) : 0;
    b->imperfection = log_uniform(b, b->shape == STRUT ? 1e-4 : 2e-3, 5e-2);
    const sb_vertex probe = position(b, b->shape == ARCH ? 0.4 : 0.999, 0.5);
    char *load = loads(b, 2 / (1 - poisson) / 12);
    b->sections = sb_format("%s[probe]\npoint = %.17g, %.17g\n[load]\n%s", head, probe.x[0], probe.x[1], load);
    free(head);
    free(load);
    return problem_on_mesh(strip(b), b->sections);
}

static sb_solution solve_in(const sb_problem *problem, int steps) {
    sb_settings settings = sb_settings_default(SB_SOLVER_GMG);
    settings.escalate = true;
    settings.check_stability = true;
    settings.steps = steps;
    return solve(problem, settings, (sb_observer){0});
}

static double distance(const double a[3], const double b[3]) {
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

// What is known of the answer without the solver: a block keeps to its side of the planes of symmetry, a strut bends
// towards its side load, and a ring flattens where it is flattest. Only an arch has a reason to snap.
static bool is_plausible(const body *b, const sb_problem *problem, const sb_solution *s) {
    const double *u = s->displacements[0];
    switch (b->shape) {
    case BLOCK:
        return u[1] > -1 && (problem->mesh->dim == 2 || fabs(u[1] - u[2]) < 1e-5);
    case STRUT:
        return u[1] * problem->boundaries[1].traction[1] > 0 && s->n_instabilities == 0;
    case RING:
        return u[1] < 0 && s->n_instabilities == 0;
    default:
        return b->shape == ARCH || s->n_instabilities == 0;
    }
}

typedef struct {
    int right, wrong, failed, without_reference, silent_snaps, newton_iterations, cg_iterations, factorizations;
} tally;

static void try_body(int seed, tally *t) {
    body b = {.state = sb_hash(seed), .shape = seed % SHAPES};
    sb_problem *problem = draw(&b);
    sb_solution reference = solve_in(problem, MANY_STEPS);
    const bool known = reference.converged && reference.stability != SB_UNSTABLE;
    if (!known)
        print_message("seed %d has no reference: %s at %g\n", seed,
                      reference.converged ? "unstable" : reference.failure, reference.load);
    t->without_reference += !known;
    for (int try = 0; known && try < TRIES; try++) {
        const int steps = try == 0 ? 1 : 2 + pick(&b, 4 * try);
        sb_solution s = solve_in(problem, steps);
        const double error = distance(s.displacements[0], reference.displacements[0]) /
                             distance(reference.displacements[0], (double[3]){0});
        const bool right = s.converged && error < 1e-5 && s.stability != SB_UNSTABLE && is_plausible(&b, problem, &s);
        const bool silent = reference.n_instabilities > 0 && s.n_instabilities == 0;
        if (!right || silent)
            print_message("seed %d in %d steps: %s, off by %.2g, stability %d, %d instabilities for %d\n", seed, steps,
                          s.converged ? "converged" : s.failure, error, s.stability, s.n_instabilities,
                          reference.n_instabilities);
        t->right += right;
        t->wrong += s.converged && !right;
        t->failed += !s.converged;
        t->silent_snaps += silent;
        t->newton_iterations += s.newton_iterations;
        t->cg_iterations += s.cg_iterations;
        t->factorizations += s.factorizations;
        sb_solution_clear(&s);
    }
    free(b.sections);
    sb_solution_clear(&reference);
    sb_problem_destroy(problem);
}

static int from_environment(const char *name, int otherwise) {
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 10) : otherwise;
}

TEST(no_count_of_steps_gives_a_wrong_answer) {
    const int first = from_environment("CAMPAIGN_FIRST", 0);
    const int bodies = from_environment("CAMPAIGN_BODIES", QUICK_BODIES);
    tally t = {0};
    for (int seed = first; seed < first + bodies; seed++)
        try_body(seed, &t);
    print_message("%d right, %d wrong, %d failed, %d snaps not reported; %d bodies without a reference\n"
                  "%d Newton and %d linear iterations, %d factorizations\n",
                  t.right, t.wrong, t.failed, t.silent_snaps, t.without_reference, t.newton_iterations, t.cg_iterations,
                  t.factorizations);
    assert_int_equal(t.wrong, 0);
    assert_true(t.right >= 0.9 * TRIES * bodies);
}

int test_campaign(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_count_of_steps_gives_a_wrong_answer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
