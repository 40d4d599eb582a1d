// A comparison, for readers and for programs.
#pragma once

#include "roofline/regression/changes.h"

typedef enum { SB_AS_TEXT, SB_AS_MARKDOWN, SB_AS_JSON, SB_AS_JUNIT, SB_COMPARISON_FORMATS } sb_comparison_format;

void sb_comparison_write(const sb_comparison *comparison, sb_comparison_format format, FILE *stream);
