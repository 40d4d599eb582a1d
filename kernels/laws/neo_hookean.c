// The paper's law. Its factor is lambda and not lambda/2, so its small-strain Lame constant is 2 lambda.
#include "kernels/laws/material.h"

static const char *complete(double nu, double *mu, double own[]) {
    (void)mu;
    (void)own;
    return nu > -0.25 ? NULL : "neo-hookean is unstable with a poisson_ratio of -0.25 or less: use neo-hookean-split";
}

const sb_law_info sb_law_neo_hookean = {
    .name = "neo-hookean",
    .energy = "mu/2*(I1 - 3 - 2*log(J)) + lambda*log(J)^2",
    .complete = complete,
};
