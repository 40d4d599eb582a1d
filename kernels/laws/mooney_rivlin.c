// Mooney and Rivlin's law, split into shape and volume. Its shear modulus is mu = 2 (c10 + c01).
#include <math.h>

#include "kernels/laws/material.h"

enum { C10, C01 };

static const char *complete(double nu, double *mu, double own[]) {
    (void)nu;
    if (!isnan(*mu) + !isnan(own[C10]) + !isnan(own[C01]) != 2)
        return "mooney-rivlin needs c10 and c01, or one of them with shear_modulus or youngs_modulus";
    if (isnan(*mu))
        *mu = 2 * (own[C10] + own[C01]);
    else if (isnan(own[C10]))
        own[C10] = *mu / 2 - own[C01];
    else
        own[C01] = *mu / 2 - own[C10];
    return *mu > 0 ? NULL : "c10 + c01 must be positive";
}

const sb_law_info sb_law_mooney_rivlin = {
    .name = "mooney-rivlin",
    .energy = "c10*(J^(-2/3)*I1 - 3) + c01*(J^(-4/3)*I2 - 3) + kappa/4*(J^2 - 1 - 2*log(J))",
    .keys = {"c10", "c01"},
    .example = {0.35, 0.15},
    .complete = complete,
};
