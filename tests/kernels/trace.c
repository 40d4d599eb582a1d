#include "tests/kernels/trace.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "harness/trace/trace.h"
#include "tests/kernels/strip.h"

enum { DIMENSION = 3, DEGREE = 2 };

static const sb_tangent_kernel *kernel(void) {
    return sb_tangent_kernel_find(SB_VARIANT_scalar, SB_CLASS_NEO_HOOKEAN, DIMENSION, DEGREE, SB_DOUBLE);
}

static __attribute__((noinline)) void after_the_product(void) {
    __asm__ volatile("" ::: "memory");
}

void run_logged_product(void) {
    strip *s = strip_create(DIMENSION, DEGREE, 0);
    void *cache = sb_alloc_aligned(STRIP_CELLS / sb_lanes(SB_DOUBLE), kernel()->batch_bytes);
    double *dst = sb_alloc(s->dofs + 8, sizeof *dst);
    kernel()->linearize(&s->cells, s->range, s->u, cache);
    kernel()->apply(&s->cells, s->range, cache, s->u, s->src, dst, &(sb_lookahead){0});
    after_the_product();
    free(dst);
    sb_free_aligned(cache);
    strip_destroy(s);
}

// A line is "Trace 0: HOST [FLAGS/ADDRESS/...". The program is static, so its addresses are the same in each run.
static sb_visits read_visits(FILE *log) {
    uintptr_t *addresses = NULL;
    size_t n = 0;
    char line[512];
    while (fgets(line, sizeof line, log)) {
        const char *slash = strchr(line, '/');
        const uintptr_t address = slash ? strtoul(slash + 1, NULL, 16) : 0;
        if (address == (uintptr_t)after_the_product)
            break;
        if (address != 0 && (n > 0 || address == (uintptr_t)kernel()->apply))
            SB_APPEND(addresses, n, address);
    }
    const sb_visits visits = n > 0 ? sb_visits_of(addresses, n) : (sb_visits){0};
    free(addresses);
    return visits;
}

bool count_logged_product(const char *log) {
    FILE *file = fopen(log, "r");
    if (!file)
        sb_abort("cannot read %s", log);
    const sb_visits visits = read_visits(file);
    fclose(file);
    sb_error error;
    if (!sb_trace_check(&error))
        printf("no stepping: %s\n", error.message);
    const sb_instruction_set set = sb_instruction_set_here();
    sb_counts counts;
    if (!sb_trace_count(&visits, &set, &counts, &error))
        sb_abort("%s", error.message);
    free(visits.items);
    for (sb_count_kind kind = 0; kind < SB_COUNT_KINDS; kind++)
        printf("%s %.0f\n", sb_count_name(kind), counts.of[kind]);
    const double ratio = counts.of[SB_COUNT_FLOPS] / STRIP_CELLS / kernel()->flops;
    printf("%s: %.3f times the modelled flops\n", SB_SIMD_NAME, ratio);
    return fabs(ratio - 1) <= 0.1;
}
