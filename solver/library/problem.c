// The problems of strainbench.h, and their options.
#include <math.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "solver/library/handles.h"
#include "solver/problem/file.h"
#include "solver/problem/load.h"

static const char *check_communicator(MPI_Comm comm) {
    int started, stopped, is_inter;
    MPI_Initialized(&started);
    MPI_Finalized(&stopped);
    if (!started || stopped)
        return "MPI is not running: call MPI_Init first";
    if (comm == MPI_COMM_NULL)
        return "the communicator is MPI_COMM_NULL";
    MPI_Comm_test_inter(comm, &is_inter);
    return is_inter ? "the communicator is an intercommunicator" : NULL;
}

// Rank 0's text on all ranks. The caller frees it.
static char *share_text(const sb_team *team, const char *text) {
    return sb_team_gather(team, text, team->rank == 0 ? strlen(text) : 0, NULL);
}

static bool copy_text(const char *text, sb_bytes *bytes, sb_error *error) {
    *bytes = (sb_bytes){.data = sb_format("%s", text), .size = strlen(text)};
    return sb_bytes_decode(bytes, error);
}

static sb_problem *load(const sb_team *team, const char *argument, bool is_path, sb_error *error) {
    sb_bytes bytes = {0};
    bool ok = true;
    if (team->rank == 0 && !argument)
        ok = SB_FAIL(error, "the problem's %s is NULL", is_path ? "path" : "text");
    else if (team->rank == 0)
        ok = is_path ? sb_problem_read_text(argument, &bytes, error) : copy_text(argument, &bytes, error);
    sb_problem *problem = NULL;
    if (sb_team_agree(team, ok, error) && ok) {
        char *source = share_text(team, is_path ? argument : "string");
        char *text = share_text(team, bytes.data);
        problem = sb_problem_parse(source, text, error);
        free(source);
        free(text);
    }
    free(bytes.data);
    if (problem && !sb_problem_load_mesh(team, problem, error)) {
        sb_problem_destroy(problem);
        return NULL;
    }
    return problem;
}

static strainbench_status create(MPI_Comm comm, const char *argument, bool is_path, strainbench_problem **result) {
    if (!result)
        return sb_call_refuse("the place for the problem is NULL");
    *result = NULL;
    const char *complaint = check_communicator(comm);
    if (complaint)
        return sb_call_refuse(complaint);
    strainbench_problem *handle = sb_alloc(1, sizeof *handle);
    handle->team = sb_team_create(comm);
    handle->references = 1;
    handle->options = (sb_library_options){
        .degree = -1,
        .refine = -1,
        .steps = -1,
        .solver = SB_SOLVER_GMG,
        .exact_newton = -1,
        .variant = SB_VARIANT_AUTO,
        .residual_tolerance = -1,
    };
    sb_call call = sb_call_begin(&handle->team);
    handle->problem = load(&handle->team, argument, is_path, &call.error);
    if (handle->problem)
        *result = handle;
    else
        strainbench_problem_destroy(handle);
    return sb_call_end_checked(&call, *result);
}

strainbench_status strainbench_problem_from_file(MPI_Comm comm, const char *path, strainbench_problem **problem) {
    return create(comm, path, true, problem);
}

strainbench_status strainbench_problem_from_string(MPI_Comm comm, const char *text, strainbench_problem **problem) {
    return create(comm, text, false, problem);
}

void strainbench_problem_destroy(strainbench_problem *problem) {
    if (!problem || --problem->references > 0)
        return;
    sb_problem_destroy(problem->problem);
    sb_team_destroy(&problem->team);
    free(problem);
}

int strainbench_problem_dimension(const strainbench_problem *problem) {
    return problem ? problem->problem->mesh->dim : 0;
}

// It takes a whole number or a real one from low to high, or one of the choices, of which the first counts as `low`.
typedef struct {
    const char *name;
    int *integer;
    double *number;
    double low, high;
    const char *const *choices; // ends with NULL
} option;

static bool set_choice(const option *o, const char *value, sb_error *error) {
    char list[200] = "";
    for (int c = 0; o->choices[c]; c++) {
        if (strcmp(value, o->choices[c]) == 0) {
            *o->integer = (int)o->low + c;
            return true;
        }
        sb_list_append(list, sizeof list, o->choices[c]);
    }
    return SB_FAIL(error, "unknown %s '%s'; there are: %s", o->name, value, list);
}

static bool set_number(const option *o, const char *value, sb_error *error) {
    double number;
    if (!sb_parse_double(value, &number) || number < o->low || number > o->high ||
        (o->integer && number != floor(number)))
        return SB_FAIL(error, "%s must be a %snumber from %g to %g, and not '%s'", o->name, o->integer ? "whole " : "",
                       o->low, o->high, value);
    if (o->integer)
        *o->integer = (int)number;
    else
        *o->number = number;
    return true;
}

#define NAME(id, name) name,

static bool set_option(sb_library_options *to, const char *name, const char *value, sb_error *error) {
    static const char *const solvers[] = {SB_SOLVERS(NAME) NULL};
    static const char *const schemes[] = {"inexact", "exact", NULL};
    static const char *const variants[] = {"auto", SB_VARIANTS(NAME) NULL};
    const option options[] = {
        {.name = "degree", .integer = &to->degree, .low = 1, .high = SB_MAX_DEGREE},
        {.name = "refine", .integer = &to->refine, .high = SB_MAX_REFINE},
        {.name = "steps", .integer = &to->steps, .low = 1, .high = SB_MAX_STEPS},
        {.name = "solver", .integer = &to->solver, .choices = solvers},
        {.name = "newton", .integer = &to->exact_newton, .choices = schemes},
        {.name = "tangent", .integer = &to->variant, .choices = variants, .low = SB_VARIANT_AUTO},
        {.name = "bandwidth-per-core", .number = &to->gigabytes_per_core, .low = 1e-3, .high = 1e6},
        {.name = "residual-tolerance", .number = &to->residual_tolerance, .low = 1e-16, .high = 1},
    };
    if (!name || !value)
        return SB_FAIL(error, "an option's name or value is NULL");
    char list[200] = "";
    for (const option *o = options; o < options + SB_LENGTH(options); o++) {
        if (strcmp(name, o->name) == 0)
            return o->choices ? set_choice(o, value, error) : set_number(o, value, error);
        sb_list_append(list, sizeof list, o->name);
    }
    return SB_FAIL(error, "unknown option '%s'; there are: %s", name, list);
}

strainbench_status strainbench_problem_set(strainbench_problem *problem, const char *name, const char *value) {
    if (!problem)
        return sb_call_refuse("the problem is NULL");
    sb_call call = sb_call_begin(&problem->team);
    sb_library_options options = problem->options;
    const bool ok = sb_team_agree(&problem->team, set_option(&options, name, value, &call.error), &call.error);
    if (ok) {
        sb_team_broadcast(&problem->team, &options, sizeof options);
        problem->options = options;
    }
    return sb_call_end_checked(&call, ok);
}

void sb_library_apply_options(const strainbench_problem *handle, sb_grid *grid, sb_settings *settings) {
    const sb_library_options *o = &handle->options;
    *grid = sb_problem_grid(handle->problem);
    grid->degree = o->degree < 0 ? grid->degree : o->degree;
    grid->refine = o->refine < 0 ? grid->refine : o->refine;
    *settings = sb_settings_default(o->solver);
    settings->steps = SB_MAX(o->steps, 0);
    settings->escalate = true;
    settings->variant = o->variant;
    settings->bandwidth_per_core = 1e9 * o->gigabytes_per_core;
    settings->exact_newton = o->exact_newton < 0 ? settings->exact_newton : o->exact_newton;
    settings->residual_tolerance = o->residual_tolerance < 0 ? settings->residual_tolerance : o->residual_tolerance;
}
