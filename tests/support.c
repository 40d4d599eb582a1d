#include "tests/support.h"

#include <stdio.h>
#include <unistd.h>

#include "bench/problems/problems.h"
#include "kernels/dispatch.h"
#include "solver/linear/algebraic.h"

static char passed_over[64]; // what the running test had to leave out, or ""

void skip_because(const char *reason) {
    print_message("skipped: %s\n", reason);
    skip();
}

void run_test_body(void (*body)(void)) {
    *passed_over = '\0';
    body();
    if (*passed_over)
        skip_because(passed_over);
}

bool has_degree(int degree) {
    const bool is_built = sb_residual_kernel_find(2, degree);
    if (!is_built)
        snprintf(passed_over, sizeof passed_over, "this build lacks degree %d", degree);
    return is_built;
}

void needs_degree(int degree) {
    if (!has_degree(degree))
        skip_because(passed_over);
}

// Adds the cell or face with these extents, 0 or 1 along each axis, from the lattice point `at`.
static void add_box(sb_mesh *mesh, int dim, int n, const int at[3], int flat_axis, const char *group, long number) {
    int axes[3];
    int count = 0;
    const uint64_t random = sb_hash(mesh->input.n_elements + 1);
    for (int a = 0; a < dim; a++)
        if ((a + random % dim) % dim != (uint64_t)flat_axis)
            axes[count++] = (int)((a + random % dim) % dim);
    sb_index vertices[8] = {0};
    for (int v = 0; v < 1 << count; v++) {
        int index[3] = {at[0], at[1], at[2]};
        for (int k = 0; k < count; k++)
            index[axes[k]] += (int)((v ^ random >> 8) >> k & 1);
        vertices[v] = (index[2] * (n + 1) + index[1]) * (n + 1) + index[0];
    }
    sb_mesh_add_element(mesh, count, sb_mesh_group(mesh, count, number, group), vertices, mesh->input.n_elements + 1);
}

static sb_mesh *box_mesh(int dim, int n, double jitter) {
    sb_mesh *mesh = sb_mesh_create();
    for (int v = 0; v < sb_power(n + 1, dim); v++) {
        sb_vertex vertex = {0};
        for (int a = 0; a < dim; a++) {
            const int index = v / sb_power(n + 1, a) % (n + 1);
            vertex.x[a] = (index + (index % n ? jitter * sb_noise(3 * v + a) : 0)) / n;
        }
        sb_mesh_add_vertex(mesh, vertex);
    }
    for (int c = 0; c < sb_power(n, dim); c++) {
        const int at[3] = {c % n, c / n % n, c / n / n};
        add_box(mesh, dim, n, at, -1, c % 2 ? "b" : "a", 1 + c % 2);
        for (int face = 0; face < 2 * dim; face++) {
            int corner[3] = {at[0], at[1], at[2]};
            corner[face / 2] += face % 2;
            if (corner[face / 2] == face % 2 * n)
                add_box(mesh, dim, n, corner, face / 2, (char[]){"xyz"[face / 2], "01"[face % 2], 0}, 10 + face);
        }
    }
    return mesh;
}

sb_problem *problem_on_mesh(sb_mesh *mesh, const char *sections) {
    char *text = sb_format("[mesh]\nbuiltin = box\nsize = 1, 1\n%s", sections);
    sb_error error;
    sb_problem *problem = sb_problem_parse("box", text, &error);
    free(text);
    if (!problem || !sb_mesh_finish(mesh, &error) || !sb_problem_bind(problem, mesh, &error))
        sb_abort("a test's problem is wrong: %s", error.message);
    return problem;
}

sb_problem *box_problem(int dim, int n, double jitter, const char *sections) {
    return problem_on_mesh(box_mesh(dim, n, jitter), sections);
}

sb_problem *problem_from_text(const char *text) {
    sb_error error;
    sb_problem *problem = sb_problem_load("text", text, &error);
    if (!problem)
        sb_abort("a test's problem is wrong: %s", error.message);
    return problem;
}

sb_problem *shipped_problem(const char *name, int degree, int refine) {
    sb_error error;
    sb_problem *problem = sb_problem_open(name, &error);
    if (!problem)
        sb_abort("%s", error.message);
    problem->degree = degree;
    problem->refine = refine;
    return problem;
}

bool has_solver(sb_solver solver) {
    const sb_algebraic_method method = solver == SB_SOLVER_AMG_ML      ? SB_ALGEBRAIC_ML
                                       : solver == SB_SOLVER_AMG_HYPRE ? SB_ALGEBRAIC_HYPRE
                                                                       : SB_ALGEBRAIC_GAMG;
    const bool is_there = sb_algebraic_check(method, 1, 1, &(sb_error){0});
    if (!is_there)
        snprintf(passed_over, sizeof passed_over, "this PETSc lacks %s", sb_solver_name(solver));
    return is_there;
}

sb_solution solve(const sb_problem *problem, sb_settings settings, sb_observer observer) {
    needs_degree(problem->degree);
    sb_solution solution = {0};
    sb_error error;
    if (!sb_linear_check(problem, OWN_GRID(problem), &settings, sb_ranks(), &error) ||
        !sb_solve(sb_world(), problem, OWN_GRID(problem), &settings, &observer, &solution, &error))
        fail_msg("%s", error.message);
    return solution;
}

const char *two_materials(int dim) {
#define MATERIALS                                                                                                      \
    "[material a]\nshear_modulus = 1\npoisson_ratio = 0.3\n[material b]\nshear_modulus = 7\npoisson_ratio = 0.1\n"
    return dim == 2 ? MATERIALS "[boundary x0]\ndisplacement = 0, 0\n"
                    : MATERIALS "[boundary x0]\ndisplacement = 0, 0, 0\n";
}

struct rlimit leave_address_space(double bytes) {
    FILE *file = fopen("/proc/self/statm", "r");
    assert_non_null(file);
    char line[100];
    assert_non_null(fgets(line, sizeof line, file));
    fclose(file);
    const double taken = strtod(line, NULL) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit before;
    getrlimit(RLIMIT_AS, &before);
    setrlimit(RLIMIT_AS, &(struct rlimit){.rlim_cur = (rlim_t)(taken + bytes), .rlim_max = before.rlim_max});
    return before;
}
