#include "harness/likwid/choice.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

// Sets of what a group gives. PART is a share of the traffic: one direction, or some of the channels.
enum { DOUBLE = 1, FLOAT = 2, TRAFFIC = 4, PART = 8, HBM = 16 };

// After that many failures without one success, the counters are taken to be out of reach.
enum { MOST_FAILURES = 3 };

typedef struct {
    const char *name;
    int promise; // what its name suggests that it gives
    int hint;    // what its description suggests, which is less reliable
    bool tried, works, chosen;
    sb_likwid_output output;
    const sb_likwid_count *count; // in `output`; NULL if the trial printed none for this group
} group;

typedef struct {
    const sb_likwid_offer *offer;
    int n_groups;
    group *groups;
    int failures, successes;
    bool hung;
    bool zero_flops;  // in some trial, which LIKWID prints for counters that it cannot get
    sb_error failure; // the first
    int covered;
    char traffic_doubt[sizeof(sb_likwid_rate){0}.doubt];
    sb_likwid_choice *choice;
} search;

// FLOPS and MEM, with a precision, a direction or a number after them.
static int promise_of(const char *name) {
    const int flops = (sb_ends_with(name, "_DP") ? DOUBLE : 0) | (sb_ends_with(name, "_SP") ? FLOAT : 0);
    if (strcmp(name, "FLOPS") == 0)
        return DOUBLE | FLOAT;
    if (strcmp(name, "HBM") == 0)
        return HBM;
    if (sb_starts_with(name, "FLOPS"))
        return flops;
    if (!sb_starts_with(name, "MEM"))
        return 0;
    if (isdigit((unsigned char)name[3]) || strstr(name, "READ") || strstr(name, "WRITE"))
        return PART;
    return flops || strcmp(name, "MEM") == 0 ? flops | TRAFFIC : 0;
}

static int hint_of(const char *description) {
    const bool flops = strcasestr(description, "flop") || strcasestr(description, "arithmetic");
    return (flops ? DOUBLE | FLOAT : 0) | (strcasestr(description, "memory") ? TRAFFIC : 0);
}

// Among groups that promise as much, the plainer name comes first.
static int by_name(const void *first, const void *second) {
    const char *a = ((const group *)first)->name;
    const char *b = ((const group *)second)->name;
    return strlen(a) != strlen(b) ? (int)strlen(a) - (int)strlen(b) : strcmp(a, b);
}

// A line has a name, and then a description. Names go into command lines and file names, so odd ones are passed over.
static void list_groups(search *s, char *listing) {
    static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-";
    for (char *line; (line = sb_next_line(&listing));) {
        char *description = sb_trim(line);
        const char *name = strsep(&description, " \t");
        const group g = {.name = name, .promise = promise_of(name), .hint = description ? hint_of(description) : 0};
        if ((g.promise || g.hint) && !name[strspn(name, letters)] && strlen(name) < SB_LIKWID_NAME_SIZE)
            SB_APPEND(s->groups, s->n_groups, g);
    }
    if (s->n_groups > 0)
        qsort(s->groups, s->n_groups, sizeof *s->groups, by_name);
}

static bool needs_socket(const group *g) {
    return g->count ? sb_likwid_needs_socket(g->count) : g->promise & (TRAFFIC | PART | HBM);
}

// Tries a group, once.
static bool works(search *s, group *g) {
    if (g->tried || s->hung || (s->successes == 0 && s->failures == MOST_FAILURES))
        return g->works;
    g->tried = true;
    sb_error error = {{0}};
    const sb_trial_outcome outcome = s->offer->trial(s->offer->context, g->name, &g->output, &error);
    s->hung = outcome == SB_TRIAL_HUNG;
    if (outcome != SB_TRIAL_RAN) {
        if (s->failures++ == 0 || s->hung)
            s->failure = error;
        return false;
    }
    s->successes++;
    SB_EACH (const sb_likwid_region, region, g->output.regions, g->output.n_regions)
        SB_EACH (const sb_likwid_count, count, region->counts, region->n_counts)
            if (!g->count && strcmp(count->group, g->name) == 0)
                g->count = count;
    g->works = !(s->offer->cores_only && needs_socket(g));
    return g->works;
}

static int believable(search *s, const sb_likwid_count *counts, int n) {
    const sb_likwid_totals in_double = sb_likwid_total(counts, n, SB_LIKWID_DOUBLE_FLOPS, &s->offer->run);
    const sb_likwid_totals in_float = sb_likwid_total(counts, n, SB_LIKWID_FLOAT_FLOPS, &s->offer->run);
    s->zero_flops |= in_double.flops.per_second == 0;
    if (*in_double.bytes.doubt)
        memcpy(s->traffic_doubt, in_double.bytes.doubt, sizeof s->traffic_doubt);
    return (sb_likwid_believed(&in_double.flops) > 0 ? DOUBLE : 0) |
           (sb_likwid_believed(&in_float.flops) > 0 ? FLOAT : 0) |
           (sb_likwid_believed(&in_double.bytes) > 0 ? TRAFFIC : 0);
}

// All Sapphire Rapids have the group HBM, but only the Xeon Max have that memory.
static bool sees_hbm(const sb_likwid_count *count) {
    bool any = false;
    for (int t = 0; t < count->n_threads; t++)
        any |= count->threads[t].rates[SB_LIKWID_HBM] > 0;
    return any;
}

// If the trial printed no counts, the group's name has to be believed.
static int gives(search *s, group *g) {
    if (!works(s, g))
        return 0;
    return g->count ? believable(s, g->count, 1) | (sees_hbm(g->count) ? HBM : 0) : g->promise & ~HBM;
}

static void choose(search *s, group *g, int given) {
    sb_likwid_choice *choice = s->choice;
    if (g->chosen || choice->n_passes == SB_LIKWID_MOST_PASSES)
        return;
    sb_likwid_pass *pass = &choice->passes[choice->n_passes++];
    *pass = (sb_likwid_pass){.needs_socket = needs_socket(g), .only_float = (given & ~s->covered) == FLOAT};
    snprintf(pass->group, sizeof pass->group, "%s", g->name);
    g->chosen = true;
    s->covered |= given;
}

// Chooses the first group that gives what is wanted, among those whose name promises exactly `promise`.
static void choose_by_name(search *s, int wanted, int promise) {
    SB_EACH (group, g, s->groups, s->n_groups)
        if (!(s->covered & wanted) && g->promise == promise && gives(s, g) & wanted)
            choose(s, g, gives(s, g));
}

// The last resort, which also finds the user's own groups.
static void choose_by_description(search *s, int wanted) {
    SB_EACH (group, g, s->groups, s->n_groups)
        if (!(s->covered & wanted) && g->promise != PART && (g->promise | g->hint) & wanted && gives(s, g) & wanted)
            choose(s, g, gives(s, g));
}

// The parts are worth their passes only if together they give the whole.
static void choose_parts(search *s) {
    if (s->covered & TRAFFIC)
        return;
    sb_likwid_count *counts = sb_alloc(s->n_groups, sizeof *counts);
    int n_parts = 0;
    int n_counts = 0;
    SB_EACH (group, g, s->groups, s->n_groups)
        if (g->promise == PART && works(s, g)) {
            n_parts++;
            if (g->count)
                counts[n_counts++] = *g->count;
        }
    const bool whole = n_counts > 0 ? believable(s, counts, n_counts) & TRAFFIC : n_parts > 1;
    SB_EACH (group, g, s->groups, s->n_groups)
        if (whole && g->promise == PART && g->works)
            choose(s, g, TRAFFIC);
    free(counts);
}

static void choose_passes(search *s) {
    choose_by_name(s, DOUBLE, DOUBLE | TRAFFIC); // one pass for both
    choose_by_name(s, DOUBLE, DOUBLE | FLOAT);
    choose_by_name(s, DOUBLE, DOUBLE);
    choose_by_description(s, DOUBLE);
    choose_by_name(s, TRAFFIC, TRAFFIC);
    choose_parts(s);
    choose_by_name(s, HBM, HBM);
    choose_by_description(s, TRAFFIC);
    choose_by_name(s, FLOAT, FLOAT);
    choose_by_name(s, FLOAT, DOUBLE | FLOAT);
    choose_by_description(s, FLOAT);
}

// While one rank of a socket counts the memory, the others need a group too. Their flops are the most useful choice.
static bool choose_companion(search *s) {
    const int preferred[] = {DOUBLE, DOUBLE | FLOAT, 0};
    for (int p = 0; p < SB_LENGTH(preferred); p++)
        SB_EACH (group, g, s->groups, s->n_groups)
            if (g->promise == preferred[p] && works(s, g) && !needs_socket(g)) {
                snprintf(s->choice->companion, sizeof s->choice->companion, "%s", g->name);
                return true;
            }
    return false;
}

static bool any_needs_socket(const sb_likwid_choice *choice) {
    for (int p = 0; p < choice->n_passes; p++)
        if (choice->passes[p].needs_socket)
            return true;
    return false;
}

static void say_what_is_lacking(const search *s) {
    const char *reason = "no group gives it";
    if (s->offer->cores_only)
        reason = "the ranks straddle the sockets";
    else if (*s->traffic_doubt)
        reason = s->traffic_doubt;
    else if (s->failures > 0)
        reason = "its counters cannot be read";
    const bool flops = s->covered & DOUBLE;
    if (!(s->covered & TRAFFIC))
        snprintf(s->choice->lacking, sizeof s->choice->lacking, "%s memory bandwidth (%s)",
                 flops ? "no" : "no flops in double and no", reason);
    else if (!flops)
        snprintf(s->choice->lacking, sizeof s->choice->lacking, "no flops in double (%s)",
                 s->zero_flops ? "its counters stay at zero" : "no group gives them");
}

static bool judge(search *s, sb_error *error) {
    const sb_likwid_choice *choice = s->choice;
    if (s->hung || (choice->n_passes == 0 && s->failures > 0)) {
        *error = s->failure;
        return false;
    }
    if (s->n_groups == 0 && s->offer->run.cpu_model && strstr(s->offer->run.cpu_model, "implementer 0x41, part 0xd40"))
        return SB_FAIL(error,
                       "no LIKWID up to 5.5 has groups for Neoverse V1, as in Graviton 3: write groups of your own in "
                       "~/.likwid/groups, or run with COUNTERS=papi or COUNTERS=none");
    if (s->n_groups == 0)
        return SB_FAIL(error,
                       "LIKWID has no flop or memory group for this CPU, which is virtual or newer than this LIKWID: "
                       "use a node with counters, upgrade LIKWID, or run with COUNTERS=none");
    if (choice->n_passes == 0 && s->zero_flops)
        return SB_FAIL(error, "LIKWID knows this CPU but counts only zeros: %s", SB_LIKWID_ACCESS_REMEDY);
    if (choice->n_passes == 0)
        return SB_FAIL(error, "LIKWID's groups for this CPU give %s: upgrade LIKWID, or run with COUNTERS=none",
                       choice->lacking);
    if (s->offer->shared_sockets && any_needs_socket(choice) && !choose_companion(s))
        return SB_FAIL(error, "LIKWID has no group that several ranks of a socket can count at once: use one rank for "
                              "each socket");
    return true;
}

bool sb_likwid_choose(const sb_likwid_offer *offer, sb_likwid_choice *choice, sb_error *error) {
    *choice = (sb_likwid_choice){0};
    search s = {.offer = offer, .choice = choice};
    char *listing = sb_format("%s", offer->listing);
    list_groups(&s, listing);
    choose_passes(&s);
    say_what_is_lacking(&s);
    const bool ok = judge(&s, error);
    SB_EACH (group, g, s.groups, s.n_groups)
        sb_likwid_clear(&g->output);
    free(s.groups);
    free(listing);
    return ok;
}
