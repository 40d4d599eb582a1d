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

sb_instruction_set sb_instruction_set_here(void) {
    const char *given = getenv("OBJDUMP");
    const char *objdump = given && *given ? given : "objdump";
#if defined(__x86_64__)
    return sb_instruction_set_x86(objdump);
#elif defined(__aarch64__)
    const int length = prctl(PR_SVE_GET_VL); // negative without SVE
    return sb_instruction_set_arm(objdump, length < 0 ? 0 : length & PR_SVE_VL_LEN_MASK);
#else
    return (sb_instruction_set){.objdump = objdump};
#endif
}

bool sb_trace(sb_traced_function *function, void *context, sb_counts *counts, sb_error *error) {
    const sb_instruction_set set = sb_instruction_set_here();
    if (!set.count)
        return SB_FAIL(error, "only the instructions of x86-64 and AArch64 are known");
    function(context); // the first call of a library's function would run the dynamic linker too
    sb_visits visits = {0};
    const bool stepped = set.count == sb_instruction_x86 ? sb_step_by_trap_flag(function, context, &visits, error)
                                                         : sb_step_by_ptrace(function, context, &visits, error);
    const bool ok = stepped && sb_trace_count(&visits, &set, counts, error);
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
