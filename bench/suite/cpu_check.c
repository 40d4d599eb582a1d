// Ends the program before anything else runs, if this CPU lacks instructions that the rest was compiled for.
#include "base/cpu_features.h"
#include "base/error.h"

__attribute__((constructor(101))) static void check_cpu(void) {
    char cause[512];
    if (sb_cpu_suits_build(cause, sizeof cause))
        return;
    fprintf(stderr, "strainbench: %s: %s\n", cause, SB_CPU_REMEDY); // in one call, so that the ranks' lines do not mix
    _Exit(SB_EXIT_INPUT);
}
