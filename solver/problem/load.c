#include "solver/problem/load.h"

#include <malloc.h>

#include "base/file.h"
#include "base/memory.h"
#include "solver/mesh/readers/read.h"
#include "solver/problem/bind.h"
#include "solver/problem/file.h"
#include "solver/problem/share.h"

static sb_mesh *make_mesh(const sb_problem *problem, sb_error *error) {
    sb_mesh *mesh =
        problem->box.dim ? sb_mesh_box(&problem->box, error) : sb_mesh_builtin(problem->mesh_builtin, problem->copies);
    if (!mesh && !problem->box.dim)
        sb_error_set(error, "unknown built-in mesh '%s'; there are: %s", problem->mesh_builtin, SB_BUILTIN_MESHES);
    if (!mesh)
        sb_problem_blame(problem, problem->mesh_line, error);
    return mesh;
}

static sb_mesh *read_mesh(const sb_problem *problem, sb_error *error) {
    char *path = sb_path_beside(problem->source, problem->mesh_file);
    sb_mesh *mesh = NULL;
    sb_bytes bytes;
    if (sb_file_read_decoded(path, &bytes, error)) {
        const sb_mesh_source source = {
            .path = path, .data = bytes.data, .size = bytes.size, .corners_only = problem->corners_only};
        mesh = sb_mesh_parse(&source, error);
    } else {
        sb_problem_blame(problem, problem->mesh_line, error);
    }
    free(bytes.data);
    free(path);
    return mesh;
}

static bool load_alone(sb_problem *problem, sb_error *error) {
    if (problem->copies > 1 && !sb_problem_can_be_lengthened(problem)) {
        sb_error_set(error, "only the built-in meshes holes-2d and holes-3d can have copies");
        return sb_problem_blame(problem, problem->mesh_line, error);
    }
    sb_mesh *mesh = problem->mesh_file ? read_mesh(problem, error) : make_mesh(problem, error);
    if (!mesh || !sb_problem_bind(problem, mesh, error))
        return false;
    sb_mesh_drop_input(mesh);
    return true;
}

bool sb_problem_load_mesh(const sb_team *team, sb_problem *problem, sb_error *error) {
    if (!sb_team_agree(team, team->rank > 0 || load_alone(problem, error), error))
        return false;
    if (team->ranks > 1)
        sb_problem_share(team, problem);
#ifdef __GLIBC__
    malloc_trim(0); // reading takes more than the mesh keeps, and the heap would hold on to that
#endif
    return sb_team_agree(team, team->rank == 0 || sb_problem_bind_laws(problem, error), error);
}

bool sb_problem_reads(const sb_problem *problem, const char *path) {
    bool reads = sb_is_same_file(path, problem->source);
    if (problem->mesh_file) {
        char *mesh = sb_path_beside(problem->source, problem->mesh_file);
        reads |= sb_is_same_file(path, mesh);
        free(mesh);
    }
    for (int i = 0; i < problem->mesh->n_included; i++)
        reads |= sb_is_same_file(path, problem->mesh->included[i]);
    return reads;
}

sb_problem *sb_problem_load(const char *source, const char *text, sb_error *error) {
    sb_problem *problem = sb_problem_parse(source, text, error);
    if (problem && load_alone(problem, error))
        return problem;
    sb_problem_destroy(problem);
    return NULL;
}
