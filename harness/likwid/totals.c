#include "harness/likwid/totals.h"

#include <math.h>

#include "base/memory.h"

// Stands for a quantity where all counts are wanted, whatever they measure.
#define ANYTHING SB_LIKWID_QUANTITIES

typedef struct {
    const sb_likwid_count *counts;
    int n;
    const sb_likwid_run *run;
    const char *cpu; // as any of the counts or else the run describes it
    sb_likwid_totals totals;
} summation;

static bool counted_something(const sb_likwid_thread *thread, sb_likwid_quantity quantity) {
    return quantity != ANYTHING && !isnan(thread->rates[quantity]) && thread->rates[quantity] != 0;
}

typedef struct {
    const sb_likwid_count *count;
    bool nonzero;
    uint64_t channels;
} candidate;

static int best_first(const void *first, const void *second) {
    const candidate *a = first;
    const candidate *b = second;
    if (a->nonzero != b->nonzero)
        return b->nonzero - a->nonzero;
    if (__builtin_popcountll(a->channels) != __builtin_popcountll(b->channels))
        return __builtin_popcountll(b->channels) - __builtin_popcountll(a->channels);
    if (a->count->n_threads != b->count->n_threads)
        return b->count->n_threads - a->count->n_threads;
    return (a->count > b->count) - (a->count < b->count);
}

// The counts that have a quantity, the best first. The list ends with one that has no count.
static candidate *list_candidates(const summation *s, sb_likwid_quantity quantity) {
    const bool is_traffic = quantity >= SB_LIKWID_TRAFFIC && quantity != ANYTHING;
    candidate *list = sb_alloc(s->n + 1, sizeof *list);
    int n = 0;
    SB_EACH (const sb_likwid_count, count, s->counts, s->n) {
        if (quantity != ANYTHING && !count->has[quantity])
            continue;
        list[n] = (candidate){.count = count, .channels = is_traffic ? count->channels : SB_ALL_CHANNELS};
        for (int t = 0; t < count->n_threads; t++)
            list[n].nonzero |= counted_something(&count->threads[t], quantity);
        n++;
    }
    qsort(list, n, sizeof *list, best_first);
    return list;
}

typedef enum { APART, MAYBE_SAME, SAME } overlap;

// likwid-perfctr does not name its host, and every host has a CPU 0.
static overlap overlap_of(const sb_likwid_count *count, const sb_likwid_thread *threads, int n) {
    overlap worst = APART;
    SB_EACH (const sb_likwid_thread, a, count->threads, count->n_threads)
        SB_EACH (const sb_likwid_thread, b, threads, n) {
            if (a->cpu != b->cpu)
                continue;
            if (!a->host || !b->host)
                worst = MAYBE_SAME;
            else if (a->host == b->host)
                return SAME;
        }
    return worst;
}

// Collects each thread once, from the candidates that have these channels. Counts on new CPUs are taken first. Counts
// whose CPU numbers repeat are taken to be from other hosts while the run has threads left, and are ignored after that.
static sb_likwid_thread *gather(summation *s, const candidate *list, uint64_t channels, int *n) {
    const int most = s->run->threads;
    sb_likwid_thread *threads = NULL;
    bool *taken = sb_alloc(s->n, sizeof *taken);
    *n = 0;
    for (overlap allowed = APART; allowed <= (most ? MAYBE_SAME : APART); allowed++)
        for (int c = 0; list[c].count; c++) {
            const sb_likwid_count *count = list[c].count;
            const bool fits = *n == 0 || !most || *n + count->n_threads <= most;
            if (taken[c] || list[c].channels != channels || !fits || overlap_of(count, threads, *n) > allowed)
                continue;
            taken[c] = true;
            for (int t = 0; t < count->n_threads; t++)
                SB_APPEND(threads, *n, count->threads[t]);
            s->totals.seconds = fmax(s->totals.seconds, count->seconds);
        }
    s->totals.threads = SB_MAX(s->totals.threads, *n);
    free(taken);
    return threads;
}

// Sums the threads, and keeps in `threads` only those that counted something. NaN if none has a value.
static double sum_and_keep_nonzero(sb_likwid_thread *threads, int n, sb_likwid_quantity quantity, int *n_nonzero) {
    double sum = NAN;
    *n_nonzero = 0;
    for (int t = 0; t < n; t++) {
        if (!isnan(threads[t].rates[quantity]))
            sum = (isnan(sum) ? 0 : sum) + threads[t].rates[quantity];
        if (counted_something(&threads[t], quantity))
            threads[(*n_nonzero)++] = threads[t];
    }
    return sum;
}

static bool is_absent(const sb_likwid_rate *rate) {
    return isnan(rate->per_second) && !*rate->doubt;
}

static sb_likwid_rate total_flops(summation *s, sb_likwid_quantity quantity, bool may_be_zero) {
    sb_likwid_rate flops = {.per_second = NAN};
    candidate *list = list_candidates(s, quantity);
    if (list->count) {
        int n, busy;
        sb_likwid_thread *threads = gather(s, list, SB_ALL_CHANNELS, &n);
        flops.per_second = sum_and_keep_nonzero(threads, n, quantity, &busy);
        if (busy == 0 && !may_be_zero)
            sb_likwid_doubt(&flops, "zero flops counted");
        if (busy < n && !may_be_zero)
            sb_likwid_doubt(&flops, "zero flops on some threads");
        if (n < s->run->threads)
            sb_likwid_doubt(&flops, "flops of only %d of the run's %d threads", n, s->run->threads);
        free(threads);
    }
    free(list);
    return flops;
}

// A phase of a solve may have no flops in one of the precisions, so only the larger count must be above zero.
static sb_likwid_rate total_of_both_precisions(summation *s) {
    SB_EACH (const sb_likwid_count, count, s->counts, s->n)
        if (count->merges_precisions)
            return total_flops(s, SB_LIKWID_DOUBLE_FLOPS, false);
    const sb_likwid_rate in_double = total_flops(s, SB_LIKWID_DOUBLE_FLOPS, true);
    const sb_likwid_rate in_float = total_flops(s, SB_LIKWID_FLOAT_FLOPS, true);
    const bool mostly_float = is_absent(&in_double) || in_float.per_second > in_double.per_second;
    const sb_likwid_rate *lesser = mostly_float ? &in_double : &in_float;
    sb_likwid_rate sum = total_flops(s, mostly_float ? SB_LIKWID_FLOAT_FLOPS : SB_LIKWID_DOUBLE_FLOPS, false);
    if (is_absent(&sum))
        return sum;
    if (isnan(lesser->per_second))
        sb_likwid_doubt(&sum, "flops in %s alone: count %s too", mostly_float ? "float" : "double",
                        mostly_float ? "FLOPS_DP" : "FLOPS_SP");
    else
        sum.per_second += lesser->per_second;
    if (*lesser->doubt)
        sb_likwid_doubt(&sum, "%s", lesser->doubt);
    return sum;
}

// A socket's traffic is all in one thread's column, so only sums over the threads can be set against the flops.
static sb_likwid_rate total_channels(summation *s, sb_likwid_quantity quantity) {
    sb_likwid_rate bytes = {.per_second = NAN};
    candidate *list = list_candidates(s, quantity);
    uint64_t seen = 0;
    uint64_t counted = 0;
    for (const candidate *part = list; part->count; part++) {
        if (part->channels & seen)
            continue;
        seen |= part->channels;
        sb_likwid_traffic traffic = {.count = part->count, .quantity = quantity, .cpu = s->cpu};
        sb_likwid_thread *threads = gather(s, list, part->channels, &traffic.n_threads);
        const double sum = sum_and_keep_nonzero(threads, traffic.n_threads, quantity, &traffic.n_readers);
        traffic.readers = threads;
        if (isnan(bytes.per_second))
            bytes.per_second = sum;
        if (traffic.n_readers > 0) {
            bytes.per_second = counted ? bytes.per_second + sum : sum;
            counted |= part->channels;
            sb_likwid_check_traffic(&traffic, s->run, &bytes);
        }
        free(threads);
    }
    if (list->count)
        sb_likwid_check_channels(list->count, counted, s->cpu, &bytes);
    free(list);
    return bytes;
}

static sb_likwid_rate total_ddr(summation *s) {
    const sb_likwid_rate whole = total_channels(s, SB_LIKWID_TRAFFIC);
    if (!isnan(sb_likwid_believed(&whole)))
        return whole;
    const sb_likwid_rate reads = total_channels(s, SB_LIKWID_READS);
    const sb_likwid_rate writes = total_channels(s, SB_LIKWID_WRITES);
    if (is_absent(&reads) && is_absent(&writes))
        return whole;
    sb_likwid_rate sum = is_absent(&reads) ? writes : reads;
    if (is_absent(&reads) || is_absent(&writes)) {
        sb_likwid_doubt(&sum, "bandwidth of the %s alone: count the %s too", is_absent(&reads) ? "writes" : "reads",
                        is_absent(&reads) ? "reads" : "writes");
    } else {
        sum.per_second += writes.per_second;
        if (*writes.doubt)
            sb_likwid_doubt(&sum, "writes: %s", writes.doubt);
    }
    return *sum.doubt && !is_absent(&whole) ? whole : sum;
}

// A CPU with HBM may have no DDR at all, and LIKWID has groups for HBM on CPUs that lack it.
static sb_likwid_rate total_bytes(summation *s) {
    const sb_likwid_rate ddr = total_ddr(s);
    sb_likwid_rate sum = total_channels(s, SB_LIKWID_HBM);
    if (!(sum.per_second > 0))
        return is_absent(&ddr) ? sum : ddr;
    if (ddr.per_second > 0) {
        sum.per_second += ddr.per_second;
        if (*ddr.doubt)
            sb_likwid_doubt(&sum, "DDR: %s", ddr.doubt);
    }
    return sum;
}

sb_likwid_totals sb_likwid_total(const sb_likwid_count *counts, int n, sb_likwid_quantity flops,
                                 const sb_likwid_run *run) {
    summation s = {.counts = counts, .n = n, .run = run, .totals = {.seconds = NAN}};
    s.cpu = run->cpu_model ? run->cpu_model : "";
    SB_EACH (const sb_likwid_count, count, counts, n)
        if (*count->cpu)
            s.cpu = count->cpu;
    s.totals.flops = flops == SB_LIKWID_ALL_FLOPS ? total_of_both_precisions(&s) : total_flops(&s, flops, false);
    s.totals.bytes = total_bytes(&s);
    if (s.totals.threads == 0) { // the groups measure other things
        candidate *list = list_candidates(&s, ANYTHING);
        int n_threads;
        free(gather(&s, list, SB_ALL_CHANNELS, &n_threads));
        free(list);
    }
    return s.totals;
}
