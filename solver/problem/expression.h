// Expressions of a tape's inputs, and their exact derivatives.
//
// They are the nodes of one graph, in which equal operations on equal operands are one node. Every function here folds
// constants and simplifies as it builds, so a derivative holds no term that is zero.
#pragma once

#include "base/map.h"
#include "kernels/laws/tape.h"

// scale (node + offset), as in an sb_operand. A constant is a multiple of (the input zero + 1).
typedef struct {
    int node;
    double scale, offset;
} sb_term;

typedef struct {
    sb_operation operation;
    sb_term a, b;        // b is zero for an operation of one operand
    double rest;         // its value in the undeformed state
    unsigned invariants; // a bit for each that it depends on
    unsigned known;      // and for each of the derivatives that has been formed
    sb_term derivatives[SB_INVARIANTS];
} sb_node;

// The first SB_INPUTS nodes are the inputs, and each other node comes after its operands.
enum { SB_MAX_NODES = 50000 };
typedef struct {
    int n_nodes;
    sb_node *nodes;
    sb_map by_hash;
    bool full; // it would have grown beyond SB_MAX_NODES, and all terms since then are wrong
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

// Where a equals b, its derivatives are those of the one that is constant, or else of b.
sb_term sb_term_max(sb_graph *graph, sb_term a, sb_term b);

sb_term sb_term_derivative(sb_graph *graph, sb_term a, sb_invariant by);
