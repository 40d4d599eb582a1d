#include "solver/mesh/node_memory.h"

#include <sys/statvfs.h>

#include "base/memory.h"

enum { SMALLEST_SHARED = 1 << 20, LONGEST_MESSAGE = 1 << 30 };

// MPI libraries keep windows in /dev/shm, which has 64 MB in a container. Some notice only by SIGBUS that it is full.
static bool has_room(size_t bytes) {
    struct statvfs status;
    return statvfs("/dev/shm", &status) != 0 ||
           1.25 * (double)bytes < (double)status.f_bavail * (double)status.f_frsize;
}

static bool all_on_node(const sb_team *team, bool value) {
    return sb_team_node_sum(team, !value) == 0;
}

static bool open_window(const sb_team *team, sb_node_memory *memory) {
    MPI_Comm node;
    MPI_Comm_dup(team->node, &node);
    MPI_Comm_set_errhandler(node, MPI_ERRORS_RETURN);
    MPI_Aint bytes = team->node_rank == 0 ? (MPI_Aint)memory->bytes : 0;
    const int status = MPI_Win_allocate_shared(bytes, 1, MPI_INFO_NULL, node, &memory->data, &memory->window);
    MPI_Comm_free(&node);
    if (!all_on_node(team, status == MPI_SUCCESS))
        return false;
    int unit;
    MPI_Win_shared_query(memory->window, 0, &bytes, &unit, &memory->data);
    MPI_Win_fence(MPI_MODE_NOPRECEDE, memory->window);
    return true;
}

sb_node_memory sb_node_memory_create(const sb_team *team, size_t bytes) {
    sb_node_memory memory = {.bytes = bytes};
    memory.is_shared = team->node_ranks > 1 && bytes >= SMALLEST_SHARED && all_on_node(team, has_room(bytes)) &&
                       open_window(team, &memory);
    if (!memory.is_shared)
        memory.data = sb_alloc(bytes, 1);
    return memory;
}

void sb_node_memory_publish(const sb_team *team, const sb_node_memory *memory) {
    const bool holds_copy = !memory->is_shared || team->node_rank == 0;
    MPI_Comm holders;
    MPI_Comm_split(team->comm, holds_copy ? 0 : MPI_UNDEFINED, team->rank, &holders);
    if (holds_copy) {
        for (size_t sent = 0; sent < memory->bytes; sent += LONGEST_MESSAGE)
            MPI_Bcast(memory->data + sent, (int)SB_MIN(memory->bytes - sent, LONGEST_MESSAGE), MPI_BYTE, 0, holders);
        MPI_Comm_free(&holders);
    }
    if (memory->is_shared)
        MPI_Win_fence(0, memory->window);
}

void sb_node_memory_destroy(sb_node_memory *memory) {
    if (!memory->is_shared)
        free(memory->data);
    else if (sb_mpi_is_running())
        MPI_Win_free(&memory->window);
    *memory = (sb_node_memory){0};
}
