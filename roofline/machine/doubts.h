// Whether measured roofs can be true of any CPU. Other work on the cores lowers single figures, which then contradict
// the rest. The limits are wide, so that no idle machine fails them, and a figure that is missing passes.
#pragma once

#include "harness/json.h"

// The peaks, the clock and the instructions' rates of machine.json. The doubt names the first contradiction.
bool sb_machine_check_core(const json_t *machine, sb_error *doubt);

// Its bandwidths.
bool sb_machine_check_hierarchy(const json_t *machine, sb_error *doubt);

static inline bool sb_machine_check(const json_t *machine, sb_error *doubt) {
    return sb_machine_check_core(machine, doubt) && sb_machine_check_hierarchy(machine, doubt);
}
