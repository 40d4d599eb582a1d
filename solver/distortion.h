// How far a change of the displacement turns and stretches the body, judged by the segments between neighbouring nodes:
//
//     distortion = the largest |change of a segment| / |that segment, deformed|
//
// A turn by 30 degrees has a distortion of 0.52. Below 1, no segment can shrink through zero and come out reversed.
// Both functions are collective, and need the ghosts of their vectors.
#pragma once

#include "solver/space/space.h"

// Of the change from u to u + d.
double sb_distortion_by(const sb_space *space, const double *u, const double *d);

// Of the change from `from`, which is NULL for the undeformed body, to `to`.
double sb_distortion_between(const sb_space *space, const double *from, const double *to);
