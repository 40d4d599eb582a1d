// What LIKWID can measure on this CPU. A measurement can take ten seconds to fail, so this asks for the groups first.
#pragma once

#include "base/error.h"

// The groups for flops and memory traffic, between spaces, from the text of `likwid-perfctr -a`. Empty if it has none.
void sb_likwid_pick_groups(const char *listing, char *groups, size_t size);

// The same from the tool itself. The error gives the cause and the remedy.
bool sb_likwid_probe(char *groups, size_t size, sb_error *error);
