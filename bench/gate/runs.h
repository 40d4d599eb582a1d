// How either measure starts one side's `strainbench bench`, and takes what it leaves.
#pragma once

#include "bench/gate/settings.h"

// A command line. words[count] is NULL.
typedef struct {
    int count;
    char **words;
} sb_words;

void sb_words_add(sb_words *line, const char *format, ...) SB_PRINTF(2);
void sb_words_clear(sb_words *line);

// The words that start that many ranks of the program which follows them.
sb_words sb_gate_launcher(const sb_gate *gate, int ranks);

// Adds `BINARY bench`, with its results in sb_gate_run_folder. `filter` may be NULL.
void sb_gate_add_bench(sb_words *line, const sb_gate *gate, int side, const char *binary, const char *filter);

// Where a side's current run writes. The caller frees it.
char *sb_gate_run_folder(const sb_gate *gate, int side);

// Fills the error from the exit status and the output of a binary that ended badly. Returns false.
bool sb_gate_blame(const char *binary, int status, char *output, sb_error *error);

// The results that a run left in its folder, which is removed. NULL if the run ended badly.
sb_results *sb_gate_take_results(const sb_gate *gate, int side, const char *binary, int status, char *output,
                                 sb_error *error);

// Widens *filter, which may be NULL, by exactly this benchmark.
void sb_filter_add(char **filter, const char *benchmark);

bool sb_gate_save(const sb_gate *gate, json_t *samples[SB_SIDES], sb_error *error);
