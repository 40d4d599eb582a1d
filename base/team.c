#include "base/team.h"

#include <omp.h>
#include <string.h>

#include "base/memory.h"

// omp_get_max_threads() knows nothing of thread limits, of nesting or of OMP_MAX_ACTIVE_LEVELS.
static int granted_threads(void) {
    int threads = 1;
#pragma omp parallel
#pragma omp master
    threads = omp_get_num_threads();
    return threads;
}

sb_team sb_team_create(MPI_Comm comm) {
    return sb_team_create_with_threads(comm, granted_threads());
}

sb_team sb_team_create_with_threads(MPI_Comm comm, int threads) {
    sb_team team = {.threads = threads};
    MPI_Comm_dup(comm, &team.comm);
    MPI_Comm_rank(team.comm, &team.rank);
    MPI_Comm_size(team.comm, &team.ranks);
    MPI_Comm_split_type(team.comm, MPI_COMM_TYPE_SHARED, team.rank, MPI_INFO_NULL, &team.node);
    MPI_Comm_rank(team.node, &team.node_rank);
    MPI_Comm_size(team.node, &team.node_ranks);
    return team;
}

bool sb_mpi_is_running(void) {
    int started, stopped;
    MPI_Initialized(&started);
    MPI_Finalized(&stopped);
    return started && !stopped;
}

void sb_team_destroy(sb_team *team) {
    if (!sb_mpi_is_running())
        return;
    MPI_Comm_free(&team->node);
    MPI_Comm_free(&team->comm);
}

void sb_team_barrier(const sb_team *team) {
    if (team->ranks > 1)
        MPI_Barrier(team->comm);
}

void sb_team_sum_each(const sb_team *team, double *values, int n) {
    if (team->ranks > 1)
        MPI_Allreduce(MPI_IN_PLACE, values, n, MPI_DOUBLE, MPI_SUM, team->comm);
}

void sb_team_max_each(const sb_team *team, double *values, int n) {
    if (team->ranks > 1)
        MPI_Allreduce(MPI_IN_PLACE, values, n, MPI_DOUBLE, MPI_MAX, team->comm);
}

double sb_team_sum(const sb_team *team, double value) {
    sb_team_sum_each(team, &value, 1);
    return value;
}

double sb_team_max(const sb_team *team, double value) {
    sb_team_max_each(team, &value, 1);
    return value;
}

double sb_team_min(const sb_team *team, double value) {
    return -sb_team_max(team, -value);
}

double sb_team_node_sum(const sb_team *team, double value) {
    if (team->node_ranks > 1)
        MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, team->node);
    return value;
}

bool sb_team_all(const sb_team *team, bool value) {
    return sb_team_max(team, !value) == 0;
}

void sb_team_broadcast(const sb_team *team, void *data, size_t bytes) {
    if (team->ranks > 1)
        MPI_Bcast(data, (int)bytes, MPI_BYTE, 0, team->comm);
}

bool sb_team_agree(const sb_team *team, bool ok, sb_error *error) {
    const int first = (int)sb_team_min(team, ok ? team->ranks : team->rank);
    if (first < team->ranks && team->ranks > 1)
        MPI_Bcast(error, sizeof *error, MPI_BYTE, first, team->comm);
    return first == team->ranks;
}

bool sb_team_has_room(const sb_team *team, double bytes, sb_error *error) {
    return sb_team_agree(team, sb_memory_fits(bytes, sb_team_node_sum(team, bytes), error), error);
}

static void *gather(MPI_Comm comm, int ranks, const void *data, size_t bytes, size_t *total_bytes) {
    int *sizes = sb_alloc(ranks, sizeof *sizes);
    int *starts = sb_alloc(ranks + 1, sizeof *starts);
    const int size = (int)bytes;
    if (ranks > 1)
        MPI_Allgather(&size, 1, MPI_INT, sizes, 1, MPI_INT, comm);
    else
        sizes[0] = size;
    for (int r = 0; r < ranks; r++)
        starts[r + 1] = starts[r] + sizes[r];
    char *all = sb_alloc(starts[ranks] + 1, 1);
    if (ranks > 1)
        MPI_Allgatherv(data, size, MPI_BYTE, all, sizes, starts, MPI_BYTE, comm);
    else if (bytes > 0)
        memcpy(all, data, bytes);
    if (total_bytes)
        *total_bytes = starts[ranks];
    free(sizes);
    free(starts);
    return all;
}

void *sb_team_gather(const sb_team *team, const void *data, size_t bytes, size_t *total_bytes) {
    return gather(team->comm, team->ranks, data, bytes, total_bytes);
}

void *sb_team_node_gather(const sb_team *team, const void *data, size_t bytes, size_t *total_bytes) {
    return gather(team->node, team->node_ranks, data, bytes, total_bytes);
}
