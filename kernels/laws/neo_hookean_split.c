// The law of the paper's code. In 2D it splits the 2 x 2 tensor C, whose trace is I1 - 1, and so is not plane strain.
#include "kernels/laws/material.h"

const sb_law_info sb_law_neo_hookean_split = {
    .name = "neo-hookean-split",
    .energy = "mu/2*(J^(-2/d)*(I1 - 3 + d) - d) + kappa/4*(J^2 - 1 - 2*log(J))",
};
