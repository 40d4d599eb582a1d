// The problems of strainbench.h, and their options.
#include <math.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "solver/library/handles.h"
#include "solver/problem/file.h"
#include "solver/problem/load.h"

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

strainbench_status sb_library_create_problem(MPI_Comm comm, const char *argument, bool is_path,
                                             strainbench_problem **result) {
    strainbench_problem *handle = sb_alloc(1, sizeof *handle);
    handle->team = sb_team_create(comm);
    handle->references = 1;
    sb_call call = sb_call_begin(&handle->team);
    handle->problem = load(&handle->team, argument, is_path, &call.error);
    if (handle->problem)
        *result = handle;
    else
        strainbench_problem_destroy(handle);
    return sb_call_end_checked(&call, *result);
}

void strainbench_problem_destroy(strainbench_problem *problem) {
    if (!problem || --problem->references > 0)
        return;
    sb_problem_destroy(problem->problem);
    sb_team_destroy(&problem->team);
    for (int row = 0; row < SB_MAX_OPTIONS; row++)
        free(problem->values[row]);
    free(problem);
}

int strainbench_problem_dimension(const strainbench_problem *problem) {
    return problem ? problem->problem->mesh->dim : 0;
}

// A whole number may come as a program prints a real one, such as "2.0".
static bool store(const sb_option *option, const char *value, sb_error *error) {
    double number;
    const bool whole =
        option->integer && !option->choices && sb_parse_double(value, &number) && number == floor(number);
    char *text = whole ? sb_format("%.0f", number) : sb_format("%s", value);
    const bool ok = sb_option_store(option, "", text, error);
    free(text);
    return ok;
}

// The option's row in the table if it takes that value, and otherwise -1.
static int find_row(const char *name, const char *value, sb_error *error) {
    sb_solver_options scratch = sb_solver_options_default(SB_SOLVER_GMG);
    const sb_option_table table = sb_solver_option_table(&scratch);
    char list[SB_MAX_OPTIONS * 24] = "";
    for (int row = 0; name && value && table.rows[row].name; row++) {
        if (strcmp(name, table.rows[row].name) == 0)
            return store(&table.rows[row], value, error) ? row : -1;
        sb_list_append(list, sizeof list, table.rows[row].name);
    }
    if (name && value)
        sb_error_set(error, "unknown option '%s'; there are: %s", name, list);
    else
        sb_error_set(error, "an option's name or value is NULL");
    return -1;
}

strainbench_status strainbench_problem_set(strainbench_problem *problem, const char *name, const char *value) {
    if (!sb_call_accepts(problem, "problem"))
        return STRAINBENCH_BAD_INPUT;
    sb_call call = sb_call_begin(&problem->team);
    int row = find_row(name, value, &call.error);
    const bool ok = sb_team_agree(&problem->team, row >= 0, &call.error) && row >= 0;
    if (ok) {
        sb_team_broadcast(&problem->team, &row, sizeof row);
        free(problem->values[row]);
        problem->values[row] = share_text(&problem->team, value);
    }
    return sb_call_end_checked(&call, ok);
}

static sb_solver_options options_for(const strainbench_problem *handle, sb_solver solver) {
    sb_solver_options options = sb_solver_options_default(solver);
    const sb_option_table table = sb_solver_option_table(&options);
    for (int row = 0; row < SB_MAX_OPTIONS; row++)
        if (handle->values[row])
            store(&table.rows[row], handle->values[row], &(sb_error){{0}});
    return options;
}

sb_solver_options sb_library_options(const strainbench_problem *handle) {
    return options_for(handle, options_for(handle, SB_SOLVER_GMG).settings.solver);
}
