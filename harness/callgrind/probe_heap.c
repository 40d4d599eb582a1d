// A heap whose cost does not depend on its history. The C library's searches its bins, and puts a block at any offset
// within a cache line, so that a longer host name or one more array elsewhere would move a benchmark's counts.
//
// A block's size is a power of two. Each size has a stack of free blocks, and all data begins on a cache line.
#include <errno.h>
#include <malloc.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LINE = 64, ORDERS = 48, ARENA = 64 << 20 };

// It lies right before the data.
typedef struct {
    char *block;
    size_t bytes; // of the data
    int order;    // the block has 2^order bytes
} header;

static atomic_flag locked = ATOMIC_FLAG_INIT;
static char *free_blocks[ORDERS]; // each holds the address of the next
static char *arena;
static size_t arena_left;

static void lock(void) {
    while (atomic_flag_test_and_set(&locked))
        continue;
}

static char *fresh_block(size_t bytes) {
    if (bytes > arena_left) {
        const size_t wanted = bytes > ARENA ? bytes : ARENA;
        char *mapped = mmap(NULL, wanted, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (mapped == MAP_FAILED)
            return NULL;
        arena = mapped;
        arena_left = wanted;
    }
    arena += bytes;
    arena_left -= bytes;
    return arena - bytes;
}

static char *take_block(int order) {
    lock();
    char *block = free_blocks[order];
    if (block)
        free_blocks[order] = *(char **)block;
    else
        block = fresh_block((size_t)1 << order);
    atomic_flag_clear(&locked);
    return block;
}

static header *header_of(void *data) {
    return (header *)data - 1;
}

static void *allocate(size_t alignment, size_t bytes) {
    const size_t most = (size_t)1 << (ORDERS - 2);
    if (alignment < LINE)
        alignment = LINE;
    const int order = 64 - __builtin_clzll(bytes + alignment);
    char *block = bytes < most && alignment < most ? take_block(order) : NULL;
    if (!block) {
        errno = ENOMEM;
        return NULL;
    }
    char *data = block + alignment - (uintptr_t)block % alignment;
    *header_of(data) = (header){.block = block, .bytes = bytes, .order = order};
    return data;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved ones
void free(void *data) {
    if (!data)
        return;
    const header h = *header_of(data);
    lock();
    *(char **)h.block = free_blocks[h.order];
    free_blocks[h.order] = h.block;
    atomic_flag_clear(&locked);
}

void *malloc(size_t bytes) {
    return allocate(LINE, bytes);
}

void *calloc(size_t n, size_t size) {
    void *data = allocate(LINE, size > 0 && n > SIZE_MAX / 2 / size ? SIZE_MAX / 2 : n * size);
    return data ? memset(data, 0, n * size) : NULL;
}

void *realloc(void *data, size_t bytes) {
    if (!data)
        return allocate(LINE, bytes);
    header *h = header_of(data);
    if (bytes <= (size_t)(h->block + ((size_t)1 << h->order) - (char *)data)) {
        h->bytes = bytes;
        return data;
    }
    void *moved = allocate(LINE, bytes);
    if (!moved)
        return NULL;
    memcpy(moved, data, h->bytes);
    free(data);
    return moved;
}

int posix_memalign(void **data, size_t alignment, size_t bytes) {
    *data = allocate(alignment, bytes);
    return *data ? 0 : ENOMEM;
}

void *memalign(size_t alignment, size_t bytes) {
    return allocate(alignment, bytes);
}

void *aligned_alloc(size_t alignment, size_t bytes) {
    return allocate(alignment, bytes);
}

void *valloc(size_t bytes) {
    return allocate(sysconf(_SC_PAGESIZE), bytes);
}

size_t malloc_usable_size(void *data) {
    return data ? header_of(data)->bytes : 0;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
