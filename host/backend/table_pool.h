/* Keeps the kernel tables of many scenes in one device buffer, so that one launch can serve them all. Tables stay there
 * until the buffer is full, and then it is emptied. */
#ifndef CW_BACKEND_TABLE_POOL_H
#define CW_BACKEND_TABLE_POOL_H

#include "backend/device.h"
#include "collide/scene.h"
#include "io/file.h"

/* Lists the address and size of each table of a scene. The first CW_ARM_TABLES belong to the arm, and are the same in
 * all its scenes. */
void cw_list_tables(const cw_scene *scene, cw_argument tables[CW_TABLES]);

typedef struct cw_pool {
    cw_arena *arena;
    cw_device *device;
    size_t used, size;                        /* In bytes. */
    CW_LIST(struct cw_resident) arms, scenes; /* Those whose tables are in the buffer. */
} cw_pool;

/* Returns an upper bound on the bytes that adding the scene takes. *hint starts at 0, and saves a search when the same
 * scene comes again. */
size_t cw_bytes_to_place(const cw_pool *pool, const cw_scene *scene, int *hint);

/* If that many more bytes do not fit, this empties the pool and may enlarge it. */
void cw_make_room_in_pool(cw_pool *pool, size_t bytes);

/* Sets *offset to the place of the scene's cw_scene_row in the pool. Any bytes that the device does not have yet are
 * appended to `pending`. */
cw_status cw_place_in_pool(cw_pool *pool, const cw_scene *scene, int *hint, cw_bytes *pending, int *offset);

/* Starts copying the pending bytes to the device. They must stay valid until the next read from the device has
 * ended. */
void cw_send_pool(cw_pool *pool, const cw_bytes *pending);

#endif
