// Pressure on the deformed faces. Its force on node a is -p times the integral of N_a (x_,1 x x_,2) over the unit face,
// where x = X + u. It follows the face, and so has a share in the tangent. That share is symmetric if the loaded
// surface is closed or its rim is held, and otherwise need not be.
//
// Everything is for the full load times `load`, and needs the ghosts of the vectors that it reads.
#pragma once

#include "solver/operator/matrix.h"

typedef struct sb_face_load sb_face_load;

// NULL if the problem has no pressure.
sb_face_load *sb_face_load_create(const sb_space *space);
void sb_face_load_destroy(sb_face_load *face_load);

// force += the pressure's force at u, in all components.
void sb_face_load_add_force(const sb_face_load *face_load, const double *u, double load, double *force);

// The work of that force on the straight path from u - length d to u.
double sb_face_load_work(const sb_face_load *face_load, const double *u, const double *d, double length, double load);

// Takes the derivative of minus that force at u, for the two functions below.
void sb_face_load_linearize(sb_face_load *face_load, const double *u, double load);

// dst += that derivative times src, in the free components.
void sb_face_load_add_product(const sb_face_load *face_load, sb_precision precision, const void *src, void *dst);

// matrix += its symmetric part.
void sb_face_load_add_to_matrix(const sb_face_load *face_load, sb_matrix *matrix);
