// The memory that a solver or a benchmark will take, in bytes. It is modelled.
#pragma once

typedef struct {
    double distributed;   // the ranks share this out
    double replicated;    // each rank needs this for the libraries
    double on_first_rank; // the coarsest level's factorization
} sb_footprint;

// Over that many ranks.
static inline double sb_footprint_total(sb_footprint footprint, int ranks) {
    return footprint.distributed + ranks * footprint.replicated + footprint.on_first_rank;
}
