// The regression gate: runs an old and a new build, and leaves samples that sb_compare can judge.
#pragma once

#include "bench/gate/settings.h"

// Each side's samples so far are in its folder's benchmarks.json after each round or pass, so that a failure or a kill
// loses only that one.
bool sb_gate_run(const sb_gate *gate, sb_error *error);
