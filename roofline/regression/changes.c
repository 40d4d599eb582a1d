#include "roofline/regression/changes.h"

#include <math.h>
#include <stdarg.h>

#include "base/memory.h"

void sb_change_note(sb_change *c, const char *format, ...) {
    char remark[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(remark, sizeof remark, format, arguments);
    va_end(arguments);
    char *joined = sb_format("%s%s%s", c->note ? c->note : "", c->note ? ", " : "", remark);
    free(c->note);
    c->note = joined;
}

const sb_count_change *sb_change_leading_count(const sb_change *change) {
    const sb_count_change *leading = NULL;
    SB_EACH (const sb_count_change, c, change->counts.items, change->counts.count)
        if (c->verdict > (leading ? leading->verdict : SB_UNCHANGED) ||
            (leading && c->verdict == leading->verdict && fabs(c->change) > fabs(leading->change)))
            leading = c;
    return leading;
}

sb_verdict_tally sb_comparison_tally(const sb_comparison *comparison) {
    const int failed = (int)json_array_size(comparison->failed);
    sb_verdict_tally t = {
        .judged = failed,
        .added = (int)json_array_size(comparison->added) - failed,
        .removed = (int)json_array_size(comparison->removed),
    };
    SB_EACH (const sb_change, c, comparison->changes, comparison->n_changes) {
        if (sb_change_is_judged(c))
            t.judged++;
        else if (c->verdict == SB_TOO_NOISY)
            t.too_noisy++;
        else
            t.no_verdict++;
    }
    t.not_judged = t.too_noisy + t.no_verdict + t.added + t.removed;
    return t;
}
