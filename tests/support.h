// What the unit tests share. Each tests/test_NAME.c defines a group, test_NAME.
#pragma once

#include <sys/resource.h>

// clang-format off
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <cmocka.h>
// clang-format on

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/world.h"
#include "solver/problem/bind.h"
#include "solver/problem/file.h"
#include "solver/problem/load.h"
#include "solver/solve.h"

// A test that ends after has_degree or has_solver said no is reported as skipped, although its other parts have passed.
#define TEST(name)                                                                                                     \
    static void name##_body(void);                                                                                     \
    static void name(void **state) {                                                                                   \
        (void)state;                                                                                                   \
        run_test_body(name##_body);                                                                                    \
    }                                                                                                                  \
    static void name##_body(void)
void run_test_body(void (*body)(void));

// In CI, a skip fails unless tests/expected_skips has its reason.
void skip_because(const char *reason);

// Whether this build has the kernels of that degree.
bool has_degree(int degree);
void needs_degree(int degree);

#define assert_below(value, bound)                                                                                     \
    do {                                                                                                               \
        const double value_ = (value), bound_ = (bound);                                                               \
        if (!(value_ <= bound_))                                                                                       \
            fail_msg("%s is %g, above %g", #value, value_, bound_);                                                    \
    } while (0)

#define assert_near(value, expected, tolerance) assert_below(fabs((double)(value) - (expected)), tolerance)

#define assert_contains(text, part)                                                                                    \
    do {                                                                                                               \
        if (!strstr(text, part))                                                                                       \
            fail_msg("'%s' lacks '%s'", text, part);                                                                   \
    } while (0)

// A problem on the unit square or cube of n^dim cells, each turned at random, with inner vertices moved by `jitter`
// cell lengths. Cells are in the groups "a" and "b" by turns, and faces in "x0", "x1", "y0" and so on. `sections` is
// the problem file without its [mesh].
sb_problem *box_problem(int dim, int n, double jitter, const char *sections);

// The same on a mesh that is not yet finished, which the problem takes over.
sb_problem *problem_on_mesh(sb_mesh *mesh, const char *sections);

// Fails the test if the text is refused.
sb_problem *problem_from_text(const char *text);

// A pointer to the grid that the problem asks for.
#define OWN_GRID(problem) ((sb_grid[]){sb_problem_grid(problem)})

// A shipped problem, as if its file gave that degree and refinement.
sb_problem *shipped_problem(const char *name, int degree, int refine);

// Whether this build's PETSc has what the solver needs, such as ML for amg-ml.
bool has_solver(sb_solver solver);

// Solves. The test is skipped if the build lacks the degree, and fails if the input is refused.
sb_solution solve(const sb_problem *problem, sb_settings settings, sb_observer observer);

// Two neo-Hookean materials, and the face x0 fixed.
const char *two_materials(int dim);

// Sets `ulimit -v` to that many bytes more than the process has, and returns the limit to restore.
struct rlimit leave_address_space(double bytes);
