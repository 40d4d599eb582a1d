#include "harness/trace/trace.h"

#include <stdlib.h>
#include <sys/prctl.h>

bool sb_trace_count(const sb_visits *visits, const sb_instruction_set *set, sb_counts *counts, sb_error *error) {
    sb_listing listing;
    const bool ok = sb_listing_create(visits, set, &listing, error);
    sb_code_traits traits = {.scalable_bytes = set->scalable_bytes};
    for (int v = 0; ok && v < visits->count; v++)
        traits.has_frame_pointer |= sb_instruction_x86_sets_frame_pointer(listing.lines[v]);
    *counts = (sb_counts){0};
    for (int v = 0; ok && v < visits->count; v++) {
        const sb_counts once = set->count(listing.lines[v], traits);
        for (sb_count_kind kind = 0; kind < SB_COUNT_KINDS; kind++)
            counts->of[kind] += (double)visits->items[v].times * once.of[kind];
    }
    sb_listing_clear(&listing);
    return ok;
}

// Steps in the way that this CPU allows, and says what its instructions are.
static bool step(sb_traced_function *function, void *context, sb_visits *visits, sb_instruction_set *set,
                 sb_error *error) {
    const char *given = getenv("OBJDUMP");
    const char *objdump = given && *given ? given : "objdump";
#if defined(__x86_64__)
    *set = sb_instruction_set_x86(objdump);
    return sb_step_by_trap_flag(function, context, visits, error);
#elif defined(__aarch64__)
    *set = sb_instruction_set_arm(objdump, SB_MAX(prctl(PR_SVE_GET_VL), 0) & PR_SVE_VL_LEN_MASK);
    return sb_step_by_ptrace(function, context, visits, error);
#else
    (void)function, (void)context, (void)visits, (void)set, (void)objdump;
    return SB_FAIL(error, "only the instructions of x86-64 and AArch64 are known");
#endif
}

bool sb_trace(sb_traced_function *function, void *context, sb_counts *counts, sb_error *error) {
    function(context); // the first call of a library's function would run the dynamic linker too
    sb_visits visits = {0};
    sb_instruction_set set;
    const bool ok = step(function, context, &visits, &set, error) && sb_trace_count(&visits, &set, counts, error);
    free(visits.items);
    return ok;
}

static void do_nothing(void *context) {
    (void)context;
}

bool sb_trace_check(sb_error *error) {
    sb_counts counts;
    return sb_trace(do_nothing, NULL, &counts, error);
}
