/* Grows the pool, the block of memory that holds the kernels' tables. */
#include "backend/pool_memory.h"

#include <limits.h>
#include <string.h>

enum { MAX_BYTES = INT_MAX / 2 }; /* Offsets are ints, and the list may be twice as large as its contents. */

cw_status cw_append_to_pool(cw_pool *pool, const void *data, size_t bytes, int *offset) {
    const size_t padded = (bytes + CW_POOL_ALIGNMENT - 1) / CW_POOL_ALIGNMENT * CW_POOL_ALIGNMENT;
    if ((size_t)pool->bytes.count + padded > MAX_BYTES)
        return CW_UNAVAILABLE;
    CW_RESERVE(&pool->arena, pool->bytes, (size_t)pool->bytes.count + padded + 1);
    *offset = pool->bytes.count;
    const size_t copied = data ? bytes : 0;
    if (copied)
        memcpy(pool->bytes.at + *offset, data, copied);
    memset(pool->bytes.at + *offset + copied, 0, padded - copied);
    pool->bytes.count += (int)padded;
    return CW_OK;
}
