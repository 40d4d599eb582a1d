// A tape: a list of instructions that takes a point's invariants to the derivatives of its strain energy.
// solver/problem/formulas/energy.c compiles one from a formula, and tape_simd.h runs it.
#pragma once

#include "base/index.h"

// What an energy is differentiated by. I4 and I6 are the squared stretches of two fibres.
typedef enum { SB_LOG_J, SB_I1, SB_I2, SB_I4, SB_I6, SB_INVARIANTS } sb_invariant;

// At rest, the Kirchhoff stress of an invariant is this multiple of the identity. That of a fibre has no such part.
static inline int sb_isotropic_at_rest(int invariant) {
    return invariant < SB_I4 ? 1 << invariant : 0;
}

// The place of the second derivative by a and b. For any n, the pairs of the first n invariants come first.
enum { SB_PAIRS = SB_INVARIANTS * (SB_INVARIANTS + 1) / 2 };
static inline int sb_pair(int a, int b) {
    return SB_MAX(a, b) * (SB_MAX(a, b) + 1) / 2 + SB_MIN(a, b);
}

// The first registers hold the inputs, which all vanish at rest: ln J, I1 - 3, I2 - 3, I4 - 1, I6 - 1, J - 1 and 0.
enum { SB_INPUT_J = SB_INVARIANTS, SB_INPUT_ZERO, SB_INPUTS, SB_MAX_REGISTERS = 512 };

// scale (register + offset). Sums and products with constants thus take no instruction.
typedef struct {
    int index;
    double scale, offset;
    double rest; // its value in the undeformed state
} sb_operand;

typedef enum {
    SB_SUM,
    SB_PRODUCT,
    SB_GATE, // b where a > 0, and else 0, whatever b may be there
    SB_RECIPROCAL,
    SB_SQRT,
    SB_EXP,
    SB_LOG,
    SB_STRAIN_ROOT,    // sqrt(a + SB_ROOT_SHIFT), for an a that vanishes at rest like the square of the strain
    SB_SMALL_QUOTIENT, // a / b, where b is such a root, and a may be as small
} sb_operation;

// Keeps the derivatives of a root finite. It alters a law only at strains below its own root, 1e-7.
#define SB_ROOT_SHIFT 0x1p-46

typedef struct {
    sb_operation operation;
    int target; // a register, which may be that of a or b
    sb_operand a, b;
    double rest; // the result in the undeformed state
} sb_instruction;

typedef struct {
    int n_registers, n_instructions;
    sb_instruction *instructions;
    sb_operand energy, first[SB_INVARIANTS], second[SB_PAIRS]; // the results
} sb_tape;

typedef struct sb_energy {
    int invariants;  // it depends on the first so many invariants, and on no others
    bool has_roots;  // some instruction is SB_STRAIN_ROOT
    sb_tape stress;  // without the second derivatives
    sb_tape tangent; // with them
    // Two energies whose sum is this one. The mixed formulation evaluates the first at theta, and the second at J.
    // Either may be this energy itself, and the other is then sb_no_energy.
    const struct sb_energy *in_theta, *in_j;
} sb_energy;

extern const sb_energy sb_no_energy;
