// Questions that other ranks answer, for the set-up of the background levels. A question is a record of fixed size, and
// its answer is written into it.
#pragma once

#include "base/index.h"
#include "base/team.h"

// One thread's questions.
typedef struct {
    void *items;
    sb_index count;
} sb_questions;

// Gets all questions to one rank at once, ordered by the rank and the thread that asked.
typedef void sb_answerer(void *context, void *questions, sb_index count);

// Collective. `lists` has an entry for each thread. Each question begins with an int, the rank that is to answer it.
void sb_ask_ranks(const sb_team *team, const sb_questions *lists, size_t size, sb_answerer *answer, void *context);

// Collective. Each question begins with an sb_count, a hash that names its subject. The subjects are spread evenly over
// all threads of all ranks, and one call of `answer` gets all questions about a subject.
void sb_ask_directory(const sb_team *team, const sb_questions *lists, size_t size, sb_answerer *answer);

// Frees the lists of that many threads, and their array.
void sb_questions_destroy(sb_questions *lists, int threads);

// A hash of two values, of which the first is a hash already.
static inline sb_count sb_hash_pair(sb_count hash, sb_count value) {
    return (sb_count)sb_hash(3 * (uint64_t)hash + sb_hash((uint64_t)value + 1));
}
