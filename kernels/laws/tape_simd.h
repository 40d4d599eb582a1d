// Runs a tape on batches of points. Each instruction is done for several points before the next, so that decoding it
// costs little and the points' latencies overlap.
//
// At small strains a stress is a difference of terms that are far larger: mu b - mu I, say. So beside its value each
// register can carry its change from the undeformed state, which follows by rules that subtract no like terms, as in
// e^a - e^a0 = e^a0 expm1(a - a0). The changes keep their digits however small the strain is.
#pragma once

#include "kernels/laws/tape.h"
#include "kernels/simd/elementary.h"

enum { POINTS_AT_ONCE = 9 };

typedef struct {
    vec values[POINTS_AT_ONCE], changes[POINTS_AT_ONCE];
} tape_register;

typedef struct {
    vec value, change;
    real rest;
} number;

// An sb_operand in this precision.
typedef struct {
    const tape_register *from;
    real scale, offset, rest;
} operand;

INLINE operand decode(const tape_register registers[], const sb_operand *o) {
    return (operand){
        .from = &registers[o->index],
        .scale = (real)o->scale,
        .offset = (real)o->offset,
        .rest = (real)o->rest,
    };
}

INLINE number fetch(operand o, int q, const bool with_changes) {
    const vec value = o.scale * (o.from->values[q] + o.offset);
    const vec change = with_changes ? o.scale * o.from->changes[q] : value - o.rest;
    return (number){.value = value, .change = change, .rest = o.rest};
}

// Each rule gets the result at rest. Where its formula for the change is not `safe`, the plain difference is.
INLINE number result(vec value, real rest, vec_bits safe, vec change) {
    return (number){.value = value, .change = blend(safe, change, value - rest)};
}

// Of the two ways to split a b - a0 b0, one has no term that is larger than both products.
INLINE number number_product(number a, number b) {
    const vec_bits shrinks = WHERE(vec_abs(b.value) <= vec_abs(broadcast(b.rest)));
    const vec change =
        a.change * blend(shrinks, b.value, broadcast(b.rest)) + b.change * blend(shrinks, broadcast(a.rest), a.value);
    return (number){.value = a.value * b.value, .change = change};
}

// A gate is often just shut at rest, as for a fibre that bears only tension, and then the change tells which way it
// goes. Behind a shut gate b need have no value at rest, and so no change.
INLINE number number_gate(number a, number b, real rest, const bool with_changes) {
    const vec_bits shut = WHERE((with_changes ? a.rest + a.change : a.value) <= 0);
    const vec change = (b.rest - rest) + b.change;
    const vec_bits safe = where_finite(change);
    const vec open = with_changes ? blend(safe, rest + change, b.value) : b.value;
    return result(blend(shut, broadcast(0), open), rest, safe & ~shut, change);
}

// Beyond a pole, as seen from rest, an energy has no value.
INLINE number number_reciprocal(number a, real rest) {
    const vec value = blend(WHERE(a.value * rest < 0), broadcast(NAN), 1 / a.value);
    return (number){.value = value, .change = -a.change * rest * value};
}

INLINE number number_sqrt(number a, real rest) {
    const vec value = vec_sqrt(a.value);
    return result(value, rest, WHERE(value + rest > 0), a.change / (value + rest));
}

INLINE number number_exp(number a, real rest) {
    return result(vec_exp(a.value), rest, WHERE(vec_abs(a.change) < 1), rest * vec_expm1(a.change));
}

INLINE number number_log(number a, real rest) {
    const vec relative = a.change / a.rest;
    return result(vec_log(a.value), rest, WHERE(vec_abs(relative) < (real)0.5), vec_log1p(relative));
}

// A value is off by a few roundings of 1, whereas a change keeps its digits. Without the changes, the root is therefore
// held well above that round-off. An argument that is negative by more than round-off has no root.
INLINE number number_strain_root(number a, real rest, const bool with_changes) {
    const real least = SB_BITS == 64 ? SB_ROOT_SHIFT : 0x1p-17;
    const vec x = with_changes ? a.change : a.value;
    const vec positive = blend(WHERE(x < 0), blend(WHERE(x < -1024 * least), broadcast(NAN), broadcast(0)), x);
    const vec value = vec_sqrt(positive + least);
    return (number){.value = value, .change = positive / (value + rest)};
}

// The root b would magnify the round-off in the value of a, so a is taken from its change.
INLINE number number_small_quotient(number a, number b, real rest, const bool with_changes) {
    const vec value = (with_changes ? a.rest + a.change : a.value) / b.value;
    return (number){.value = value, .change = value - rest};
}

INLINE number operate(const sb_operation operation, number a, number b, real rest, const bool with_changes) {
    switch (operation) {
    case SB_SUM:
        return (number){.value = a.value + b.value, .change = a.change + b.change};
    case SB_PRODUCT:
        return number_product(a, b);
    case SB_GATE:
        return number_gate(a, b, rest, with_changes);
    case SB_RECIPROCAL:
        return number_reciprocal(a, rest);
    case SB_SQRT:
        return number_sqrt(a, rest);
    case SB_EXP:
        return number_exp(a, rest);
    case SB_STRAIN_ROOT:
        return number_strain_root(a, rest, with_changes);
    case SB_SMALL_QUOTIENT:
        return number_small_quotient(a, b, rest, with_changes);
    default:
        return number_log(a, rest);
    }
}

INLINE void execute(const sb_operation operation, const sb_instruction *instruction, const bool with_changes, int n,
                    tape_register registers[]) {
    const operand a = decode(registers, &instruction->a);
    const operand b = decode(registers, &instruction->b);
    const real rest = (real)instruction->rest;
    tape_register *target = &registers[instruction->target];
    for (int q = 0; q < n; q++) {
        const number out = operate(operation, fetch(a, q, with_changes), fetch(b, q, with_changes), rest, with_changes);
        target->values[q] = out.value;
        if (with_changes)
            target->changes[q] = out.change;
    }
}

INLINE void tape_set_input(tape_register registers[], int input, int q, vec value, const bool with_changes) {
    registers[input].values[q] = value;
    if (with_changes)
        registers[input].changes[q] = value;
}

// On the first n points of the registers, whose inputs are set. Each operation gets a loop of its own.
INLINE void tape_run(const sb_tape *tape, const bool with_changes, int n, tape_register registers[]) {
    for (int i = 0; i < tape->n_instructions; i++) {
        const sb_instruction *instruction = &tape->instructions[i];
        switch (instruction->operation) {
#define CASE(operation)                                                                                                \
    case operation:                                                                                                    \
        execute(operation, instruction, with_changes, n, registers);                                                   \
        break;
            CASE(SB_SUM)
            CASE(SB_PRODUCT)
            CASE(SB_GATE)
            CASE(SB_RECIPROCAL)
            CASE(SB_SQRT)
            CASE(SB_EXP)
            CASE(SB_LOG)
            CASE(SB_STRAIN_ROOT)
            CASE(SB_SMALL_QUOTIENT)
#undef CASE
        }
    }
}

// For each point. An operand takes two flops for its value, and one for its change.
INLINE int tape_flops(const sb_tape *tape, bool with_changes) {
    enum { EXP_FLOPS = 2 * EXP_TERMS + 8, LOG_FLOPS = LOG1P_FLOPS + 2 };
    static const struct {
        int value, change;
    } flops[] = {
        [SB_SUM] = {.value = 5, .change = 3},
        [SB_PRODUCT] = {.value = 5, .change = 5},
        [SB_GATE] = {.value = 4, .change = 6},
        [SB_RECIPROCAL] = {.value = 4, .change = 3},
        [SB_SQRT] = {.value = 3, .change = 4},
        [SB_EXP] = {.value = 2 + EXP_FLOPS, .change = 4 + EXP_FLOPS},
        [SB_LOG] = {.value = 2 + LOG_FLOPS, .change = 3 + LOG1P_FLOPS},
        [SB_STRAIN_ROOT] = {.value = 4, .change = 2},
        [SB_SMALL_QUOTIENT] = {.value = 5, .change = 2},
    };
    int sum = 0;
    for (int i = 0; i < tape->n_instructions; i++) {
        const sb_operation operation = tape->instructions[i].operation;
        sum += flops[operation].value + (with_changes ? flops[operation].change : 0);
    }
    return sum;
}
