#include "bench/gate/gate.h"

#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "bench/gate/measures.h"

static bool check_counting(const sb_gate *gate, sb_error *error) {
    if (!gate->probe)
        return SB_FAIL(error, "counting needs --probe, the library that `make probe` builds");
    if (!sb_file_exists(gate->probe))
        return SB_FAIL(error, "there is no probe %s: `make probe` builds one", gate->probe);
    return true;
}

bool sb_gate_run(const sb_gate *gate, sb_error *error) {
    const bool times = gate->measure != SB_MEASURE_COUNTS;
    const bool counts = gate->measure != SB_MEASURE_TIME;
    bool ok = !counts || check_counting(gate, error);
    char *pairing = sb_format("%ld-%ld", (long)time(NULL), (long)getpid());
    json_t *samples[SB_SIDES];
    for (int side = 0; side < SB_SIDES; side++) {
        samples[side] = json_pack("{s:{s:s}, s:[]}", "context", "interleaved", pairing, "benchmarks");
        ok = ok && sb_folder_prepare(gate->sides[side].folder, error);
    }
    ok = ok && (!times || sb_gate_time(gate, samples, error));
    ok = ok && (!counts || sb_gate_count(gate, samples, error));
    for (int side = 0; side < SB_SIDES; side++)
        json_decref(samples[side]);
    free(pairing);
    return ok;
}
