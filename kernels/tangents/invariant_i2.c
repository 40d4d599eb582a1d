// `invariant` for psi(I1, I2, J): 23 values per point. In 2D, I2 follows from I1 and J, and no law needs this.
#if SB_DIM == 3
#define VARIANT invariant_i2
#define WITH_I2 1
#include "kernels/tangents/invariant.h"

#include "kernels/tangents/tangent_loops.h"
#endif
