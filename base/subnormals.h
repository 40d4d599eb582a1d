// Subnormal numbers, which cost Intel's cores over a hundred cycles for each operation that meets one.
//
// In float they are everywhere. An entry of a cell's Jacobian that should be zero is the round-off of its vertices,
// about 1e-20 for a part of a millimetre, and its square is subnormal. None of them carries a digit of any result.
#pragma once

// From now on, this thread and those that it starts treat subnormal numbers as zero.
void sb_subnormals_flush(void);
