#include "solver/space/profile.h"

#include "base/clock.h"

#define PHASE_NAME(id, name) name,

const char *sb_phase_name(sb_phase phase) {
    return (const char *const[]){SB_PHASES(PHASE_NAME)}[phase];
}

void sb_tally_add(sb_tally *sum, sb_tally work) {
    sum->flops += work.flops;
    sum->float_flops += work.float_flops;
    sum->bytes += work.bytes;
    sum->stored += work.stored;
    sum->working_set = SB_MAX(sum->working_set, work.working_set);
}

static void book(sb_profile *profile, const char *next) {
    const double now = sb_now();
    const char *current = profile->running ? sb_phase_name(profile->phase) : NULL;
    if (profile->running)
        profile->seconds[profile->level][profile->phase] += now - profile->since;
    profile->since = now;
    if (profile->announce && current != next)
        profile->announce(current, next);
}

void sb_profile_enter(sb_profile *profile, sb_phase phase, int level) {
    if (!profile)
        return;
    book(profile, sb_phase_name(phase));
    profile->running = true;
    profile->phase = phase;
    profile->level = level;
}

void sb_profile_stop(sb_profile *profile) {
    if (!profile)
        return;
    book(profile, NULL);
    profile->running = false;
}

void sb_profile_count(sb_profile *profile, sb_tally work) {
    if (profile && profile->running)
        sb_tally_add(&profile->work[profile->level][profile->phase], work);
}

void sb_profile_move_to_halo(sb_profile *profile, sb_exchange_cost cost) {
    if (!profile || !profile->running)
        return;
    profile->seconds[profile->level][profile->phase] -= cost.seconds;
    profile->seconds[profile->level][SB_PHASE_HALO] += cost.seconds;
    sb_tally_add(&profile->work[profile->level][SB_PHASE_HALO], cost.work);
}

sb_tally sb_profile_total_work(const sb_profile *profile) {
    sb_tally total = {0};
    for (int level = 0; level < SB_MAX_LEVELS; level++)
        for (sb_phase phase = 0; phase < SB_PHASE_COUNT; phase++)
            sb_tally_add(&total, profile->work[level][phase]);
    return total;
}
