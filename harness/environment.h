// The settings of the nodes and of the launch that bear on speed: the object `environment` of the result files.
#pragma once

#include "harness/json.h"

// Collective. The settings of the first node, every node's name, and the settings in which other nodes differ from the
// first. `cpu` is one on which this rank runs. A setting that cannot be read is null.
json_t *sb_environment_describe(int cpu);

// The settings of this node alone. /proc, /sys and /etc are looked for in `root`, which is "" outside the tests.
json_t *sb_environment_of_node(const char *root, int cpu);

// Of `size` bytes of NAME=VALUE entries, each followed by a NUL: the variables that bear on speed. Results get
// published, so no other variable is kept, and a path in a value loses its folders.
json_t *sb_environment_variables(const char *entries, size_t size);

// The first line of a file of the kernel's, or "" if there is none. The caller frees it.
char *sb_kernel_setting(const char *root, const char *path);
