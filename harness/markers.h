// LIKWID marker regions, on every thread. Outside `likwid-perfctr -m`, or in a build without LIKWID, they are never
// active, and each call is one test of a flag.
#pragma once

#include "base/index.h"

bool sb_markers_built(void);
bool sb_markers_active(void);

// Call these outside parallel regions: init before the first of them, start_threads once the threads are pinned.
void sb_markers_init(void);
void sb_markers_start_threads(void);
void sb_markers_close(void);

// Names a region that may be entered later, with its n phases. A region whose name begins with that of another must be
// named before that other one is entered.
void sb_markers_expect(const char *name, const char *const *phases, int n);

// Between these two, everything counts towards the region `name`. With `phases`, each phase that is announced counts
// towards a region "name:phase" as well.
void sb_markers_enter(const char *name, bool phases);
void sb_markers_leave(void);

// Ends the phase `from` and begins the phase `to`. Either may be NULL.
void sb_markers_phase(const char *from, const char *to);
