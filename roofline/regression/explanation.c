#include "roofline/regression/explanation.h"

#include <math.h>

#include "base/memory.h"

sb_digits sb_percent(double change) {
    sb_digits digits = {"-"};
    if (isinf(change))
        digits = (sb_digits){"new"};
    else if (!isnan(change))
        snprintf(digits.text, sizeof digits.text, fabs(change) < 1e4 ? "%+.1f%%" : "%+.1e%%", 100 * change);
    return digits;
}

typedef struct {
    FILE *stream;
    sb_syntax syntax;
    sb_line_formats formats;
} writer;

// Takes over the text.
static void write_line(const writer *w, const char *format, char *text) {
    sb_write_with(w->stream, w->syntax, format, text);
    free(text);
}

static void write_phases(const writer *w, const sb_change *c) {
    if (c->phases.count == 0)
        return;
    write_line(w, w->formats.figure, sb_format("time: %s", sb_percent(c->change).text));
    SB_EACH (const sb_cause, phase, c->phases.items, c->phases.count)
        write_line(w, w->formats.cause,
                   sb_format("%s in %s (%c%s)", sb_percent(phase->share).text, phase->name,
                             phase->amount > 0 ? '+' : '-', sb_duration(fabs(phase->amount)).text));
}

// A change below the threshold gets its main cause alone.
static void write_count(const writer *w, const sb_count_change *c) {
    char ranks[32] = "";
    if (c->ranks > 1)
        snprintf(ranks, sizeof ranks, " on %d ranks", c->ranks);
    sb_digits (*const digits)(double) = c->kind->is_traffic ? sb_grouped : sb_rounded;
    write_line(w, w->formats.figure,
               sb_format("%s%s%s: %s, from %s to %s", c->kind->label, c->kind->is_traffic ? "" : " per DoF", ranks,
                         sb_percent(c->change).text, digits(c->before).text, digits(c->after).text));
    const int shown = c->verdict >= SB_FASTER ? c->causes.count : SB_MIN(c->causes.count, 1);
    SB_EACH (const sb_cause, cause, c->causes.items, shown)
        write_line(w, w->formats.cause,
                   sb_format("%s in %s%s%s", sb_percent(cause->share).text, cause->name,
                             cause->within ? ", mostly in " : "", cause->within ? cause->within : ""));
}

bool sb_has_explanation(const sb_change *change) {
    return change->phases.count > 0 || sb_change_leading_count(change);
}

void sb_explanation_write(const sb_change *change, FILE *stream, sb_syntax syntax, sb_line_formats formats) {
    const writer w = {.stream = stream, .syntax = syntax, .formats = formats};
    const sb_count_change *leading = sb_change_leading_count(change);
    const bool time_leads = !leading || change->time_verdict >= leading->verdict;
    if (time_leads)
        write_phases(&w, change);
    if (leading)
        write_count(&w, leading);
    SB_EACH (const sb_count_change, c, change->counts.items, change->counts.count)
        if (c != leading && c->verdict != SB_UNCHANGED)
            write_count(&w, c);
    if (!time_leads)
        write_phases(&w, change);
}
