// Names the plug-in if its code crashes or calls exit, and ends the run with SB_EXIT_INPUT. The run cannot go on, since
// the plug-in may have damaged any memory, and later figures could not be trusted.
#pragma once

// Collective over this rank's threads. Call it once, before any plug-in is loaded.
void sb_crash_install_handlers(void);

// Between these, a crash on any thread is blamed on the plug-in's file, with the `activity`, as in "apply". Both texts
// must last until sb_crash_leave. Call them outside parallel regions.
void sb_crash_enter(const char *file, const char *activity);
void sb_crash_leave(void);
