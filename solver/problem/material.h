// The law and the constants in a [material] section.
#pragma once

#include "kernels/laws/material.h"
#include "solver/problem/keys.h"

// Reads every key of the section into a zeroed material. The keys that select its cells are no longer there. Clear the
// material in either case.
bool sb_material_read(const sb_keys *keys, sb_material *material);

// Checks what depends on the dimension, and gives a formula its mu and lambda. Errors begin with `source`.
bool sb_material_bind(sb_material *material, int dim, const char *source, sb_error *error);

// Makes the energies of a built-in law from its moduli, in place of any that it had.
void sb_material_compile(sb_material *material);

void sb_material_clear(sb_material *material);
