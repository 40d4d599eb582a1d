// The sockets under a run. All cores of a socket share its memory counters, so each socket must be counted just once.
#pragma once

#include "harness/pinning.h"

typedef struct {
    uint64_t of_rank;          // a bit for each socket of this node that this rank's threads may run on
    int in_use;                // by all ranks, summed over the nodes
    int numa_nodes_per_socket; // AMD's NPS setting, whichever of them the run may use
} sb_sockets;

// Collective.
sb_sockets sb_sockets_find(const sb_binding *binding);

// Collective. Sets "sockets" and "numa_nodes_per_socket".
void sb_sockets_describe(json_t *object, const sb_binding *binding);

// Collective. Chooses ranks so that each socket in use has exactly one of them on it, and says whether this rank is
// one. Returns false if the ranks straddle the sockets so that this fails.
bool sb_sockets_elect(const sb_sockets *sockets, bool *elected);
