// The roofs of the cores in use, measured on all threads and ranks at once.
#pragma once

#include "harness/json.h"

// Collective. The figures of machine.json, or NULL if a loop gave a wrong result. Roofs that cannot be true are
// measured again, with a warning.
json_t *sb_machine_measure(void);

// The same without the caches and the memory: the peaks, the clock and the instructions' rates, in under a second.
json_t *sb_machine_measure_core(void);
