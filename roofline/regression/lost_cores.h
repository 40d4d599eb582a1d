// Whether a run had its cores to itself. If it did not, its times say nothing of its code.
#pragma once

#include "roofline/regression/changes.h"

// Clears timed[i] for each change in which a side lost its cores to other work, with a note and a warning.
void sb_set_aside_lost_cores(sb_comparison *comparison, bool *timed);
