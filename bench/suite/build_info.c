#include "bench/suite/build_info.h"

#include <petscsys.h>
#include <sched.h>

#include "base/world.h"
#include "bench/suite/checksums.h"
#include "build_stamp.h"
#include "harness/environment.h"
#include "harness/sockets.h"
#include "kernels/simd/lanes.h"

#ifdef __clang__
#define COMPILER "clang " __clang_version__
#else
#define COMPILER "gcc " __VERSION__
#endif

const sb_build_info sb_build = {.commit = SB_COMMIT, .compiler = COMPILER, .flags = SB_FLAGS, .simd = SB_SIMD_NAME};

// Of the library that is loaded, which may be newer than the headers were.
static json_t *petsc_version(void) {
    PetscInt major;
    PetscInt minor;
    PetscInt patch;
    if (PetscGetVersionNumber(&major, &minor, &patch, NULL) != 0)
        return json_null();
    return json_sprintf("%d.%d.%d", (int)major, (int)minor, (int)patch);
}

void sb_describe_run(json_t *object, const sb_binding *binding) {
    sb_json_set_number(object, "format_version", SB_FORMAT_VERSION);
    sb_json_set_text(object, "strainbench_version", SB_VERSION);
    sb_json_set_text(object, "commit", sb_build.commit);
    sb_checksum_program(object);
    sb_json_set_text(object, "compiler", sb_build.compiler);
    sb_json_set_text(object, "flags", sb_build.flags);
    sb_json_set_text(object, "simd", sb_build.simd);
    sb_json_set_number(object, "simd_width", 64 * sb_lanes(SB_DOUBLE));
    sb_json_set_text(object, "cpu_model", binding->cpu_model);
    sb_json_set_number(object, "cache_bytes", binding->cache_bytes);
    sb_json_set_number(object, "nodes", sb_sum(sb_node_rank() == 0));
    sb_json_set_number(object, "ranks", sb_ranks());
    sb_json_set_number(object, "threads", sb_threads());
    sb_json_set_text(object, "binding", binding->policy);
    sb_sockets_describe(object, binding);
    json_object_set(object, "cpu_sets", binding->cpu_sets);
    if (binding->warning)
        sb_json_set_text(object, "binding_warning", binding->warning);
    json_t *environment = sb_environment_describe(sched_getcpu());
    json_object_set_new(environment, "petsc", petsc_version());
    json_object_set_new(object, "environment", environment);
}
