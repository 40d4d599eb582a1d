// The lines under a benchmark's verdict: each figure that has moved, and the phases or functions that moved it.
#pragma once

#include "base/escape.h"
#include "roofline/regression/changes.h"

// Each has one %s, as for sb_write_with.
typedef struct {
    const char *figure, *cause;
} sb_line_formats;

bool sb_has_explanation(const sb_change *change);
void sb_explanation_write(const sb_change *change, FILE *stream, sb_syntax syntax, sb_line_formats formats);

// A relative change with its sign, or a dash for NaN.
sb_digits sb_percent(double change);
