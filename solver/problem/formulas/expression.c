// Factors are kept outside the nodes wherever that is possible. Then multiples of one expression share its node, and
// the moduli enter last, so that their units do not strain the range of float.
#include "solver/problem/formulas/expression.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

void sb_graph_init(sb_graph *graph) {
    *graph = (sb_graph){0};
    for (int input = 0; input < SB_INPUTS; input++) {
        sb_node node = {.known = ~0U};
        for (int v = 0; v < SB_VARIABLES; v++)
            node.partials[v] = sb_term_constant(0);
        if (input < SB_INVARIANTS) {
            node.variables = 1U << input;
            node.partials[input] = sb_term_constant(1);
        }
        if (input == SB_INPUT_J) { // dJ / d ln J = J
            node.variables = 1U << SB_LOG_J;
            node.partials[SB_LOG_J] = sb_term_input(SB_INPUT_J, 1);
        }
        SB_APPEND(graph->nodes, graph->n_nodes, node);
    }
}

void sb_graph_clear(sb_graph *graph) {
    free(graph->nodes);
    sb_map_clear(&graph->by_hash);
}

sb_term sb_term_constant(double value) {
    return (sb_term){.node = SB_INPUT_ZERO, .scale = value, .offset = 1};
}

sb_term sb_term_input(int input, double rest) {
    return (sb_term){.node = input, .scale = 1, .offset = rest};
}

bool sb_term_is_constant(sb_term a) {
    return a.node == SB_INPUT_ZERO;
}

double sb_term_rest(const sb_graph *graph, sb_term a) {
    return a.scale * (graph->nodes[a.node].rest + a.offset);
}

unsigned sb_term_invariants(const sb_graph *graph, sb_term a) {
    return graph->nodes[a.node].variables & ((1U << SB_INVARIANTS) - 1);
}

bool sb_term_has_roots(const sb_graph *graph, sb_term a) {
    return graph->nodes[a.node].variables >> SB_INVARIANTS;
}

static bool same(sb_term a, sb_term b) {
    return a.node == b.node && a.scale == b.scale && a.offset == b.offset;
}

static sb_term with_scale(double scale, sb_term a) {
    a.scale = scale;
    return a;
}

// In the undeformed state.
static double operate(sb_operation operation, double a, double b) {
    switch (operation) {
    case SB_SUM:
        return a + b;
    case SB_PRODUCT:
        return a * b;
    case SB_GATE:
        return a <= 0 ? 0 : b;
    case SB_RECIPROCAL:
        return 1 / a;
    case SB_SQRT:
        return sqrt(a);
    case SB_STRAIN_ROOT:
        return sqrt(SB_ROOT_SHIFT);
    case SB_SMALL_QUOTIENT:
        return a / b;
    case SB_EXP:
        return exp(a);
    default:
        return log(a);
    }
}

static uint64_t hash_term(uint64_t hash, sb_term a) {
    const double numbers[2] = {a.scale + 0., a.offset + 0.}; // without a negative zero
    uint64_t bits[2];
    memcpy(bits, numbers, sizeof bits);
    return sb_hash(sb_hash(sb_hash(hash + (uint64_t)a.node) + bits[0]) + bits[1]);
}

// The operation as it stands: a constant, a node that the graph has, or a new one.
static sb_term apply(sb_graph *graph, sb_operation operation, sb_term a, sb_term b) {
    const double rest = operate(operation, sb_term_rest(graph, a), sb_term_rest(graph, b));
    graph->full |= graph->n_nodes == SB_MAX_NODES;
    if ((sb_term_is_constant(a) && sb_term_is_constant(b)) || graph->full)
        return sb_term_constant(rest);
    const uint64_t hash = hash_term(hash_term(sb_hash(operation), a), b);
    const int index = sb_map_insert(&graph->by_hash, (sb_count)(hash >> 1), graph->n_nodes);
    if (index < graph->n_nodes) {
        const sb_node *twin = &graph->nodes[index];
        if (twin->operation == operation && same(twin->a, a) && same(twin->b, b))
            return (sb_term){.node = index, .scale = 1};
    }
    const sb_node node = {
        .operation = operation,
        .a = a,
        .b = b,
        .rest = rest,
        .variables = graph->nodes[a.node].variables | graph->nodes[b.node].variables,
    };
    SB_APPEND(graph->nodes, graph->n_nodes, node);
    return (sb_term){.node = graph->n_nodes - 1, .scale = 1};
}

static sb_term apply_to_one(sb_graph *graph, sb_operation operation, sb_term a) {
    return apply(graph, operation, a, sb_term_constant(0));
}

// Whether a is a multiple of a node with that operation.
static bool is_multiple_of(const sb_graph *graph, sb_operation operation, sb_term a) {
    return a.node >= SB_INPUTS && a.offset == 0 && graph->nodes[a.node].operation == operation;
}

sb_term sb_term_scale(double factor, sb_term a) {
    return factor * a.scale == 0 ? sb_term_constant(0) : with_scale(factor * a.scale, a);
}

sb_term sb_term_sum(sb_graph *graph, sb_term a, sb_term b) {
    if (sb_term_is_constant(a) && sb_term_is_constant(b))
        return sb_term_constant(a.scale + b.scale);
    if (sb_term_is_constant(a))
        return sb_term_sum(graph, b, a);
    if (sb_term_is_constant(b)) {
        a.offset += b.scale / a.scale;
        return a;
    }
    if (a.node == b.node) {
        const double scale = a.scale + b.scale;
        const double constant = a.scale * a.offset + b.scale * b.offset;
        if (scale == 0)
            return sb_term_constant(constant);
        return (sb_term){.node = a.node, .scale = scale, .offset = a.offset == b.offset ? a.offset : constant / scale};
    }
    if (a.node > b.node)
        return sb_term_sum(graph, b, a);
    const double factor = fabs(a.scale) >= fabs(b.scale) ? a.scale : b.scale;
    return sb_term_scale(factor,
                         apply(graph, SB_SUM, with_scale(a.scale / factor, a), with_scale(b.scale / factor, b)));
}

// b where the condition is positive, and else 0.
static sb_term gate(sb_graph *graph, sb_term condition, sb_term b) {
    if (sb_term_is_constant(condition))
        return condition.scale <= 0 ? sb_term_constant(0) : b;
    condition.scale = copysign(1, condition.scale);
    if (b.scale == 0 || (is_multiple_of(graph, SB_GATE, b) && same(graph->nodes[b.node].a, condition)))
        return b;
    return sb_term_scale(b.scale, apply(graph, SB_GATE, condition, with_scale(1, b)));
}

// A gate moves outside a product. Then the derivative of max(x, 0)^2.5 is zero where x < 0, and not zero times
// infinity.
sb_term sb_term_product(sb_graph *graph, sb_term a, sb_term b) {
    if (sb_term_is_constant(a))
        return sb_term_scale(a.scale, b);
    if (sb_term_is_constant(b))
        return sb_term_scale(b.scale, a);
    if (is_multiple_of(graph, SB_GATE, a)) {
        const sb_node node = graph->nodes[a.node];
        return gate(graph, node.a, sb_term_product(graph, sb_term_scale(a.scale, node.b), b));
    }
    if (is_multiple_of(graph, SB_GATE, b))
        return sb_term_product(graph, b, a);
    const bool in_order = a.node != b.node ? a.node < b.node : a.offset <= b.offset;
    const sb_term first = with_scale(1, in_order ? a : b);
    const sb_term second = with_scale(1, in_order ? b : a);
    return sb_term_scale(a.scale * b.scale, apply(graph, SB_PRODUCT, first, second));
}

sb_term sb_term_reciprocal(sb_graph *graph, sb_term a) {
    if (is_multiple_of(graph, SB_EXP, a))
        return sb_term_scale(1 / a.scale, sb_term_exp(graph, sb_term_scale(-1, graph->nodes[a.node].a)));
    return sb_term_scale(1 / a.scale, apply_to_one(graph, SB_RECIPROCAL, with_scale(1, a)));
}

// The sum of the sizes of the constants that cancel in a at rest.
static double size_of_offsets(const sb_graph *graph, sb_term a, int depth) {
    const sb_node *node = &graph->nodes[a.node];
    double size = fabs(a.offset);
    if (a.node >= SB_INPUTS && node->operation == SB_SUM && depth > 0)
        size += size_of_offsets(graph, node->a, depth - 1) + size_of_offsets(graph, node->b, depth - 1);
    return fabs(a.scale) * size;
}

// Whether a is zero at rest and gives no stress there, apart from round-off. For max(x, 0) that is asked of x.
static bool vanishes_to_second_order(sb_graph *graph, sb_term a) {
    enum { SUMMANDS = 8 };
    if (is_multiple_of(graph, SB_GATE, a))
        return vanishes_to_second_order(graph, graph->nodes[a.node].b);
    a = with_scale(1, a);
    if (sb_term_is_constant(a) || !(fabs(sb_term_rest(graph, a)) <= 1e-15 * size_of_offsets(graph, a, SUMMANDS)))
        return false;
    double pressure = 0;
    double along_fibres = 0;
    double size = 0;
    for (int by = 0; by < SB_INVARIANTS; by++) {
        const double slope = sb_term_rest(graph, sb_term_derivative(graph, a, by));
        pressure += sb_isotropic_at_rest(by) * slope;
        along_fibres += by >= SB_I4 ? fabs(slope) : 0;
        size += fabs(slope);
    }
    return isfinite(size) && fabs(pressure) + along_fibres <= 1e-12 * size;
}

// Multiples of one expression share their root.
static sb_term strain_root(sb_graph *graph, sb_term a) {
    const int n_nodes = graph->n_nodes;
    const sb_term root = apply_to_one(graph, SB_STRAIN_ROOT, with_scale(copysign(1, a.scale), a));
    if (graph->n_nodes > n_nodes) {
        const int variable = SB_INVARIANTS + graph->n_roots;
        sb_node *node = &graph->nodes[root.node];
        node->variables |= 1U << variable;
        node->known = ~0U;
        for (int v = 0; v < SB_VARIABLES; v++)
            node->partials[v] = sb_term_constant(v == variable);
        graph->roots[graph->n_roots++] = root.node;
    }
    return sb_term_scale(sqrt(fabs(a.scale)), root);
}

static bool takes_strain_root(sb_graph *graph, sb_term a) {
    return graph->n_roots < SB_MAX_ROOTS && vanishes_to_second_order(graph, a);
}

sb_term sb_term_sqrt(sb_graph *graph, sb_term a) {
    return takes_strain_root(graph, a) ? strain_root(graph, a) : apply_to_one(graph, SB_SQRT, a);
}

static sb_term small_quotient(sb_graph *graph, sb_term a, sb_term root) {
    if (sb_term_is_constant(a))
        return sb_term_scale(a.scale, sb_term_reciprocal(graph, root));
    return sb_term_scale(a.scale, apply(graph, SB_SMALL_QUOTIENT, with_scale(1, a), root));
}

sb_term sb_term_exp(sb_graph *graph, sb_term a) {
    return apply_to_one(graph, SB_EXP, a);
}

sb_term sb_term_log(sb_graph *graph, sb_term a) {
    if (a.scale > 0 && a.node == SB_INPUT_J && a.offset == 1)
        return sb_term_input(SB_LOG_J, log(a.scale));
    if (a.scale > 0 && is_multiple_of(graph, SB_EXP, a))
        return sb_term_sum(graph, graph->nodes[a.node].a, sb_term_constant(log(a.scale)));
    return apply_to_one(graph, SB_LOG, a);
}

static sb_term whole_power(sb_graph *graph, sb_term base, int exponent) {
    if (exponent < 0)
        return whole_power(graph, sb_term_reciprocal(graph, base), -exponent);
    if (exponent == 0)
        return sb_term_constant(1);
    const sb_term half = whole_power(graph, base, exponent / 2);
    const sb_term square = sb_term_product(graph, half, half);
    return exponent % 2 ? sb_term_product(graph, square, base) : square;
}

// A whole exponent takes a base of either sign.
sb_term sb_term_power(sb_graph *graph, sb_term base, sb_term exponent) {
    if (sb_term_is_constant(exponent)) {
        const double n = exponent.scale;
        if (sb_term_is_constant(base))
            return sb_term_constant(pow(base.scale, n));
        if (n == floor(n) && fabs(n) < 1e6)
            return whole_power(graph, base, (int)n);
        if (n == 0.5)
            return sb_term_sqrt(graph, base);
    }
    if (takes_strain_root(graph, base))
        return sb_term_power(graph, strain_root(graph, base), sb_term_scale(2, exponent));
    return sb_term_exp(graph, sb_term_product(graph, exponent, sb_term_log(graph, base)));
}

sb_term sb_term_max(sb_graph *graph, sb_term a, sb_term b) {
    if (sb_term_is_constant(a))
        return sb_term_is_constant(b) ? sb_term_constant(fmax(a.scale, b.scale)) : sb_term_max(graph, b, a);
    const sb_term excess = sb_term_sum(graph, a, sb_term_scale(-1, b));
    return sb_term_sum(graph, b, gate(graph, excess, excess));
}

// The chain rule. The node is a copy, since the graph's array moves as it grows.
static sb_term differentiate(sb_graph *graph, sb_node node, sb_term self, int by) {
    const sb_term db = sb_term_partial(graph, node.b, by);
    if (node.operation == SB_GATE)
        return gate(graph, node.a, db);
    const sb_term da = sb_term_partial(graph, node.a, by);
    switch (node.operation) {
    case SB_SUM:
        return sb_term_sum(graph, da, db);
    case SB_PRODUCT: {
        const sb_term left = sb_term_product(graph, da, node.b);
        return sb_term_sum(graph, left, sb_term_product(graph, node.a, db));
    }
    case SB_RECIPROCAL:
        return sb_term_product(graph, sb_term_scale(-1, sb_term_product(graph, self, self)), da);
    case SB_SQRT:
        return sb_term_product(graph, sb_term_scale(0.5, sb_term_reciprocal(graph, self)), da);
    case SB_SMALL_QUOTIENT:
        return small_quotient(graph, sb_term_sum(graph, da, sb_term_scale(-1, sb_term_product(graph, self, db))),
                              node.b);
    case SB_EXP:
        return sb_term_product(graph, self, da);
    default:
        return sb_term_product(graph, sb_term_reciprocal(graph, node.a), da);
    }
}

sb_term sb_term_partial(sb_graph *graph, sb_term a, int variable) {
    const unsigned bit = 1U << variable;
    if (!(graph->nodes[a.node].variables & bit))
        return sb_term_constant(0);
    if (!(graph->nodes[a.node].known & bit)) {
        const sb_term self = {.node = a.node, .scale = 1};
        const sb_term partial = differentiate(graph, graph->nodes[a.node], self, variable);
        graph->nodes[a.node].partials[variable] = partial;
        graph->nodes[a.node].known |= bit;
    }
    return sb_term_scale(a.scale, graph->nodes[a.node].partials[variable]);
}

sb_term sb_term_derivative(sb_graph *graph, sb_term a, sb_invariant by) {
    sb_term sum = sb_term_partial(graph, a, by);
    for (int r = 0; r < graph->n_roots; r++) {
        const sb_term by_root = sb_term_partial(graph, a, SB_INVARIANTS + r);
        if (by_root.scale == 0)
            continue;
        const sb_term root = {.node = graph->roots[r], .scale = 1};
        const sb_term by_square = sb_term_scale(0.5, small_quotient(graph, by_root, root));
        const sb_term inner = sb_term_derivative(graph, graph->nodes[root.node].a, by);
        sum = sb_term_sum(graph, sum, sb_term_product(graph, by_square, inner));
    }
    return sum;
}
