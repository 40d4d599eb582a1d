// `invariant` for psi(I1, J): 19 values per point in 3D, 11 in 2D.
#define VARIANT invariant
#define WITH_I2 0
#include "kernels/tangents/invariant.h"

#include "kernels/tangents/tangent_loops.h"
