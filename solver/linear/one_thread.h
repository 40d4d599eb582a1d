// Keeps a factorization, and the BLAS beneath it, on the calling thread. That thread is pinned to one core. Any thread
// that it starts would inherit the core, and those of BLIS then spin there nearly for ever.
#pragma once

enum { SB_THREADED_BLAS_KINDS = 3 };

typedef struct {
    struct {
        int (*get)(void); // both NULL unless this BLAS is loaded
        void (*set)(long threads);
        int threads; // to restore
    } blas[SB_THREADED_BLAS_KINDS];
    int openmp_levels, openmp_threads; // to restore
} sb_one_thread;

// Looks the BLAS up, which is too slow to do for each solve.
sb_one_thread sb_one_thread_create(void);

void sb_one_thread_begin(sb_one_thread *section);
void sb_one_thread_end(const sb_one_thread *section);
