// Norms in which a force counts by the strain that it causes, so that a soft material is not lost beside a stiff one.
// A force has the weight (the least shear modulus in the body) / (the mean shear modulus where it acts).
#pragma once

#include "solver/space/space.h"

typedef struct {
    const sb_space *space;
    double ratio;   // of the greatest shear modulus to the least
    double softest; // the least
    float *weights; // [owned node], or NULL if the ratio is 1
} sb_contrast;

sb_contrast sb_contrast_of(const sb_space *space);
void sb_contrast_clear(sb_contrast *contrast);

typedef struct {
    double free, prescribed; // over those components
} sb_weighted_norms;

// Collective. Both are 0 in a body of one stiffness, which needs no weights.
sb_weighted_norms sb_contrast_norms(const sb_contrast *contrast, const double *forces);
