// A comparison as `compare --json` writes it. docs/formats.md has the keys.
#pragma once

#include "roofline/regression/changes.h"

void sb_comparison_write_json(const sb_comparison *comparison, FILE *stream);
