// Numbers as mesh files and problem files have them.
#pragma once

#include "base/index.h"

// Whether all of `text` is one finite decimal number. Its exponent may be Fortran's, as in 1.D-3.
bool sb_parse_real(const char *text, double *value);

// The same for what a program wrote. Fortran prints 1.0-100 where three digits leave no room for the letter. A person
// who types that means a range.
bool sb_parse_printed_real(const char *text, double *value);
