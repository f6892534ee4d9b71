/* Allocates large buffers in huge pages, and keeps one spare. malloc returns such a block to the kernel when it is
 * freed, and clearing its pages again takes nearly as long as sorting a cloud into them. */
#include "base/buffer_pool.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE_BYTES = 2 << 20,
    LARGE_BYTES = 2 * HUGE_PAGE_BYTES, /* Below this, rounding up to huge pages wastes too much. */
    HEADROOM_DIVISOR = 8, /* A sensor's frames vary in size. Pages that are never written take no memory. */
    MAX_OVERSIZE = 2      /* The spare is not used for a request that is this many times smaller. */
};

/* It lies just before the buffer. */
typedef struct header {
    alignas(max_align_t) void *block; /* What malloc returned. */
    size_t capacity;
    cw_buffer_pool *pool; /* NULL for a small buffer. */
} header;

struct cw_buffer_pool {
    int users; /* A reference count: its creator, and the large buffers in use. */
    header *spare;
};

static void discard(header *head) {
    if (head)
        free(head->block);
}

static header *swap_spare(cw_buffer_pool *pool, header *head) {
    return __atomic_exchange_n(&pool->spare, head, __ATOMIC_ACQ_REL);
}

cw_buffer_pool *cw_buffer_pool_create(void) {
    cw_buffer_pool *pool = calloc(1, sizeof *pool);
    if (pool)
        pool->users = 1;
    return pool;
}

void cw_buffer_pool_destroy(cw_buffer_pool *pool) {
    if (!pool || __atomic_sub_fetch(&pool->users, 1, __ATOMIC_ACQ_REL) > 0)
        return;
    discard(pool->spare);
    free(pool);
}

/* The buffer begins at a multiple of `alignment`. */
static header *allocate(cw_buffer_pool *pool, size_t capacity, size_t alignment) {
    char *block = malloc(alignment + sizeof(header) + capacity);
    if (!block)
        return NULL;
    header *head = (header *)(block + alignment - (uintptr_t)(block + sizeof(header)) % alignment);
    *head = (header){block, capacity, pool};
    return head;
}

static header *acquire_large(cw_buffer_pool *pool, size_t size) {
    const size_t capacity = ((size + size / HEADROOM_DIVISOR) / HUGE_PAGE_BYTES + 1) * HUGE_PAGE_BYTES;
    header *head = swap_spare(pool, NULL);
    if (!head || head->capacity < size || head->capacity >= MAX_OVERSIZE * capacity) {
        discard(head);
        head = allocate(pool, capacity, HUGE_PAGE_BYTES);
        if (!head)
            return NULL;
        madvise(head + 1, capacity, MADV_HUGEPAGE);
    }
    __atomic_add_fetch(&pool->users, 1, __ATOMIC_RELAXED);
    return head;
}

void *cw_acquire_buffer(cw_buffer_pool *pool, size_t size) {
    if (size > PTRDIFF_MAX / 2)
        return NULL;
    header *head = size < LARGE_BYTES ? allocate(NULL, size, alignof(header)) : acquire_large(pool, size);
    return head ? head + 1 : NULL;
}

void cw_release_buffer(void *buffer) {
    header *head = buffer ? (header *)buffer - 1 : NULL;
    cw_buffer_pool *pool = head ? head->pool : NULL;
    /* MADV_FREE lets the kernel take the spare's pages back if it runs short of memory. */
    if (pool && madvise(buffer, head->capacity, MADV_FREE) == 0)
        head = swap_spare(pool, head);
    discard(head);
    cw_buffer_pool_destroy(pool);
}
