// Preloaded in place of LIKWID's marker library. Appends "thread call region" to the file $MARKER_LOG.<process id>.
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int record(const char *call, const char *region) {
    char path[4096];
    snprintf(path, sizeof path, "%s.%d", getenv("MARKER_LOG"), getpid());
    const int file = open(path, O_WRONLY | O_CREAT | O_APPEND, 0666);
    dprintf(file, "%s %s %s\n", gettid() == getpid() ? "main" : "worker", call, region);
    return close(file);
}

void likwid_markerInit(void) {
    record("init", "-");
}
void likwid_markerThreadInit(void) {
    record("thread-init", "-");
}
void likwid_markerClose(void) {
    record("close", "-");
}
int likwid_markerRegisterRegion(const char *region) {
    return record("register", region);
}
int likwid_markerStartRegion(const char *region) {
    return record("start", region);
}
int likwid_markerStopRegion(const char *region) {
    return record("stop", region);
}
