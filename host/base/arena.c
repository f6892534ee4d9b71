/* The arena allocator: a doubly linked list of heap blocks that are freed together. */
#include "base/arena.h"

#include <limits.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE_THRESHOLD_BYTES = 4 << 20 }; /* A smaller block may not contain a whole huge page. */

/* Each allocation is a block of its own, so that it can grow in place and a sanitizer sees its ends. */
typedef struct cw_block {
    alignas(max_align_t) struct cw_block *older;
    struct cw_block *newer;
} cw_block;

static bool fits(size_t count, size_t size) { return count <= (PTRDIFF_MAX - sizeof(cw_block)) / size; }

static void link_block(cw_arena *arena, cw_block *block) {
    if (block->older)
        block->older->newer = block;
    if (block->newer)
        block->newer->older = block;
    else
        arena->newest = block;
}

/* Filling a large block costs more in page faults than in writes, unless it uses huge pages. */
static void ask_for_large_pages(void *block, size_t size) {
    const size_t page = 4096;
    const size_t skipped = page - (uintptr_t)block % page;
    if (size >= HUGE_PAGE_THRESHOLD_BYTES)
        madvise((char *)block + skipped, (size - skipped) / page * page, MADV_HUGEPAGE);
}

static void *adopt(cw_arena *arena, cw_block *block) {
    if (!block)
        return NULL;
    *block = (cw_block){.older = arena->newest};
    link_block(arena, block);
    return block + 1;
}

void *cw_arena_allocate(cw_arena *arena, size_t count, size_t size) {
    return adopt(arena, fits(count, size) ? calloc(1, sizeof(cw_block) + count * size) : NULL);
}

void *cw_arena_reserve(cw_arena *arena, size_t size) {
    return adopt(arena, fits(size, 1) ? malloc(sizeof(cw_block) + size) : NULL);
}

bool cw_arena_grow(cw_arena *arena, void *array, int *capacity, size_t count, size_t size) {
    const size_t doubled = 2 * (size_t)*capacity + 8;
    const size_t wanted = count > doubled ? count : doubled;
    if (wanted > INT_MAX || !fits(wanted, size))
        return false;
    cw_block *items;
    memcpy(&items, array, sizeof(void *));
    cw_block *block = realloc(items ? items - 1 : NULL, sizeof *block + wanted * size);
    if (!block)
        return false;
    if (!items) {
        ask_for_large_pages(block, wanted * size);
        *block = (cw_block){.older = arena->newest};
    }
    link_block(arena, block);
    items = block + 1;
    memcpy(array, &items, sizeof(void *));
    *capacity = (int)wanted;
    return true;
}

void cw_arena_free(cw_arena *arena) {
    cw_block *block = arena->newest;
    arena->newest = NULL;
    while (block) {
        cw_block *older = block->older;
        free(block);
        block = older;
    }
}

char *cw_arena_copy_text(cw_arena *arena, const char *text) {
    const size_t size = strlen(text) + 1;
    char *copy = cw_arena_allocate(arena, size, 1);
    return copy ? memcpy(copy, text, size) : NULL;
}
