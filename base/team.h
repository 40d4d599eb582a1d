// Who works together: the ranks of one communicator, and the number of threads among which each shares out its data.
#pragma once

#include <mpi.h>

#include "base/error.h"

typedef struct {
    MPI_Comm comm; // a private copy, so that our messages never meet the caller's
    MPI_Comm node; // the ranks that share this one's memory
    int rank, ranks;
    int node_rank, node_ranks;
    int threads; // of this rank
} sb_team;

// A team of one rank and one thread, which needs no MPI.
#define SB_TEAM_OF_ONE                                                                                                 \
    { .comm = MPI_COMM_NULL, .node = MPI_COMM_NULL, .ranks = 1, .node_ranks = 1, .threads = 1 }

// Collective. The threads are those that OpenMP grants a parallel region now, which may be fewer than it promises.
sb_team sb_team_create(MPI_Comm comm);
sb_team sb_team_create_with_threads(MPI_Comm comm, int threads);
void sb_team_destroy(sb_team *team);

// Whatever frees an object of MPI's asks this first, since a library's caller may destroy a handle after MPI_Finalize.
bool sb_mpi_is_running(void);

// A parallel loop over the shares t of a team's threads. Thread t takes share t, so data stays with the core that first
// touched it. If OpenMP grants fewer threads later on, some take several shares, and the result is the same.
#define SB_PRAGMA(text) _Pragma(#text)
// NOLINTBEGIN(bugprone-macro-parentheses): t is declared here
#define SB_EACH_THREAD(t, team)                                                                                        \
    SB_PRAGMA(omp parallel for num_threads((team)->threads) schedule(static, 1))                                       \
    for (int t = 0; t < (team)->threads; t++)
// The same loop, within a parallel region that is already open. A thread gets the same shares in each such loop, and
// does not wait for the others at its end.
#define SB_EACH_SHARE(t, team) SB_PRAGMA(omp for schedule(static, 1) nowait) for (int t = 0; t < (team)->threads; t++)
// NOLINTEND(bugprone-macro-parentheses)

// All that follows is collective, and every rank gets the result.
void sb_team_barrier(const sb_team *team);
double sb_team_sum(const sb_team *team, double value);
double sb_team_max(const sb_team *team, double value);
double sb_team_min(const sb_team *team, double value);
double sb_team_node_sum(const sb_team *team, double value);
void sb_team_sum_each(const sb_team *team, double *values, int n);
void sb_team_max_each(const sb_team *team, double *values, int n);
bool sb_team_all(const sb_team *team, bool value);
void sb_team_broadcast(const sb_team *team, void *data, size_t bytes); // from rank 0

// Whether all ranks are `ok`. If not, all get the error of the lowest rank that is not.
bool sb_team_agree(const sb_team *team, bool ok, sb_error *error);

// Whether each rank can allocate `bytes` more, while the other ranks of its node allocate theirs.
bool sb_team_has_room(const sb_team *team, double bytes, sb_error *error);

// The `bytes` of every rank, or of every rank of this node, in rank order and followed by a NUL. The caller frees them.
void *sb_team_gather(const sb_team *team, const void *data, size_t bytes, size_t *total_bytes);
void *sb_team_node_gather(const sb_team *team, const void *data, size_t bytes, size_t *total_bytes);
