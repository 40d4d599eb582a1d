// Why a kernel runs as fast as it does: its record, read by the model of base/ecm.h.
#pragma once

#include "harness/trace/counts.h"
#include "roofline/machine/microkernels.h"
#include "roofline/model/work.h"

typedef enum { SB_SHARE_ARITHMETIC, SB_SHARE_OTHER, SB_SHARE_MEMORY, SB_SHARE_HALO, SB_SHARE_COUNT } sb_share;

// As the JSON names it.
const char *sb_share_name(sb_share share);

typedef struct {
    const char *name;   // such as "multiplies" or "memory latency"
    const char *remedy; // a sentence
} sb_limiter;

// Times are those of one call. What a record or the roofs do not tell is NaN.
typedef struct {
    double dofs;
    double seconds;   // measured
    sb_ecm times;     // of which none is a timing of this kernel on this mesh
    double predicted; // the seconds that follow from those
    double full_node; // the same for as many cores of a full node; without a time in the core, scaled from `seconds`
    bool beats_bound; // the kernel was faster than its core or the roofs allow, so one of the timings was disturbed

    bool is_counted;
    sb_counts per_dof;
    double cycles;              // in the core, for each DoF
    double busy[SB_UNIT_COUNT]; // the part of the time in the core for which each unit works

    double shares[SB_SHARE_COUNT]; // of the measured time
    sb_limiter limiter;            // within the largest share; NULL if there are no shares
} sb_explanation;

// The record may be NULL. `core_seconds` is for a record without a time in the core of its own, and may be NaN.
sb_explanation sb_explain(sb_roofs roofs, const sb_record *record, double core_seconds);

// The cause within the largest of the shares.
sb_limiter sb_limiter_of(const sb_explanation *e);

// Among the units from `first` to `last`.
sb_unit sb_explanation_busiest(const sb_explanation *e, sb_unit first, sb_unit last);

// DoFs per second: predicted here, and on a full node of that many cores.
double sb_explanation_rate(const sb_explanation *e);
double sb_explanation_full_node_rate(const sb_explanation *e, double cores_here, double cores_there);

// Sets `predicted`, `limiter` and `time_shares`, each null if it is unknown.
void sb_explanation_describe(const sb_explanation *e, json_t *object);
