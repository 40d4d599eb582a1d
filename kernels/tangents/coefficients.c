// `coefficients` for psi(I1, J): 5 values per point.
#define VARIANT coefficients
#define WITH_I2 0
#include "kernels/tangents/coefficients.h"

#include "kernels/tangents/tangent_loops.h"
