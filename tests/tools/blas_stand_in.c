// Preloaded, this passes for a BLIS with four threads. It aborts if a factorization runs on them, or if they are not
// given back.
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

static long threads = 4;

long bli_thread_get_num_threads(void) {
    return threads;
}

void bli_thread_set_num_threads(long count) {
    threads = count;
}

static int call_on_one_thread(const char *name, void *a, void *b, void *c) {
    if (threads != 1)
        abort();
    fprintf(stderr, "%s ran on one thread\n", name);
    return ((int (*)(void *, void *, void *))dlsym(RTLD_NEXT, name))(a, b, c);
}

int MatCholeskyFactorNumeric(void *factor, void *matrix, void *info) {
    return call_on_one_thread(__func__, factor, matrix, info);
}

int MatSolve(void *factor, void *b, void *x) {
    return call_on_one_thread(__func__, factor, b, x);
}

__attribute__((destructor)) static void check_at_exit(void) {
    if (threads != 4)
        abort();
}
