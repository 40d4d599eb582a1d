#include "bench/plugin/fence.h"

#include <stdatomic.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/error.h"

enum { LINE = 64, HUGE_PAGE = 2 << 20 };

sb_fenced sb_fenced_try(size_t bytes) {
    if (bytes > SIZE_MAX / 4)
        return (sb_fenced){0};
    // Arrays that are streamed side by side start at different offsets, or they would compete for the same cache sets.
    static atomic_uint arrays_so_far;
    const size_t margin = (size_t)LINE * (1 + 5 * atomic_fetch_add(&arrays_so_far, 1) % 64);
    const size_t page = sysconf(_SC_PAGESIZE);
    const size_t open_bytes = sb_round_up((sb_count)(margin + bytes + LINE), (sb_count)page);
    const size_t alignment = bytes >= HUGE_PAGE ? HUGE_PAGE : page;
    const size_t fence = 16 * page;
    sb_fenced array = {.bytes = bytes, .mapped_bytes = fence + alignment + open_bytes + fence};
    array.mapping = mmap(NULL, array.mapped_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (array.mapping == MAP_FAILED)
        return (sb_fenced){0};
    array.begin = array.mapping + fence + alignment - (uintptr_t)(array.mapping + fence) % alignment;
    array.end = array.begin + open_bytes;
    array.data = array.begin + margin;
    if (mprotect(array.begin, open_bytes, PROT_READ | PROT_WRITE) != 0)
        sb_fenced_destroy(&array);
    else if (bytes >= HUGE_PAGE)
        madvise(array.begin, open_bytes, MADV_HUGEPAGE);
    return array;
}

sb_fenced sb_fenced_create(size_t bytes) {
    const sb_fenced array = sb_fenced_try(bytes);
    if (!array.data)
        sb_abort("out of memory: cannot allocate %.3g bytes", (double)bytes);
    return array;
}

void sb_fenced_destroy(sb_fenced *array) {
    if (array->mapping)
        munmap(array->mapping, array->mapped_bytes);
    *array = (sb_fenced){0};
}

void sb_fenced_set_writable(const sb_fenced *array, bool writable) {
    if (mprotect(array->begin, array->end - array->begin, writable ? PROT_READ | PROT_WRITE : PROT_READ) != 0)
        sb_abort("out of memory: cannot change the protection of %.3g bytes", (double)array->bytes);
}

static bool is_zero(const char *begin, const char *end) {
    while (begin < end && *begin == 0)
        begin++;
    return begin == end;
}

bool sb_fenced_is_intact(const sb_fenced *array) {
    const char *data = array->data;
    return is_zero(array->begin, data) && is_zero(data + array->bytes, array->end);
}
