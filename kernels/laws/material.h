// Materials, as the solver sees them. A law is its strain energy, a formula of the invariants (docs/materials.md).
#pragma once

#include "kernels/laws/tape.h"

// To build a law in, write kernels/laws/NAME.c, which defines the sb_law_info sb_law_NAME, and name it here.
#define SB_LAWS(X) X(neo_hookean) X(neo_hookean_split) X(mooney_rivlin)

#define SB_LAW_ENUMERATOR(name) SB_LAW_##name,
typedef enum { SB_LAWS(SB_LAW_ENUMERATOR) SB_LAW_COUNT, SB_LAW_FORMULA = -1 } sb_law;

// Every material has the small-strain moduli mu and lambda = 2 mu nu / (1 - 2 nu). A built-in law may have its own too.
enum { SB_MU, SB_LAMBDA, SB_OWN_MODULI, SB_MAX_OWN_MODULI = 4, SB_MODULI = SB_OWN_MODULI + SB_MAX_OWN_MODULI };

typedef struct {
    const char *name;
    const char *energy;                  // may use mu, lambda, kappa = lambda + 2 mu / 3, the dimension d, and the keys
    const char *keys[SB_MAX_OWN_MODULI]; // of its own moduli in a problem file
    double example[SB_MAX_OWN_MODULI];   // typical values of these for mu = 1, which the tests use
    // Optional. Gets Poisson's ratio, and mu and the law's own moduli, NaN where the file gave none, and derives what
    // it can. Returns NULL, or what is wrong with them.
    const char *(*complete)(double nu, double *mu, double own[]);
} sb_law_info;

const sb_law_info *sb_law_describe(sb_law law);

enum { SB_FIBRES = SB_INVARIANTS - SB_I4 };

typedef struct {
    double direction[3]; // of unit length, in the undeformed body
    int line, components;
} sb_fibre;

// solver/problem/material.h makes and releases one. Copies share the energies.
typedef struct {
    sb_law law;
    double moduli[SB_MODULI];
    sb_fibre fibres[SB_FIBRES];
    int line, column;             // of a formula in its file
    const sb_energy *energies[2]; // in 2D and in 3D
} sb_material;

static inline const sb_energy *sb_material_energy(const sb_material *material, int dim) {
    return material->energies[dim - 2];
}

// What a tangent may assume of a law. Each class contains those before it.
typedef enum {
    SB_CLASS_NEO_HOOKEAN, // the paper's law
    SB_CLASS_I1,          // psi(I1, J), which in 2D is every isotropic law
    SB_CLASS_I2,          // psi(I1, I2, J)
    SB_CLASS_ANY,
} sb_law_class;

sb_law_class sb_material_class(const sb_material *material, int dim);

// What follows is the plain reference for law.h. It runs the same tapes as the kernels, but has its own tensor algebra.
// h is the displacement gradient at a point. In 2D its third row and column are ignored, and those of results are zero.

// The energy, counted from rest, and its derivatives by the invariants.
typedef struct {
    double energy, first[SB_INVARIANTS], second[SB_PAIRS];
    double change[SB_INVARIANTS]; // first, less its value at rest
} sb_derivatives;

// The strain energy, the Kirchhoff stress tau and the spatial tangent J c.
typedef struct {
    double energy, stress[3][3], tangent[3][3][3][3];
} sb_response;

// With j_minus_1, the energy gets that J at each point in place of det(I + h).
void sb_material_differentiate(const sb_material *material, int dim, int points, double h[][3][3],
                               const double *j_minus_1, sb_derivatives *derivatives);
void sb_material_stress(const sb_material *material, int dim, double h[3][3], const sb_derivatives *psi,
                        sb_response *response);

// sb_material_differentiate and then sb_material_stress, at each point.
void sb_material_respond(const sb_material *material, int dim, int points, double h[][3][3], sb_response *responses);
