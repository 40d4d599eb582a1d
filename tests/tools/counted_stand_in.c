// Stands in for `strainbench bench` in the test of the gate on counts. With CHANGED, four benchmarks get a small
// regression each, one only waits longer, and one is added.
#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#ifdef CHANGED
enum { IS_CHANGED = 1 };
#else
enum { IS_CHANGED = 0 };
#endif

enum { LINES = 4096, PER_LINE = 8, HALO = 5000 };

static int rank, ranks;
static double values[LINES * PER_LINE];
static volatile double sink;
static volatile int changed = IS_CHANGED; // so that both builds have the same instructions

static void kernel(void) {
    for (int i = 0, n = 10000 + 200 * changed; i < n; i++)
        sink = i;
}

// Reads each cache line twice: at once, or for a part of them much later.
static void traverse(void) {
    for (int line = 0, far = changed * LINES / 8; line < LINES; line++) {
        const int late = (line - far) >> 31 & LINES / 2;
        sink = values[line * PER_LINE] + values[(line + late) * PER_LINE];
    }
}

static void exchange_halo(void) {
    for (int m = 0; m <= changed && ranks == 2; m++) {
        MPI_Request request;
        MPI_Isend(values, m ? 1 : HALO, MPI_DOUBLE, 1 - rank, m, MPI_COMM_WORLD, &request);
        MPI_Recv(values + HALO, HALO, MPI_DOUBLE, 1 - rank, m, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        MPI_Wait(&request, MPI_STATUS_IGNORE);
    }
}

static void global_sum(void) {
    if (ranks > 1)
        MPI_Allreduce(MPI_IN_PLACE, values, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

static void conjugate_gradients(void) {
    for (int iteration = 0; iteration < 10; iteration++) {
        for (int i = 0; i < 10000; i++)
            sink = i;
        for (int sum = 0; sum < 2 + changed; sum++)
            global_sum();
    }
}

// The second rank spins within MPI while the first sleeps.
static void wait_for_first(void) {
    usleep((1 + 100000 * changed) * (rank == 0));
    MPI_Barrier(MPI_COMM_WORLD);
}

typedef struct {
    const char *name;
    void (*call)(void);
} job;

double sb_timed_calls(const job *j) {
    j->call();
    return 0;
}

char *sb_gbench_run(const job *j) {
    sb_timed_calls(j);
    return NULL;
}

static const job jobs[] = {
    {.name = "kernel/a", .call = kernel},          {.name = "traversal/a", .call = traverse},
    {.name = "halo/a", .call = exchange_halo},     {.name = "solve/a", .call = conjugate_gradients},
    {.name = "waiting/a", .call = wait_for_first}, {.name = "added/a", .call = kernel},
};
enum { COMMON_JOBS = 5 };

static bool write_results(const char *folder) {
    char path[4096];
    snprintf(path, sizeof path, "%s/benchmarks.json", folder);
    FILE *file = fopen(path, "w");
    if (!file)
        return false;
    fputs("{\"context\": {}, \"benchmarks\": [", file);
    for (int j = 0; j < COMMON_JOBS; j++)
        fprintf(file, "%s{\"name\": \"%s\", \"real_time\": 1, \"dofs\": 100, \"ranks\": %d}", j ? "," : "",
                jobs[j].name, ranks);
    fputs("]}\n", file);
    return fclose(file) == 0;
}

// The arguments are: bench --size SIZE --out FOLDER, and then --list or others.
int main(int argc, char **argv) {
    if (!strcmp(argv[argc - 1], "--list")) {
        for (int j = 0; j < COMMON_JOBS + changed; j++)
            puts(jobs[j].name);
        return 0;
    }
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int j = 0; j < COMMON_JOBS; j++)
        sb_gbench_run(&jobs[j]);
    const bool ok = rank > 0 || write_results(argv[5]);
    MPI_Finalize();
    return ok ? 0 : 2;
}
