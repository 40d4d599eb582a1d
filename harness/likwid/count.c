#include "harness/likwid/count.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

// Sets of precisions.
enum { DOUBLE = 1, FLOAT = 2, EITHER = DOUBLE | FLOAT };

// A metric's label, taken apart. "AVX DP [MFLOP/s]" and "L3 bandwidth [MBytes/s]" have a word that narrows them to
// something else than the whole flop rate or the memory's bandwidth.
typedef struct {
    bool flop_rate, byte_rate, narrowed;
    int precisions, sve_bits;
    bool memory, hbm, reads, writes;
    uint64_t channels;
} label;

// The number between a prefix and the next character that is no digit, or -1.
static int number_after(const char *text, const char *prefix) {
    const size_t length = strlen(prefix);
    if (strncasecmp(text, prefix, length) != 0 || !isdigit((unsigned char)text[length]))
        return -1;
    const long number = strtol(text + length, NULL, 10);
    return (int)SB_MIN(number, SB_INDEX_MAX);
}

static uint64_t channel_bit(int channel) {
    return channel >= 0 && channel < 64 ? UINT64_C(1) << channel : 0;
}

// The channels of a word such as "4-7".
static uint64_t channel_range(const char *word) {
    const char *dash = strchr(word, '-');
    const int first = number_after(word, "");
    const int last = dash ? number_after(dash, "-") : -1;
    uint64_t channels = 0;
    for (int channel = first; first >= 0 && channel <= SB_MIN(last, 63); channel++)
        channels |= channel_bit(channel);
    return channels;
}

static void read_word(label *l, const char *word) {
    if (!strcasecmp(word, "MFLOP/s"))
        l->flop_rate = true;
    else if (!strcasecmp(word, "MBytes/s"))
        l->byte_rate = true;
    else if (!strcasecmp(word, "DP"))
        l->precisions |= DOUBLE;
    else if (!strcasecmp(word, "SP"))
        l->precisions |= FLOAT;
    else if (!strcasecmp(word, "memory") || !strcasecmp(word, "DDR"))
        l->memory = true;
    else if (!strcasecmp(word, "HBM") || !strcasecmp(word, "MCDRAM"))
        l->hbm = true;
    else if (!strcasecmp(word, "read"))
        l->reads = true;
    else if (!strcasecmp(word, "write"))
        l->writes = true;
    else if (number_after(word, "FP+SVE") > 0)
        l->sve_bits = number_after(word, "FP+SVE");
    else if (channel_range(word))
        l->channels = channel_range(word);
    else if (strcasecmp(word, "FP") != 0 && strcasecmp(word, "rate") != 0 && strcasecmp(word, "bandwidth") != 0 &&
             strcasecmp(word, "channels") != 0)
        l->narrowed = true;
}

static label read_label(const char *text) {
    label l = {0};
    char *copy = sb_format("%s", text);
    char *rest = copy;
    for (const char *word; (word = strsep(&rest, " \t()[]"));)
        if (*word)
            read_word(&l, word);
    free(copy);
    return l;
}

static bool has_event(const sb_likwid_table *table, const char *pattern) {
    SB_EACH (const sb_likwid_event, event, table->events, table->n_events)
        if (fnmatch(pattern, event->name, 0) == 0)
            return true;
    return false;
}

static bool has_counter(const sb_likwid_table *table, const char *prefix) {
    SB_EACH (const sb_likwid_event, event, table->events, table->n_events)
        if (sb_starts_with(event->counter, prefix))
            return true;
    return false;
}

// The events of Zen 2 to 4 and of Grace count every precision, whatever the label says. Older groups have a bare
// "MFLOP/s", and leave the precision to their events.
static int precisions_of(const label *l, const sb_likwid_table *table) {
    if (has_event(table, "*_FLOPS_ALL") || has_event(table, "FP_FIXED_OPS*"))
        return EITHER;
    if (l->precisions)
        return l->precisions;
    return has_event(table, "*_SINGLE*") || strstr(table->group, "_SP") ? FLOAT : DOUBLE;
}

static void take_row(sb_likwid_count *count, sb_likwid_quantity quantity, const sb_likwid_metric *metric) {
    count->has[quantity] = true;
    for (int t = 0; t < count->n_threads; t++)
        count->threads[t].rates[quantity] = 1e6 * metric->values[t];
}

// A64FX counts an SVE operation as if it had 128 bits, and its groups have a row for each width that they might have.
// The chip's are the widest of these.
static void take_flops(sb_likwid_count *count, const sb_likwid_table *table) {
    int sve_bits[] = {[SB_LIKWID_DOUBLE_FLOPS] = -1, [SB_LIKWID_FLOAT_FLOPS] = -1};
    SB_EACH (const sb_likwid_metric, metric, table->metrics, table->n_metrics) {
        const label l = read_label(metric->label);
        if (!l.flop_rate || l.narrowed)
            continue;
        const int precisions = precisions_of(&l, table);
        count->merges_precisions |= precisions == EITHER;
        for (sb_likwid_quantity q = SB_LIKWID_DOUBLE_FLOPS; q <= SB_LIKWID_FLOAT_FLOPS; q++)
            if (precisions & (q == SB_LIKWID_DOUBLE_FLOPS ? DOUBLE : FLOAT) && l.sve_bits > sve_bits[q]) {
                sve_bits[q] = l.sve_bits;
                take_row(count, q, metric);
            }
    }
}

static void take_traffic(sb_likwid_count *count, const sb_likwid_table *table) {
    SB_EACH (const sb_likwid_metric, metric, table->metrics, table->n_metrics) {
        const label l = read_label(metric->label);
        sb_likwid_quantity quantity = SB_LIKWID_TRAFFIC;
        if (l.reads != l.writes)
            quantity = l.reads ? SB_LIKWID_READS : SB_LIKWID_WRITES;
        if (l.hbm && l.byte_rate && !l.narrowed && quantity == SB_LIKWID_TRAFFIC)
            take_row(count, SB_LIKWID_HBM, metric);
        if (!l.byte_rate || !l.memory || l.hbm || l.narrowed || count->has[quantity])
            continue;
        take_row(count, quantity, metric);
        if (l.channels) {
            count->channels &= l.channels;
            count->some_channels = true;
        }
    }
    if (count->has[SB_LIKWID_TRAFFIC])
        count->has[SB_LIKWID_READS] = count->has[SB_LIKWID_WRITES] = false;
}

// CTR is likwid-mpirun's name for the number of calls, and TMA are Intel's top-down metrics.
static bool is_cores_own(const char *counter) {
    static const char *const own[] = {"FIXC", "PMC", "TMA", "TMP", "CTR"};
    for (int k = 0; k < SB_LENGTH(own); k++)
        if (sb_starts_with(counter, own[k]))
            return true;
    return false;
}

// Intel has a box of counters for each channel, as in MBOX3C1, and so has AMD's UMC3C1. The fabric has an event for
// each.
static int channel_of(const sb_likwid_event *event) {
    const char *channel = strstr(event->name, "CHANNEL_");
    if (channel)
        return number_after(channel, "CHANNEL_");
    return SB_MAX(number_after(event->counter, "MBOX"), number_after(event->counter, "UMC"));
}

// The channels that have a value, since a metric silently takes the others for zero. If none has, as on a rank that
// does not read its socket, the channels that the table lists.
static uint64_t channels_of(const sb_likwid_table *table) {
    uint64_t listed = 0;
    uint64_t counted = 0;
    SB_EACH (const sb_likwid_event, event, table->events, table->n_events) {
        listed |= channel_bit(channel_of(event));
        if (event->has_value)
            counted |= channel_bit(channel_of(event));
    }
    if (counted)
        return counted;
    return listed ? listed : SB_ALL_CHANNELS;
}

static sb_likwid_source source_of(const sb_likwid_table *table) {
    if (has_counter(table, "DFC"))
        return has_event(table, "DRAM_CHANNEL_*") ? SB_LIKWID_AT_EARLY_FABRIC : SB_LIKWID_AT_FABRIC;
    if (has_counter(table, "UMC") && !has_counter(table, "UMC0C1"))
        return SB_LIKWID_AT_EARLY_UMC;
    SB_EACH (const sb_likwid_event, event, table->events, table->n_events)
        if (!is_cores_own(event->counter))
            return SB_LIKWID_AT_SOCKET;
    return has_event(table, "MEM_ACCESS*") ? SB_LIKWID_BY_INSTRUCTIONS : SB_LIKWID_AT_CORES;
}

static uint64_t hash_host(const char *name) {
    uint64_t hash = 0;
    for (; *name; name++)
        hash = sb_hash(hash + (unsigned char)*name);
    return hash;
}

sb_likwid_count sb_likwid_count_from(const sb_likwid_table *table) {
    sb_likwid_count count = {.by_mpirun = table->by_mpirun,
                             .source = source_of(table),
                             .channels = channels_of(table),
                             .seconds = table->seconds,
                             .n_threads = table->n_columns,
                             .threads = sb_alloc(table->n_columns, sizeof *count.threads)};
    snprintf(count.group, sizeof count.group, "%s", table->group);
    if (*table->cpu_type || *table->cpu_name)
        snprintf(count.cpu, sizeof count.cpu, "%s, %s", table->cpu_type, table->cpu_name);
    for (int t = 0; t < count.n_threads; t++)
        count.threads[t] = (sb_likwid_thread){.host = hash_host(table->columns[t].host), .cpu = table->columns[t].cpu};
    take_flops(&count, table);
    take_traffic(&count, table);
    return count;
}
