// `coefficients` for psi(I1, I2, J): 9 values per point. In 2D, I2 follows from I1 and J, and no law needs this.
#if SB_DIM == 3
#define VARIANT coefficients_i2
#define WITH_I2 1
#include "kernels/tangents/coefficients.h"

#include "kernels/tangents/tangent_loops.h"
#endif
