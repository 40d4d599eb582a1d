#include "solver/problem/formulas/energy.h"

#include "base/memory.h"

const char *const sb_invariant_names[SB_INVARIANTS] = {"J", "I1", "I2", "I4", "I6"};

sb_term sb_invariant_term(sb_graph *graph, sb_invariant invariant, int dim) {
    const sb_term j = sb_term_input(SB_INPUT_J, 1);
    if (invariant == SB_LOG_J)
        return j;
    if (invariant == SB_I2 && dim == 2)
        return sb_term_sum(graph, sb_term_product(graph, j, j), sb_term_input(SB_I1, 2));
    return sb_term_input(invariant, invariant < SB_I4 ? 3 : 1);
}

// A tape's results: the energy, then the first derivatives, then the second.
enum { FIRST = 1, SECOND = FIRST + SB_INVARIANTS, RESULTS = SECOND + SB_PAIRS };

// For each node, the last node that reads it; n_nodes for a result, and 0 if no result needs it.
static int *find_last_readers(const sb_graph *graph, const sb_term *results, int n_results) {
    int *last = sb_alloc(graph->n_nodes, sizeof *last);
    for (int r = 0; r < n_results; r++)
        last[results[r].node] = graph->n_nodes;
    for (int n = graph->n_nodes - 1; n >= SB_INPUTS; n--) {
        if (!last[n])
            continue;
        const sb_node *node = &graph->nodes[n];
        last[node->a.node] = SB_MAX(last[node->a.node], n);
        last[node->b.node] = SB_MAX(last[node->b.node], n);
    }
    return last;
}

static sb_operand make_operand(const sb_graph *graph, const int *registers, sb_term term) {
    return (sb_operand){
        .index = registers[term.node],
        .scale = term.scale,
        .offset = term.offset,
        .rest = sb_term_rest(graph, term),
    };
}

// The nodes that the results need, in the graph's order. Each takes the first register whose value nothing will read.
static bool record(const sb_graph *graph, const sb_term *results, int n_results, sb_tape *tape) {
    int *last = find_last_readers(graph, results, n_results);
    int *registers = sb_alloc(graph->n_nodes, sizeof *registers); // [node]
    int busy_until[SB_MAX_REGISTERS] = {0};
    for (int input = 0; input < SB_INPUTS; input++)
        registers[input] = input;
    tape->n_registers = SB_INPUTS;
    for (int n = SB_INPUTS; n < graph->n_nodes && tape->n_registers < SB_MAX_REGISTERS; n++) {
        if (!last[n])
            continue;
        int target = SB_INPUTS;
        while (busy_until[target] > n)
            target++;
        busy_until[target] = last[n];
        registers[n] = target;
        tape->n_registers = SB_MAX(tape->n_registers, target + 1);
        const sb_node *node = &graph->nodes[n];
        const sb_instruction instruction = {
            .operation = node->operation,
            .target = target,
            .a = make_operand(graph, registers, node->a),
            .b = make_operand(graph, registers, node->b),
            .rest = node->rest,
        };
        SB_APPEND(tape->instructions, tape->n_instructions, instruction);
    }
    tape->energy = make_operand(graph, registers, results[0]);
    for (int r = FIRST; r < n_results; r++) {
        sb_operand *place = r < SECOND ? &tape->first[r - FIRST] : &tape->second[r - SECOND];
        *place = make_operand(graph, registers, results[r]);
    }
    free(last);
    free(registers);
    return tape->n_registers < SB_MAX_REGISTERS;
}

sb_energy *sb_energy_compile(sb_graph *graph, sb_term psi) {
    sb_energy *energy = sb_alloc(1, sizeof *energy);
    *energy = (sb_energy){
        .invariants = SB_I1 + 1,
        .has_roots = sb_term_has_roots(graph, psi),
        .in_theta = energy,
        .in_j = &sb_no_energy,
    };
    sb_term results[RESULTS] = {psi};
    for (int a = 0; a < SB_INVARIANTS; a++) {
        results[FIRST + a] = sb_term_derivative(graph, psi, a);
        if (sb_term_invariants(graph, psi) >> a & 1)
            energy->invariants = SB_MAX(energy->invariants, a + 1);
    }
    for (int a = 0; a < SB_INVARIANTS; a++)
        for (int b = 0; b <= a; b++)
            results[SECOND + sb_pair(a, b)] = sb_term_derivative(graph, results[FIRST + a], b);
    if (graph->full || !record(graph, results, SECOND, &energy->stress) ||
        !record(graph, results, RESULTS, &energy->tangent)) {
        sb_energy_destroy(energy);
        return NULL;
    }
    // The values at rest stand in at points without a value, where the huge terms of a root would not cancel.
    for (int a = 0; a < SB_INVARIANTS; a++)
        for (int b = 0; b <= a; b++)
            energy->tangent.second[sb_pair(a, b)].rest =
                sb_term_rest(graph, sb_term_partial(graph, results[FIRST + a], b));
    return energy;
}

void sb_energy_destroy(const sb_energy *energy) {
    if (!energy)
        return;
    const sb_energy *const terms[] = {energy->in_theta, energy->in_j};
    for (int t = 0; t < SB_LENGTH(terms); t++)
        if (terms[t] != energy && terms[t] != &sb_no_energy)
            sb_energy_destroy(terms[t]);
    free(energy->stress.instructions);
    free(energy->tangent.instructions);
    free((void *)energy);
}
