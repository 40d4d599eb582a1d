#include "solver/linear/one_thread.h"

#include <dlfcn.h>
#include <omp.h>

// BLIS counts in a long and the others in an int, which travel in the same register.
sb_one_thread sb_one_thread_create(void) {
    static const struct {
        const char *get, *set;
    } names[SB_THREADED_BLAS_KINDS] = {
        {"bli_thread_get_num_threads", "bli_thread_set_num_threads"},
        {"openblas_get_num_threads", "openblas_set_num_threads"},
        {"MKL_Get_Max_Threads", "MKL_Set_Num_Threads"},
    };
    sb_one_thread section = {0};
    for (int b = 0; b < SB_THREADED_BLAS_KINDS; b++) {
        section.blas[b].set = (void (*)(long))dlsym(RTLD_DEFAULT, names[b].set);
        if (section.blas[b].set)
            section.blas[b].get = (int (*)(void))dlsym(RTLD_DEFAULT, names[b].get);
    }
    return section;
}

// CHOLMOD would start four threads, however few cores the rank has, and only a limit on the active levels stops it. An
// OpenBLAS on OpenMP must be told as well, or it waits for ever for threads that it does not get.
void sb_one_thread_begin(sb_one_thread *section) {
    section->openmp_levels = omp_get_max_active_levels();
    section->openmp_threads = omp_get_max_threads();
    for (int b = 0; b < SB_THREADED_BLAS_KINDS; b++) {
        section->blas[b].threads = section->blas[b].get ? section->blas[b].get() : 1;
        if (section->blas[b].threads > 1)
            section->blas[b].set(1);
    }
    omp_set_max_active_levels(0);
    omp_set_num_threads(1);
}

// OpenMP comes last, since telling OpenBLAS may change OpenMP's setting too.
void sb_one_thread_end(const sb_one_thread *section) {
    for (int b = 0; b < SB_THREADED_BLAS_KINDS; b++)
        if (section->blas[b].threads > 1)
            section->blas[b].set(section->blas[b].threads);
    omp_set_num_threads(section->openmp_threads);
    omp_set_max_active_levels(section->openmp_levels);
}
