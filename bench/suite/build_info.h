// What this binary is, and the context that every result file carries.
#pragma once

#include "base/version.h"
#include "harness/pinning.h"

typedef struct {
    const char *commit, *compiler, *flags, *simd;
} sb_build_info;

extern const sb_build_info sb_build;

// Collective. Adds the format version, the build, the CPU, the binding and the environment to `object`.
void sb_describe_run(json_t *object, const sb_binding *binding);
