/* Keeps the kernels' tables of many scenes in one block of memory, the pool, whose layout is in kernels/pool.h. A
 * device has a copy of it, so that one launch can serve all those scenes. */
#ifndef CW_BACKEND_TABLE_POOL_H
#define CW_BACKEND_TABLE_POOL_H

#include <clearway/scene.h>

#include "backend/device.h"
#include "backend/pool_memory.h"
#include "model/space.h"

/* Empties the pool if old scenes take up much of it. That ends all offsets into it. */
void cw_trim_pool(cw_pool *pool);

/* Keeps only the first scene, with its robot's hull trees, so that a long batch takes no more memory than a short one.
 */
void cw_drop_later_scenes(cw_pool *pool);

/* Sets *offset to the place of the scene's cw_scene_row, and adds its tables unless they are there already. Returns
 * CW_UNAVAILABLE if the scene is too large for the kernels' indices, or would take the pool past max_bytes. */
cw_status cw_place_in_pool(cw_pool *pool, const cw_scene *scene, size_t max_bytes, int *offset);

/* Fills rows, [dimension], for a space with no quaternions. Without is_weighted, every coordinate has a weight of 1 in
 * distances. */
void cw_describe_axes(const cw_space *space, bool is_weighted, cw_axis_row *rows);

/* Brings the device's copy up to date, and waits for that. No launch may be in progress. */
void cw_send_pool(cw_pool *pool, cw_device *device);

#endif
