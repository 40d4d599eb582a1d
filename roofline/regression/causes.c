#include "roofline/regression/causes.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

enum { MOST_CAUSES = 5 };
static const double LEAST_PART = 0.05; // of the largest cause

static int largest_first(const void *a, const void *b) {
    const sb_cause *x = a;
    const sb_cause *y = b;
    const int order = sb_compare_doubles(&(double){fabs(y->amount)}, &(double){fabs(x->amount)});
    return order != 0 ? order : strcmp(x->name, y->name);
}

static void drop_last(sb_causes *causes) {
    causes->count--;
    free(causes->items[causes->count].name);
    free(causes->items[causes->count].within);
}

static void keep_largest(sb_causes *causes) {
    if (causes->count == 0)
        return;
    qsort(causes->items, causes->count, sizeof *causes->items, largest_first);
    const double least = LEAST_PART * fabs(causes->items[0].amount);
    while (causes->count > MOST_CAUSES || (causes->count > 0 && fabs(causes->items[causes->count - 1].amount) <= least))
        drop_last(causes);
}

void sb_causes_clear(sb_causes *causes) {
    while (causes->count > 0)
        drop_last(causes);
    free(causes->items);
    causes->items = NULL;
}

sb_causes sb_causes_in_phases(const sb_record *before, const sb_record *after) {
    static const char prefix[] = "seconds_";
    sb_causes causes = {0};
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)after->entry, key, value) {
        const double amount =
            sb_starts_with(key, prefix) ? sb_record_median(after, key) - sb_record_median(before, key) : NAN;
        if (isnan(amount))
            continue;
        const sb_cause cause = {
            .name = sb_format("%s", key + strlen(prefix)),
            .amount = amount,
            .share = amount / before->median,
        };
        SB_APPEND(causes.items, causes.count, cause);
    }
    // A single such counter is no part of the time: it is a linear solve's set-up, or a law's linearization.
    if (causes.count == 1)
        drop_last(&causes);
    keep_largest(&causes);
    return causes;
}

// One function under one chain of callers, on both sides. A side that lacks it has NULL.
typedef struct {
    const char *name;
    const json_t *before, *after;
} node_pair;

// The changes of one event: for each function that answers for some, an object with the amount at each place.
typedef struct {
    const char *event;
    json_t *by_function;
} ledger;

static char *label_of(const node_pair *node, const char *file) {
    if (!*file)
        file = sb_json_text(node->after ? node->after : node->before, "file");
    return *file ? sb_format("%s (%s)", node->name, file) : sb_format("%s", node->name);
}

static void book(const ledger *l, const char *function, const node_pair *node, const json_t *side, int sign) {
    const char *file;
    json_t *counts;
    json_object_foreach (json_object_get(side, "own"), file, counts) {
        if (!json_object_get(l->by_function, function))
            json_object_set_new(l->by_function, function, json_object());
        json_t *places = json_object_get(l->by_function, function);
        char *place = label_of(node, file);
        const double amount = sign * json_number_value(json_object_get(counts, l->event));
        json_object_set_new(places, place, json_real(json_number_value(json_object_get(places, place)) + amount));
        free(place);
    }
}

// A function that is called more often than before is not to blame for the work of those calls: its caller is. So each
// change is booked to the innermost function that is called as often as before.
static void walk(const ledger *l, const node_pair *node, const char *answerable) {
    const bool answers = node->before && node->after &&
                         !islessgreater(sb_json_number(node->before, "calls"), sb_json_number(node->after, "calls"));
    char *function = answers ? label_of(node, "") : sb_format("%s", answerable);
    book(l, function, node, node->before, -1);
    book(l, function, node, node->after, +1);
    json_t *old_callees = json_object_get(node->before, "callees");
    json_t *new_callees = json_object_get(node->after, "callees");
    const char *name;
    json_t *callee;
    json_object_foreach (new_callees, name, callee)
        walk(l, &(node_pair){.name = name, .before = json_object_get(old_callees, name), .after = callee}, function);
    json_object_foreach (old_callees, name, callee)
        if (!json_object_get(new_callees, name))
            walk(l, &(node_pair){.name = name, .before = callee}, function);
    free(function);
}

static sb_cause cause_of(const char *function, json_t *places, double total) {
    sb_cause cause = {.name = sb_format("%s", function)};
    const char *place;
    json_t *amount;
    json_object_foreach (places, place, amount)
        cause.amount += json_number_value(amount);
    cause.share = cause.amount / total;
    const char *main_place = function;
    double most = 0;
    json_object_foreach (places, place, amount)
        if (json_number_value(amount) * cause.amount > most) {
            most = json_number_value(amount) * cause.amount;
            main_place = place;
        }
    if (strcmp(main_place, function) != 0)
        cause.within = sb_format("%s", main_place);
    return cause;
}

sb_causes sb_causes_in_calls(const json_t *before, const json_t *after, const char *event, double total) {
    static const char root[] = "the benchmark";
    const ledger l = {.event = event, .by_function = json_object()};
    walk(&l, &(node_pair){.name = root, .before = before, .after = after}, root);
    sb_causes causes = {0};
    const char *function;
    json_t *places;
    json_object_foreach (l.by_function, function, places)
        SB_APPEND(causes.items, causes.count, cause_of(function, places, total));
    json_decref(l.by_function);
    keep_largest(&causes);
    return causes;
}
