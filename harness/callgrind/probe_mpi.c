// Counts what a rank hands to MPI, through MPI's profiling interface. A message is counted by its sender, and a
// collective by each rank, with the bytes that the rank contributes.
#include <mpi.h>
#include <stdlib.h>

#include "harness/callgrind/probe.h"

static size_t bytes_of(int count, MPI_Datatype type) {
    int size = 0;
    if (count > 0)
        PMPI_Type_size(type, &size);
    return (size_t)count * size;
}

static int ranks_of(MPI_Comm comm) {
    int ranks;
    PMPI_Comm_size(comm, &ranks);
    return ranks;
}

static int rank_in(MPI_Comm comm) {
    int rank;
    PMPI_Comm_rank(comm, &rank);
    return rank;
}

static int sum_of(const int *counts, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += counts[i];
    return sum;
}

static int neighbours_of(MPI_Comm comm) {
    int topology;
    int sources;
    int destinations = 0;
    int weighted;
    PMPI_Topo_test(comm, &topology);
    if (topology == MPI_DIST_GRAPH)
        PMPI_Dist_graph_neighbors_count(comm, &sources, &destinations, &weighted);
    return destinations;
}

static void message(int destination, int count, MPI_Datatype type) {
    if (destination != MPI_PROC_NULL)
        sb_probe_message(bytes_of(count, type));
}

static void collective(MPI_Comm comm, int count, MPI_Datatype type) {
    if (ranks_of(comm) > 1)
        sb_probe_collective(bytes_of(count, type));
}

static void neighbour_messages(MPI_Comm comm, const int *counts, MPI_Datatype type) {
    for (int i = 0; i < neighbours_of(comm); i++)
        sb_probe_message(bytes_of(counts[i], type));
}

// Defines MPI_name, which does `tally` and then the real call.
#define INTERCEPT(name, parameters, arguments, tally)                                                                  \
    int MPI_##name parameters {                                                                                        \
        tally;                                                                                                         \
        return PMPI_##name arguments;                                                                                  \
    }

// The same for a call and its nonblocking twin, which has a request as one more parameter.
#define UNPACK(...) __VA_ARGS__
#define INTERCEPT_BOTH(blocking, nonblocking, parameters, arguments, tally)                                            \
    INTERCEPT(blocking, parameters, arguments, tally)                                                                  \
    INTERCEPT(nonblocking, (UNPACK parameters, MPI_Request * request), (UNPACK arguments, request), tally)

// clang-format off
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI names them differently
#define INTERCEPT_SEND(blocking, nonblocking) \
    INTERCEPT_BOTH(blocking, nonblocking, (const void *data, int n, MPI_Datatype type, int to, int tag, MPI_Comm comm), \
                   (data, n, type, to, tag, comm), message(to, n, type))
INTERCEPT_SEND(Send, Isend)
INTERCEPT_SEND(Ssend, Issend)
INTERCEPT_SEND(Rsend, Irsend)
INTERCEPT_SEND(Bsend, Ibsend)

INTERCEPT(Sendrecv,
          (const void *data, int n, MPI_Datatype type, int to, int tag, void *in, int n_in, MPI_Datatype in_type,
           int from, int in_tag, MPI_Comm comm, MPI_Status *status),
          (data, n, type, to, tag, in, n_in, in_type, from, in_tag, comm, status), message(to, n, type))
INTERCEPT(Sendrecv_replace,
          (void *data, int n, MPI_Datatype type, int to, int tag, int from, int in_tag, MPI_Comm comm, MPI_Status *status),
          (data, n, type, to, tag, from, in_tag, comm, status), message(to, n, type))
INTERCEPT(Put,
          (const void *data, int n, MPI_Datatype type, int to, MPI_Aint at, int n_there, MPI_Datatype type_there, MPI_Win win),
          (data, n, type, to, at, n_there, type_there, win), message(to, n, type))
INTERCEPT(Get,
          (void *data, int n, MPI_Datatype type, int from, MPI_Aint at, int n_there, MPI_Datatype type_there, MPI_Win win),
          (data, n, type, from, at, n_there, type_there, win), message(from, n, type))
INTERCEPT_BOTH(Neighbor_alltoallv, Ineighbor_alltoallv,
               (const void *data, const int n[], const int at[], MPI_Datatype type, void *in, const int n_in[],
                const int in_at[], MPI_Datatype in_type, MPI_Comm comm),
               (data, n, at, type, in, n_in, in_at, in_type, comm), neighbour_messages(comm, n, type))

#define INTERCEPT_REDUCTION(blocking, nonblocking) \
    INTERCEPT_BOTH(blocking, nonblocking, (const void *data, void *result, int n, MPI_Datatype type, MPI_Op op, MPI_Comm comm), \
                   (data, result, n, type, op, comm), collective(comm, n, type))
INTERCEPT_REDUCTION(Allreduce, Iallreduce)
INTERCEPT_REDUCTION(Scan, Iscan)
INTERCEPT_REDUCTION(Exscan, Iexscan)
INTERCEPT_REDUCTION(Reduce_scatter_block, Ireduce_scatter_block)

INTERCEPT_BOTH(Barrier, Ibarrier, (MPI_Comm comm), (comm), collective(comm, 0, MPI_BYTE))
INTERCEPT_BOTH(Bcast, Ibcast, (void *data, int n, MPI_Datatype type, int root, MPI_Comm comm), (data, n, type, root, comm),
               collective(comm, rank_in(comm) == root ? n : 0, type))
INTERCEPT_BOTH(Reduce, Ireduce, (const void *data, void *result, int n, MPI_Datatype type, MPI_Op op, int root, MPI_Comm comm),
               (data, result, n, type, op, root, comm), collective(comm, n, type))
INTERCEPT_BOTH(Reduce_scatter, Ireduce_scatter,
               (const void *data, void *result, const int n[], MPI_Datatype type, MPI_Op op, MPI_Comm comm),
               (data, result, n, type, op, comm), collective(comm, sum_of(n, ranks_of(comm)), type))
INTERCEPT_BOTH(Gather, Igather,
               (const void *data, int n, MPI_Datatype type, void *in, int n_in, MPI_Datatype in_type, int root, MPI_Comm comm),
               (data, n, type, in, n_in, in_type, root, comm), collective(comm, rank_in(comm) == root ? 0 : n, type))
INTERCEPT_BOTH(Gatherv, Igatherv,
               (const void *data, int n, MPI_Datatype type, void *in, const int n_in[], const int in_at[],
                MPI_Datatype in_type, int root, MPI_Comm comm),
               (data, n, type, in, n_in, in_at, in_type, root, comm), collective(comm, rank_in(comm) == root ? 0 : n, type))

// With MPI_IN_PLACE, or away from the root, the arguments of the sending side mean nothing. So these go by the receiving side.
INTERCEPT_BOTH(Scatter, Iscatter,
               (const void *data, int n, MPI_Datatype type, void *in, int n_in, MPI_Datatype in_type, int root, MPI_Comm comm),
               (data, n, type, in, n_in, in_type, root, comm), collective(comm, rank_in(comm) == root ? 0 : n_in, in_type))
INTERCEPT_BOTH(Scatterv, Iscatterv,
               (const void *data, const int n[], const int at[], MPI_Datatype type, void *in, int n_in,
                MPI_Datatype in_type, int root, MPI_Comm comm),
               (data, n, at, type, in, n_in, in_type, root, comm), collective(comm, rank_in(comm) == root ? 0 : n_in, in_type))
INTERCEPT_BOTH(Allgather, Iallgather,
               (const void *data, int n, MPI_Datatype type, void *in, int n_in, MPI_Datatype in_type, MPI_Comm comm),
               (data, n, type, in, n_in, in_type, comm), collective(comm, n_in, in_type))
INTERCEPT_BOTH(Allgatherv, Iallgatherv,
               (const void *data, int n, MPI_Datatype type, void *in, const int n_in[], const int in_at[],
                MPI_Datatype in_type, MPI_Comm comm),
               (data, n, type, in, n_in, in_at, in_type, comm), collective(comm, n_in[rank_in(comm)], in_type))
INTERCEPT_BOTH(Alltoall, Ialltoall,
               (const void *data, int n, MPI_Datatype type, void *in, int n_in, MPI_Datatype in_type, MPI_Comm comm),
               (data, n, type, in, n_in, in_type, comm), collective(comm, n_in * ranks_of(comm), in_type))
INTERCEPT_BOTH(Alltoallv, Ialltoallv,
               (const void *data, const int n[], const int at[], MPI_Datatype type, void *in, const int n_in[],
                const int in_at[], MPI_Datatype in_type, MPI_Comm comm),
               (data, n, at, type, in, n_in, in_at, in_type, comm), collective(comm, sum_of(n_in, ranks_of(comm)), in_type))

INTERCEPT(Comm_dup, (MPI_Comm comm, MPI_Comm *copy), (comm, copy), collective(comm, 0, MPI_BYTE))
INTERCEPT(Comm_split, (MPI_Comm comm, int colour, int key, MPI_Comm *part), (comm, colour, key, part),
          collective(comm, 0, MPI_BYTE))
// clang-format on

// A persistent send, as PETSc uses them, is a message each time that it is started.
typedef struct persistent_send {
    MPI_Request request;
    size_t bytes;
    struct persistent_send *next;
} persistent_send;

static persistent_send *persistent_sends;

// The link that points to the request's send, or else the list's last link, which is NULL.
static persistent_send **link_to(MPI_Request request) {
    persistent_send **link = &persistent_sends;
    while (*link && (*link)->request != request)
        link = &(*link)->next;
    return link;
}

static void start(int n, const MPI_Request *requests) {
    for (int r = 0; r < n; r++) {
        const persistent_send *send = *link_to(requests[r]);
        if (send)
            sb_probe_message(send->bytes);
    }
}

static void forget(MPI_Request request) {
    persistent_send **link = link_to(request);
    persistent_send *send = *link;
    if (send)
        *link = send->next;
    free(send);
}

int MPI_Send_init(const void *data, int n, MPI_Datatype type, int to, int tag, MPI_Comm comm, MPI_Request *request) {
    const int code = PMPI_Send_init(data, n, type, to, tag, comm, request);
    if (code != MPI_SUCCESS || to == MPI_PROC_NULL)
        return code;
    persistent_send *send = malloc(sizeof *send);
    if (!send)
        return MPI_ERR_NO_MEM;
    *send = (persistent_send){.request = *request, .bytes = bytes_of(n, type), .next = persistent_sends};
    persistent_sends = send;
    return code;
}

INTERCEPT(Start, (MPI_Request * request), (request), start(1, request))
INTERCEPT(Startall, (int n, MPI_Request requests[]), (n, requests), start(n, requests))
INTERCEPT(Request_free, (MPI_Request * request), (request), forget(*request))
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
