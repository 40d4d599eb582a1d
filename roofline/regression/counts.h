// A benchmark's counted figures on two sides. The gate on counts keeps them in the benchmark's first entry, as
//
//     "counts": {"serial": PASS, "parallel": PASS}
//
// A pass has `ranks`, `dofs`, `cg_iterations` if it is a solve's, and for one call, summed over the ranks, the `totals`
// of each event and the `call_tree` of harness/callgrind/profile.h.
#pragma once

#include "roofline/regression/causes.h"
#include "roofline/regression/verdict.h"

typedef struct {
    const char *key;   // in the verdict's JSON
    const char *label; // for readers
    const char *pass, *event;
    bool is_traffic; // of MPI, given for each call; the others are work, given for each DoF
    double least;    // a difference up to this, in one call, is no change
} sb_count_kind;

typedef struct {
    const sb_count_kind *kind;
    int ranks;
    double before, after;
    double change; // relative
    sb_verdict verdict;
    sb_causes causes; // unless it is unchanged
} sb_count_change;

// Those that both sides have, and that are not zero on both. Instructions come first.
typedef struct {
    int count;
    sb_count_change *items;
} sb_count_changes;

sb_count_changes sb_counts_compare(const sb_record *before, const sb_record *after, double threshold);
void sb_count_changes_clear(sb_count_changes *changes);

bool sb_has_counts(const sb_record *record);
