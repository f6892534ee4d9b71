/* The tables of many scenes in one buffer of a device. They stay there until it is full, and then it starts afresh. */
#ifndef CW_BACKEND_TABLE_POOL_H
#define CW_BACKEND_TABLE_POOL_H

#include "backend/device.h"
#include "collide/scene.h"
#include "io/file.h"

/* The first CW_ARM_TABLES are the arm's, and the same in each of its scenes. Each has its address and its bytes. */
void cw_list_tables(const cw_scene *scene, cw_argument tables[CW_TABLES]);

typedef struct cw_pool {
    cw_arena *arena;
    cw_device *device;
    size_t used, size;
    CW_LIST(struct cw_resident) arms, scenes;
} cw_pool;

/* At most. The hint is 0 at first, and spares a search when the same scene comes again. */
size_t cw_bytes_to_place(const cw_pool *pool, const cw_scene *scene, int *hint);
void cw_make_room_in_pool(cw_pool *pool, size_t bytes);

/* Sets where the scene's cw_scene_row lies. What the device still lacks for that is added to `news`. */
cw_status cw_place_in_pool(cw_pool *pool, const cw_scene *scene, int *hint, cw_bytes *news, int *offset);

/* news must last until the next read from the device has ended. */
void cw_send_pool(cw_pool *pool, const cw_bytes *news);

#endif
