/* The host's copy of the pool: one block of memory with the kernels' tables, in the layout of kernels/pool.h. */
#ifndef CW_BACKEND_POOL_MEMORY_H
#define CW_BACKEND_POOL_MEMORY_H

#include "base/arena.h"
#include "pool.h"

enum { CW_POOL_ALIGNMENT = sizeof(cw_hull_row) };

/* All zero is an empty pool. */
typedef struct cw_pool {
    cw_arena arena;
    CW_LIST(char) bytes;
    int sent;                                        /* The bytes that the device has already. */
    int first_bytes;                                 /* The size after the first scene was placed. */
    CW_LIST(struct cw_resident) trees, arms, scenes; /* What it holds, so that nothing is placed twice. */
} cw_pool;

/* Adds room for zeroed bytes at a multiple of CW_POOL_ALIGNMENT, and copies `data` there unless it is NULL. Pointers
 * into the pool do not survive it. */
cw_status cw_append_to_pool(cw_pool *pool, const void *data, size_t bytes, int *offset);

#endif
