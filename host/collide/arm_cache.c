/* Caches the copies of an arm that were made for worlds' robot states, and replaces the oldest when it is full. A
 * world's robot state may put the held joints, those that are not planned, at other values. A selection lists the
 * planned joints and the values of the held ones. */
#include "collide/arm_cache.h"
#include "collide/arm_build.h"

static cw_status find_or_create(cw_arena *scratch, const cw_arm *arm, const cw_world *world, cw_arm **moved,
                                cw_error *error) {
    cw_arm_cache *cache = arm->cache;
    cw_selection wanted;
    CW_TRY(cw_select_in_world(scratch, &arm->selection, world, &wanted));
    for (int i = 0; i < CW_KEPT_ARMS && !*moved; i++)
        if (cache->arms[i] && cw_same_selection(arm->robot, &cache->arms[i]->selection, &wanted))
            *moved = cache->arms[i];
    if (!*moved) {
        CW_TRY(cw_create_arm_in_world(arm, world, moved, error));
        cw_arm_destroy(cache->arms[cache->oldest]);
        cache->arms[cache->oldest] = *moved;
        cache->oldest = (cache->oldest + 1) % CW_KEPT_ARMS;
    }
    __atomic_add_fetch(&(*moved)->users, 1, __ATOMIC_RELAXED);
    return CW_OK;
}

cw_status cw_find_arm_in_world(const cw_arm *arm, const cw_world *world, cw_arm **moved, cw_error *error) {
    *moved = NULL;
    if (!cw_world_moves_held_joints(&arm->selection, world))
        return CW_OK;
    cw_arena scratch = {0};
    pthread_mutex_lock(&arm->cache->lock);
    const cw_status status = find_or_create(&scratch, arm, world, moved, error);
    pthread_mutex_unlock(&arm->cache->lock);
    cw_arena_free(&scratch);
    return status;
}
