#include "harness/trace/listing.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "harness/process.h"

sb_instruction_set sb_instruction_set_x86(const char *objdump) {
    return (sb_instruction_set){
        .objdump = objdump, .machine = "i386:x86-64", .options = "intel", .longest = 15, .count = sb_instruction_x86};
}

sb_instruction_set sb_instruction_set_arm(const char *objdump, int scalable_bytes) {
    return (sb_instruction_set){.objdump = objdump,
                                .machine = "aarch64",
                                .options = "no-notes",
                                .longest = 4,
                                .scalable_bytes = scalable_bytes,
                                .count = sb_instruction_arm};
}

// Writes each run of neighbouring instructions, and gives each visit's offset in the file. A run may end within an
// x86 instruction. The one-byte NOPs after it bring the disassembler back into step.
static bool write_code(int file, const sb_visits *visits, int longest, size_t *offsets) {
    char nops[16];
    memset(nops, 0x90, sizeof nops);
    size_t size = 0;
    for (int first = 0, last = 0; first < visits->count; first = ++last) {
        const uintptr_t begin = visits->items[first].address;
        while (last + 1 < visits->count && visits->items[last + 1].address <= visits->items[last].address + longest)
            last++;
        for (int v = first; v <= last; v++)
            offsets[v] = size + (visits->items[v].address - begin);
        // The write is shorter if the last instruction ends a mapping.
        const ssize_t written = write(file, (const void *)begin, visits->items[last].address - begin + longest);
        if (written < 0 || write(file, nops, sizeof nops) != sizeof nops)
            return false;
        size += written + sizeof nops;
    }
    return true;
}

static bool run_objdump(int file, const sb_instruction_set *set, char **output, sb_error *error) {
    char *path = sb_format("/proc/%ld/fd/%d", (long)getpid(), file);
    const char *const command[] = {set->objdump, "-D",         "-z", "-b",         "binary", "--no-show-raw-insn",
                                   "-m",         set->machine, "-M", set->options, path,     NULL};
    const int status = sb_process_run(command, NULL, output);
    free(path);
    if (status == 127)
        return SB_FAIL(error, "%s is missing: on Debian, apt-get install binutils", set->objdump);
    return status == 0 || SB_FAIL(error, "%s failed: %.*s", set->objdump, (int)strcspn(*output, "\n"), *output);
}

static bool is_unknown(const char *instruction) {
    return strstr(instruction, "(bad)") || sb_starts_with(instruction, ".inst") || sb_starts_with(instruction, ".byte");
}

// Picks the visits' lines, which look like "  1a4:\tvaddpd zmm0,zmm1,zmm2".
static bool pick_lines(sb_listing *listing, const size_t *offsets, int count) {
    int found = 0;
    char *rest = listing->text;
    for (const char *line; found < count && (line = sb_next_line(&rest));) {
        char *end;
        if (strtoul(line, &end, 16) != offsets[found] || !sb_starts_with(end, ":\t"))
            continue;
        if (is_unknown(end + 2))
            return false;
        listing->lines[found++] = end + 2;
    }
    return found == count;
}

bool sb_listing_create(const sb_visits *visits, const sb_instruction_set *set, sb_listing *listing, sb_error *error) {
    *listing = (sb_listing){.lines = sb_alloc(visits->count, sizeof *listing->lines)};
    size_t *offsets = sb_alloc(visits->count, sizeof *offsets);
    const int file = memfd_create("code", MFD_CLOEXEC);
    bool ok = (file >= 0 && write_code(file, visits, set->longest, offsets)) ||
              SB_FAIL(error, "cannot copy the code for %s: %s", set->objdump, strerror(errno));
    ok = ok && run_objdump(file, set, &listing->text, error);
    ok = ok && (pick_lines(listing, offsets, visits->count) ||
                SB_FAIL(error, "%s does not know all of this CPU's instructions: a newer one may", set->objdump));
    if (file >= 0)
        close(file);
    free(offsets);
    return ok;
}

void sb_listing_clear(sb_listing *listing) {
    free(listing->lines);
    free(listing->text);
}
