#!/usr/bin/env bash
# Usage: target_macros.sh COMPILER FLAGS...
# Prints a header with the macros by which the compiler tells what CPU it compiles for, for base/cpu_features.h.
set -euo pipefail
export LC_ALL=C

macros=$("$@" -dM -E -x c /dev/null | sed -nE 's/^#define (__[A-Z0-9_]+) ([0-9]+)$/ \1=\2/p' | sort | tr -d '\n')
echo "#define SB_TARGET_MACROS \"$macros\""
