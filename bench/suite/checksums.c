#include "bench/suite/checksums.h"

#include <inttypes.h>
#include <link.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/world.h"

// Fowler, Noll and Vo's FNV-1a.
static const uint64_t FNV_OFFSET = UINT64_C(0xcbf29ce484222325);

static uint64_t add_byte(uint64_t sum, char byte) {
    return (sum ^ (unsigned char)byte) * UINT64_C(0x100000001b3);
}

static void set_checksum(json_t *context, const char *key, uint64_t sum) {
    json_object_set_new(context, key, json_sprintf("%016" PRIx64, sum));
}

// A note is a header, a name and a content, the last two padded to the segment's alignment.
static void find_build_id(const char *notes, size_t size, sb_count alignment, json_t *context) {
    for (const char *at = notes; at + sizeof(ElfW(Nhdr)) <= notes + size;) {
        const ElfW(Nhdr) *header = (const void *)at;
        const char *content = at + sb_round_up((sb_count)sizeof *header + header->n_namesz, alignment);
        if (header->n_type == NT_GNU_BUILD_ID && strcmp((const char *)(header + 1), ELF_NOTE_GNU) == 0) {
            uint64_t sum = FNV_OFFSET;
            for (size_t i = 0; i < header->n_descsz; i++)
                sum = add_byte(sum, content[i]);
            set_checksum(context, "build_id", sum);
        }
        at = content + sb_round_up(header->n_descsz, alignment);
    }
}

// The first object that the loader lists is the program.
static int visit_program(struct dl_phdr_info *program, size_t size, void *context) {
    (void)size;
    for (int s = 0; s < program->dlpi_phnum; s++) {
        const ElfW(Phdr) *segment = &program->dlpi_phdr[s];
        // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers
        const char *start = (const char *)(program->dlpi_addr + segment->p_vaddr);
        if (segment->p_type == PT_NOTE)
            find_build_id(start, segment->p_memsz, segment->p_align == 8 ? 8 : 4, context);
    }
    return 1;
}

void sb_checksum_program(json_t *context) {
    dl_iterate_phdr(visit_program, context);
}

// Leaves out the encoding and the form of the line ends, which an editor may change. False for a pipe, which cannot be
// read a second time.
static bool add_file(uint64_t *sum, const char *path) {
    struct stat status;
    sb_bytes bytes;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || !sb_file_read_decoded(path, &bytes, &(sb_error){{0}}))
        return false;
    while (bytes.size > 0 && (bytes.data[bytes.size - 1] == '\n' || bytes.data[bytes.size - 1] == '\r'))
        bytes.size--;
    for (size_t i = 0; i < bytes.size; i++)
        if (bytes.data[i] != '\r' || bytes.data[i + 1] != '\n')
            *sum = add_byte(*sum, bytes.data[i]);
    free(bytes.data);
    return true;
}

void sb_checksum_problem(json_t *context, const sb_problem *problem) {
    if (sb_rank() > 0)
        return;
    uint64_t sum = FNV_OFFSET;
    if (add_file(&sum, problem->source))
        set_checksum(context, "problem_checksum", sum);
    if (!problem->mesh_file)
        return;
    sum = FNV_OFFSET;
    char *mesh = sb_path_beside(problem->source, problem->mesh_file);
    bool ok = add_file(&sum, mesh);
    for (int i = 0; ok && i < problem->mesh->n_included; i++)
        ok = add_file(&sum, problem->mesh->included[i]);
    if (ok)
        set_checksum(context, "mesh_checksum", sum);
    free(mesh);
}
