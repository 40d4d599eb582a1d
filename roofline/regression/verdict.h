// What a comparison says of one figure or one benchmark.
#pragma once

// Where a benchmark's figures disagree, the later of these prevails.
typedef enum {
    SB_NO_VERDICT,
    SB_TOO_NOISY,
    SB_UNCHANGED,
    SB_SLIGHTLY_FASTER, // a real change, below the threshold
    SB_SLIGHTLY_SLOWER,
    SB_FASTER,
    SB_SLOWER,
    SB_FAILED,
} sb_verdict;

static inline const char *sb_verdict_name(sb_verdict verdict) {
    static const char *const names[] = {
        [SB_NO_VERDICT] = "no verdict",
        [SB_TOO_NOISY] = "too noisy to tell",
        [SB_UNCHANGED] = "unchanged",
        [SB_SLIGHTLY_FASTER] = "slightly faster",
        [SB_SLIGHTLY_SLOWER] = "slightly slower",
        [SB_FASTER] = "faster",
        [SB_SLOWER] = "slower",
        [SB_FAILED] = "failed",
    };
    return names[verdict];
}
