// Expressions of a tape's inputs, and their exact derivatives.
//
// They are the nodes of one graph, in which equal operations on equal operands are one node. Every function here folds
// constants and simplifies as it builds, so a derivative holds no term that is zero.
//
// A fractional power of x = I1/J^(2/3) - 3 can be smooth in F although its derivatives by x are infinite at rest,
// because x vanishes there like the square of the strain. Such a power is written in s = sqrt(x), and s counts as a
// variable beside the invariants. The chain rule then reads
//
//     d psi / dI = psi_I + (psi_s / 2 s) dx/dI,
//
// where psi_s / 2 s stays finite. All invariants share that one node, so its round-off never adds up to a pressure.
#pragma once

#include "base/map.h"
#include "kernels/laws/tape.h"

// scale (node + offset), as in an sb_operand. A constant is a multiple of (the input zero + 1).
typedef struct {
    int node;
    double scale, offset;
} sb_term;

// The variables are the invariants, and then such roots.
enum { SB_MAX_ROOTS = 8, SB_VARIABLES = SB_INVARIANTS + SB_MAX_ROOTS };

typedef struct {
    sb_operation operation;
    sb_term a, b;       // b is zero for an operation of one operand
    double rest;        // its value in the undeformed state
    unsigned variables; // a bit for each variable that it depends on
    unsigned known;     // a bit for each of the partial derivatives that has been formed
    sb_term partials[SB_VARIABLES];
} sb_node;

// The first SB_INPUTS nodes are the inputs, and each other node comes after its operands.
enum { SB_MAX_NODES = 50000 };
typedef struct {
    int n_nodes;
    sb_node *nodes;
    sb_map by_hash;
    int n_roots, roots[SB_MAX_ROOTS]; // the nodes with the operation SB_STRAIN_ROOT
    bool full;                        // it would have grown beyond SB_MAX_NODES, and all terms since then are wrong
} sb_graph;

void sb_graph_init(sb_graph *graph);
void sb_graph_clear(sb_graph *graph);

sb_term sb_term_constant(double value);
sb_term sb_term_input(int input, double rest); // the quantity that is `rest` + the input
bool sb_term_is_constant(sb_term a);
double sb_term_rest(const sb_graph *graph, sb_term a);

sb_term sb_term_scale(double factor, sb_term a);
sb_term sb_term_sum(sb_graph *graph, sb_term a, sb_term b);
sb_term sb_term_product(sb_graph *graph, sb_term a, sb_term b);
sb_term sb_term_reciprocal(sb_graph *graph, sb_term a);
sb_term sb_term_power(sb_graph *graph, sb_term base, sb_term exponent);
sb_term sb_term_sqrt(sb_graph *graph, sb_term a);
sb_term sb_term_exp(sb_graph *graph, sb_term a);
sb_term sb_term_log(sb_graph *graph, sb_term a);

// Where a equals b, the maximum has the derivatives of the argument that is constant, or else those of b.
sb_term sb_term_max(sb_graph *graph, sb_term a, sb_term b);

sb_term sb_term_derivative(sb_graph *graph, sb_term a, sb_invariant by);

// The derivative with the roots held fixed. It lacks the terms of the chain rule that grow without bound near rest.
sb_term sb_term_partial(sb_graph *graph, sb_term a, int variable);

// A bit for each invariant that a depends on.
unsigned sb_term_invariants(const sb_graph *graph, sb_term a);
bool sb_term_has_roots(const sb_graph *graph, sb_term a);
