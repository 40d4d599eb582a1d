// Exchange between owned nodes and their ghosts. Threads are treated as ranks are: each has ghosts of its own for the
// nodes that it touches but does not own, so no two threads ever write to the same place.
//
//     thread 0 owns a, b, c       a --- b --- c
//                                             |  update ghosts:  c' = c
//                                             |  add to owners:  c += c'
//     thread 1 owns d, e                      c'--- d --- e
//
// A value travels through one slot of a buffer: by a message if the threads are on two ranks, and else in place.
#pragma once

#include "base/team.h"
#include "kernels/simd/lanes.h"
#include "solver/space/profile.h"

typedef struct sb_halo sb_halo;

// What a thread asks of a node's owner.
typedef struct {
    sb_count key;
    int owner;  // a rank, which may be this one
    int thread; // that asks
    sb_index node;
} sb_ghost;

// The owner's answer: which of its threads has the node, and where.
typedef void sb_halo_locator(void *context, sb_count key, int *thread, sb_index *node);

// Collective.
sb_halo *sb_halo_create(const sb_team *team, int dim, const sb_ghost *ghosts, sb_index n_ghosts,
                        sb_halo_locator *locate, void *context);
void sb_halo_destroy(sb_halo *halo);

// Replaces a thread's nodes, both owned and ghost, by new_index[node].
void sb_halo_renumber(sb_halo *halo, int thread, const sb_index *new_index);

// All threads of a parallel region call these, for at most one update of the ghosts followed by one sum into the
// owners. Work that needs neither may go between a begin and its end.
void sb_halo_update_ghosts_begin(sb_halo *halo, sb_precision precision, const void *vector);
void sb_halo_update_ghosts_end(sb_halo *halo, sb_precision precision, void *vector);
void sb_halo_add_to_owners_begin(sb_halo *halo, sb_precision precision, const void *vector);
void sb_halo_add_to_owners_end(sb_halo *halo, sb_precision precision, void *vector);

// After that region: waits until the messages have left. Returns the time that thread 0 spent in the
// exchanges, and the work of all threads.
sb_exchange_cost sb_halo_complete(sb_halo *halo);
