// Preloaded into the ranks of one machine, to make MPI report two nodes: rank 1 is alone on the second.
#include <mpi.h>

int MPI_Comm_split_type(MPI_Comm comm, int type, int key, MPI_Info info, MPI_Comm *node) {
    (void)type;
    (void)info;
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return MPI_Comm_split(comm, rank == 1, key, node);
}
