// Two processes interleaved on one CPU. A shared machine changes speed several times a second, so two times can be
// compared only if they were taken within milliseconds.
#pragma once

// Runs both commands, the first one first, and only ever one at a time: each goes on until it calls sb_interleave_yield
// or ends. A command that never yields runs to its end. The statuses and outputs are those of sb_process_finish.
// `ranks` is how many each command starts.
void sb_interleave_run(const char *const *const commands[2], int ranks, int statuses[2], char *outputs[2]);

// In a process of one thread that sb_interleave_run started, lets the other process run until that one yields.
// Elsewhere it does nothing.
void sb_interleave_yield(void);
