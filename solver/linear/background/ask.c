#include "solver/linear/background/ask.h"

#include <string.h>

#include "base/memory.h"

// The rank that is to answer a question.
typedef int addressing(const sb_team *team, const void *question);

static int named_rank(const sb_team *team, const void *question) {
    (void)team;
    return *(const int *)question;
}

static int directory_rank(const sb_team *team, const void *question) {
    return (int)((uint32_t) * (const sb_count *)question % (uint32_t)team->ranks);
}

static int directory_thread(const sb_team *team, const void *question) {
    return (int)((uint32_t)(*(const uint64_t *)question >> 32) % (uint32_t)team->threads);
}

static int *offsets_of(const int *counts, int n) {
    int *offsets = sb_alloc(n + 1, sizeof *offsets);
    for (int i = 0; i < n; i++)
        offsets[i + 1] = offsets[i] + counts[i];
    return offsets;
}

static void ask(const sb_team *team, const sb_questions *lists, size_t size, addressing *rank_of, sb_answerer *answer,
                void *context) {
    int *sent = sb_alloc(team->ranks, sizeof *sent);
    int *received = sb_alloc(team->ranks, sizeof *received);
    for (int t = 0; t < team->threads; t++)
        for (sb_index q = 0; q < lists[t].count; q++)
            sent[rank_of(team, (char *)lists[t].items + q * size)]++;
    MPI_Alltoall(sent, 1, MPI_INT, received, 1, MPI_INT, team->comm);
    int *sent_at = offsets_of(sent, team->ranks);
    int *received_at = offsets_of(received, team->ranks);
    const int total = sent_at[team->ranks];

    char *outbox = sb_alloc(total, size);
    char **origins = sb_alloc(total, sizeof *origins);
    int *next = offsets_of(sent, team->ranks);
    for (int t = 0; t < team->threads; t++)
        for (sb_index q = 0; q < lists[t].count; q++) {
            char *question = (char *)lists[t].items + q * size;
            const int at = next[rank_of(team, question)]++;
            origins[at] = question;
            memcpy(outbox + at * size, question, size);
        }

    MPI_Datatype type;
    MPI_Type_contiguous((int)size, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    char *inbox = sb_alloc(received_at[team->ranks], size);
    MPI_Alltoallv(outbox, sent, sent_at, type, inbox, received, received_at, type, team->comm);
    answer(context, inbox, received_at[team->ranks]);
    MPI_Alltoallv(inbox, received, received_at, type, outbox, sent, sent_at, type, team->comm);
    MPI_Type_free(&type);
    for (int at = 0; at < total; at++)
        memcpy(origins[at], outbox + at * size, size);

    free(inbox);
    free(next);
    free(origins);
    free(outbox);
    free(received_at);
    free(sent_at);
    free(received);
    free(sent);
}

void sb_ask_ranks(const sb_team *team, const sb_questions *lists, size_t size, sb_answerer *answer, void *context) {
    ask(team, lists, size, named_rank, answer, context);
}

typedef struct {
    const sb_team *team;
    size_t size;
    sb_answerer *answer;
} directory;

// Sorts the questions by their thread, and lets each thread answer its own.
static void answer_on_threads(void *context, void *questions, sb_index count) {
    const directory *d = context;
    const int threads = d->team->threads;
    int *counts = sb_alloc(threads, sizeof *counts);
    for (sb_index q = 0; q < count; q++)
        counts[directory_thread(d->team, (char *)questions + q * d->size)]++;
    int *next = offsets_of(counts, threads);
    char **sorted = sb_alloc(count, sizeof *sorted);
    for (sb_index q = 0; q < count; q++) {
        char *question = (char *)questions + q * d->size;
        sorted[next[directory_thread(d->team, question)]++] = question;
    }
    SB_EACH_THREAD (t, d->team) {
        char **own = sorted + next[t] - counts[t];
        char *copies = sb_alloc(counts[t], d->size);
        for (int q = 0; q < counts[t]; q++)
            memcpy(copies + q * d->size, own[q], d->size);
        d->answer(NULL, copies, counts[t]);
        for (int q = 0; q < counts[t]; q++)
            memcpy(own[q], copies + q * d->size, d->size);
        free(copies);
    }
    free(sorted);
    free(next);
    free(counts);
}

void sb_ask_directory(const sb_team *team, const sb_questions *lists, size_t size, sb_answerer *answer) {
    ask(team, lists, size, directory_rank, answer_on_threads,
        &(directory){.team = team, .size = size, .answer = answer});
}

void sb_questions_destroy(sb_questions *lists, int threads) {
    for (int t = 0; t < threads; t++)
        free(lists[t].items);
    free(lists);
}
