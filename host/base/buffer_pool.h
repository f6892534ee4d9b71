/* Buffers that may be many megabytes, such as a cloud's points. A pool keeps the last large one that was released, so
 * that each frame of a sensor does not wait for the kernel to clear new pages. Threads may share a pool. */
#ifndef CW_BASE_BUFFER_POOL_H
#define CW_BASE_BUFFER_POOL_H

#include <stddef.h>

typedef struct cw_buffer_pool cw_buffer_pool;

/* Returns NULL if memory runs out. */
cw_buffer_pool *cw_buffer_pool_create(void);

/* Buffers that are still in use stay valid, and the pool is freed with the last of them. Accepts NULL. */
void cw_buffer_pool_destroy(cw_buffer_pool *pool);

/* Returns `size` bytes that are not zeroed, or NULL if memory runs out. */
void *cw_acquire_buffer(cw_buffer_pool *pool, size_t size);

/* Accepts NULL. */
void cw_release_buffer(void *buffer);

#endif
