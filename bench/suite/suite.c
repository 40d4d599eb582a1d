#include "bench/suite/suite.h"
#include "solver/operator/operator.h"

#include <math.h>
#include <regex.h>

#include "base/world.h"
#include "bench/suite/merit_size.h"

// For the table by law: the paper's, one with I2, Yeoh's as a formula, and one with two families of fibres.
static const sb_recipe laws[] = {
    {.name = "neo-hookean", .material = "model = neo-hookean\nshear_modulus = 1\npoisson_ratio = 0.3\n"},
    {.name = "mooney-rivlin", .material = "model = mooney-rivlin\nc10 = 0.4\nc01 = 0.1\npoisson_ratio = 0.3\n"},
    {.name = "formula",
     .material = "energy = c1*(I1/J^(2/3) - 3) + c2*(I1/J^(2/3) - 3)^2 + c3*(I1/J^(2/3) - 3)^3 + k/2*(J - 1)^2\n"
                 "c1 = 0.5\nc2 = -0.02\nc3 = 0.004\nk = 2\n"},
    {.name = "fibres",
     .material = "energy = c*(I1/J^(2/3) - 3) + k/2*(J - 1)^2"
                 " + k1/(2*k2)*(exp(k2*max(I4 - 1, 0)^2) + exp(k2*max(I6 - 1, 0)^2) - 2)\n"
                 "fibre_1 = 0.8, 0.6, 0\nfibre_2 = 0.8, -0.6, 0\nc = 0.5\nk = 2\nk1 = 2.5\nk2 = 2\n"},
};

static const sb_recipe squeezed_block = {.name = "squeezed-block"};

static const sb_mesh_rule NO_MESH = {0};

static bool has_mesh(sb_mesh_rule rule) {
    return rule.fixed || rule.dofs_per_core > 0;
}

static sb_mesh_rule refined(int times) {
    return (sb_mesh_rule){.fixed = true, .refine = times};
}

// Sets body->problem to NULL if the rule gives no mesh.
static bool choose_body(sb_suite *suite, sb_recipe recipe, int degree, sb_mesh_rule rule, sb_body *body,
                        sb_error *error) {
    *body = (sb_body){0};
    if (!has_mesh(rule))
        return true;
    *body = (sb_body){.problem = sb_bodies_open(&suite->bodies, recipe, error), .refine = rule.refine};
    const int cores =
        suite->selection.dofs_per_core > 0 ? suite->cores : SB_MAX(suite->cores, suite->size->least_cores);
    if (body->problem && !rule.fixed)
        *body = sb_bodies_fit(&suite->bodies, recipe, degree, rule.dofs_per_core * cores);
    return body->problem != NULL;
}

static bool apply_filter(sb_benchmark_list *list, const char *filter, sb_error *error) {
    const bool negated = *filter == '-';
    regex_t pattern;
    const int code = regcomp(&pattern, filter + negated, REG_EXTENDED | REG_NOSUB);
    if (code != 0) {
        char why[128];
        regerror(code, &pattern, why, sizeof why);
        return SB_FAIL(error, "the filter '%s' is not a regular expression: %s", filter, why);
    }
    int kept = 0;
    for (int i = 0; i < list->count; i++)
        if ((regexec(&pattern, list->items[i].name, 0, NULL, 0) == 0) != negated)
            list->items[kept++] = list->items[i];
    regfree(&pattern);
    list->count = kept;
    return kept > 0 ||
           SB_FAIL(error, "the filter '%s' matches no benchmark; strainbench bench --list names them", filter);
}

// A large cube takes a second to build, which a run that filters both of its solves out is spared.
static bool wants_cubes(const char *filter, int degree) {
    sb_benchmark solves[2] = {0};
    snprintf(solves[0].name, sizeof solves[0].name, "solve/gmg/3d/p%d/unrefined", degree);
    snprintf(solves[1].name, sizeof solves[1].name, "solve/gmg/3d/p%d/refined", degree);
    return !filter || apply_filter(&(sb_benchmark_list){.count = 2, .items = solves}, filter, &(sb_error){{0}});
}

// Only a size that interleaves can hold the refined cube against the other.
static bool choose_cubes(sb_suite *suite, sb_mesh_rule rule, sb_case *c, sb_error *error) {
    if (!has_mesh(rule) || !wants_cubes(suite->selection.filter, c->degree))
        return true;
    const double edge_cells =
        rule.fixed ? 6 << rule.refine : (cbrt(rule.dofs_per_core * suite->cores / 3) - 1) / c->degree;
    c->unrefined = sb_bodies_cube(&suite->bodies, edge_cells, false, error);
    if (!c->unrefined.problem || !suite->size->interleaves)
        return c->unrefined.problem != NULL;
    c->refined = sb_bodies_cube(&suite->bodies, edge_cells, true, error);
    return c->refined.problem != NULL;
}

static void list_case(sb_suite *suite, const sb_case *c) {
#define FAMILY_ADDRESS(name) &sb_family_##name,
    static const sb_family *const families[] = {SB_FAMILIES(FAMILY_ADDRESS)};
    for (int f = 0; f < SB_LENGTH(families); f++)
        families[f]->list(c, &suite->list);
}

static bool has_algebraic(unsigned solvers) {
    for (sb_solver solver = 0; solver < SB_SOLVER_COUNT; solver++)
        if (solvers >> solver & 1 && !sb_solver_is_matrix_free(solver))
            return true;
    return false;
}

// Everything runs on one refinement, and gmg solves in every case.
static void apply_refine(sb_size_row *row, int refine) {
    row->kernels = row->csr = row->solves = refined(refine);
    row->by_law = has_mesh(row->by_law) ? refined(refine) : NO_MESH;
    row->linear = has_mesh(row->linear) ? refined(refine) : NO_MESH;
    row->phases = has_mesh(row->phases) ? refined(refine) : NO_MESH;
    row->mixed_product = has_mesh(row->mixed_product) ? refined(refine) : NO_MESH;
    row->in_cache = row->large = row->mixed = row->unrefined = NO_MESH;
    row->sweep = false;
    row->solvers |= 1 << SB_SOLVER_GMG;
}

// The large meshes get that many DoFs, the matrix keeps its proportion to the kernels', and no mesh is larger.
static void apply_dofs_per_core(sb_size_row *row, double dofs) {
    row->csr.dofs_per_core *= dofs / row->kernels.dofs_per_core;
    row->kernels.dofs_per_core = dofs;
    if (has_mesh(row->large))
        row->large.dofs_per_core = dofs;
    if (has_mesh(row->phases))
        row->phases.dofs_per_core = dofs;
    if (has_mesh(row->linear))
        row->linear.dofs_per_core = dofs;
    row->by_law.dofs_per_core = fmin(row->by_law.dofs_per_core, dofs);
    row->solves.dofs_per_core = fmin(row->solves.dofs_per_core, dofs);
    row->mixed_product.dofs_per_core = fmin(row->mixed_product.dofs_per_core, dofs);
    row->unrefined.dofs_per_core = fmin(row->unrefined.dofs_per_core, dofs);
    row->mixed.dofs_per_core = fmin(row->mixed.dofs_per_core, dofs);
}

static bool add_row(sb_suite *suite, sb_recipe recipe, sb_size_row row, sb_error *error) {
    const sb_selection *selection = &suite->selection;
    if (selection->refine >= 0)
        apply_refine(&row, selection->refine);
    if (selection->dofs_per_core > 0)
        apply_dofs_per_core(&row, selection->dofs_per_core);
    row.in_cache.dofs_per_core /= suite->ranks;            // each has its own
    if (!selection->problem && has_algebraic(row.solvers)) // PETSc uses no threads, and would get the work of all
        row.solves.dofs_per_core *= fmin(2. * suite->ranks / suite->cores, 1);
    sb_case c = {
        .dim = row.dim,
        .degree = row.degree,
        .ranks = suite->ranks,
        .plugins = &selection->plugins,
        .sweep = row.sweep ? sb_bodies_open(&suite->bodies, recipe, error) : NULL,
        .solvers = row.solvers,
        .exact = row.exact,
        .linear_solvers = row.linear_solvers,
        .baseline_repetitions = suite->size->baseline_repetitions,
        .large_repetitions = suite->size->large_repetitions,
        .first_linear_refine = SB_MAX(selection->refine, 0),
    };
    if (!choose_body(suite, recipe, row.degree, row.kernels, &c.kernels, error) ||
        !choose_body(suite, recipe, row.degree, row.csr, &c.csr, error) ||
        !choose_body(suite, recipe, row.degree, row.in_cache, &c.in_cache, error) ||
        !choose_body(suite, recipe, row.degree, row.solves, &c.solves, error) ||
        !choose_body(suite, recipe, row.degree, row.large, &c.large, error) ||
        !choose_body(suite, recipe, row.degree, row.linear, &c.linear, error) ||
        !choose_body(suite, recipe, row.degree, row.phases, &c.phases, error) ||
        !choose_body(suite, squeezed_block, row.degree, row.mixed_product, &c.mixed_product, error) ||
        !choose_body(suite, squeezed_block, row.degree, row.mixed, &c.mixed, error) ||
        !choose_cubes(suite, row.unrefined, &c, error))
        return false;
    list_case(suite, &c);
    for (int l = 0; l < SB_LENGTH(laws); l++) {
        sb_case by_law = {.dim = row.dim, .degree = row.degree, .law = laws[l].name};
        if (!choose_body(suite, laws[l], row.degree, row.by_law, &by_law.by_law, error))
            return false;
        list_case(suite, &by_law);
    }
    return true;
}

// A user's problem runs on its own mesh, with the solvers compared at its own degree.
static bool add_own_problem(sb_suite *suite, sb_error *error) {
    const sb_selection *selection = &suite->selection;
    const sb_recipe recipe = {.name = selection->problem};
    const sb_problem *problem = sb_bodies_open(&suite->bodies, recipe, error);
    if (!problem)
        return false;
    const int own = selection->degree > 0 ? selection->degree : problem->degree;
    const int highest_other = selection->degree > 0 ? 0 : suite->size->own_degrees;
    const sb_mesh_rule mesh = selection->dofs_per_core > 0 ? (sb_mesh_rule){.dofs_per_core = selection->dofs_per_core}
                                                           : refined(problem->refine);
    const bool has_linear = suite->size->linear_seconds > 0 && sb_tangent_suits_cg(problem);
    for (int degree = 1; degree <= SB_MAX_DEGREE; degree++) {
        sb_size_row row = {.dim = problem->mesh->dim, .degree = degree, .kernels = mesh, .csr = mesh};
        if (degree == own) {
            row.sweep = true;
            row.solves = mesh;
            row.solvers = row.linear_solvers = suite->size->own_solvers;
            row.exact = 1 << SB_SOLVER_GMG;
            row.linear = has_linear ? mesh : NO_MESH;
        }
        if ((degree == own || degree <= highest_other) && !add_row(suite, recipe, row, error))
            return false;
    }
    return true;
}

// For a degree that the size lacks: the kernels and gmg, with about as many DoFs and entries as the nearest row.
static sb_size_row row_like(const sb_size_row *nearest, int degree) {
    sb_size_row row = {.dim = nearest->dim, .degree = degree, .solvers = 1 << SB_SOLVER_GMG};
    if (nearest->kernels.dofs_per_core > 0) {
        const double entries = pow((degree + 2.) / (nearest->degree + 2), nearest->dim);
        row.kernels = nearest->kernels;
        row.csr.dofs_per_core = fmin(nearest->csr.dofs_per_core / entries, row.kernels.dofs_per_core);
        row.solves = has_mesh(nearest->solves) ? nearest->solves : refined(0);
    } else {
        const int fewer = degree > 3 * nearest->degree / 2;
        row.kernels = refined(SB_MAX(nearest->kernels.refine - fewer, 0));
        row.csr = refined(SB_MAX(nearest->csr.refine - fewer, 0));
        row.solves = refined(0);
    }
    return row;
}

static bool add_shipped_problem(sb_suite *suite, int dim, sb_error *error) {
    const sb_recipe recipe = {.name = dim == 2 ? "holes-2d" : "holes-3d"};
    const int degree = suite->selection.degree;
    const sb_size_row *nearest = NULL;
    for (const sb_size_row *row = suite->size->rows; row->dim; row++) {
        if (row->dim != dim)
            continue;
        if (degree < 0 && !add_row(suite, recipe, *row, error))
            return false;
        if (!nearest || abs(row->degree - degree) <= abs(nearest->degree - degree))
            nearest = row;
    }
    if (degree < 0 || !nearest)
        return true;
    return add_row(suite, recipe, nearest->degree == degree ? *nearest : row_like(nearest, degree), error);
}

// Kernels begin with their largest mesh, and solvers with their smallest.
static bool runs_before(const sb_benchmark *a, const sb_benchmark *b) {
    if (a->part != b->part)
        return a->part < b->part;
    if (a->problem->mesh->dim != b->problem->mesh->dim)
        return a->problem->mesh->dim < b->problem->mesh->dim;
    if (a->degree != b->degree)
        return a->degree < b->degree;
    return a->family->is_solve ? sb_benchmark_cells(a) < sb_benchmark_cells(b)
                               : sb_benchmark_cells(a) > sb_benchmark_cells(b);
}

// By insertion, which is stable.
static void sort(sb_benchmark_list *list) {
    for (int i = 1; i < list->count; i++) {
        const sb_benchmark next = list->items[i];
        int place = i;
        for (; place > 0 && runs_before(&next, &list->items[place - 1]); place--)
            list->items[place] = list->items[place - 1];
        list->items[place] = next;
    }
}

bool sb_suite_init(sb_suite *suite, const sb_selection *selection, sb_error *error) {
    *suite = (sb_suite){
        .selection = *selection,
        .size = sb_size_table_of(selection->size),
        .cores = selection->cores > 0 ? selection->cores : (int)sb_sum(sb_threads()),
        .ranks = selection->cores > 0 ? selection->cores : sb_ranks(),
    };
    if (selection->dofs_per_core > 0 && selection->refine >= 0)
        return SB_FAIL(error, "--dofs-per-core and --refine both choose the meshes: give one of them");
    if (selection->dofs_per_core > 0 && !suite->size->follows_the_node)
        return SB_FAIL(error, "the size %s has fixed meshes, and takes no --dofs-per-core",
                       sb_size_name(selection->size));
    const bool listed = selection->problem
                            ? add_own_problem(suite, error)
                            : add_shipped_problem(suite, 2, error) && add_shipped_problem(suite, 3, error);
    if (!listed)
        return false;
    const double given = 1e9 * selection->gigabytes_per_core;
    SB_EACH (sb_benchmark, b, suite->list.items, suite->list.count)
        b->settings.bandwidth_per_core = given > 0 ? given : suite->size->bandwidth_per_core;
    if (selection->size == SB_SIZE_MERIT)
        sb_merit_size_select(&suite->list, selection->continued_run);
    sort(&suite->list);
    return !selection->filter || apply_filter(&suite->list, selection->filter, error);
}

void sb_suite_clear(sb_suite *suite) {
    sb_bodies_clear(&suite->bodies);
    free(suite->list.items);
}

int sb_suite_group_end(const sb_suite *suite, int first) {
    const sb_benchmark *items = suite->list.items;
    int end = first + 1;
    while (suite->size->interleaves && end < suite->list.count && !runs_before(&items[first], &items[end]))
        end++;
    return end;
}
