/* Saves and restores a world's objects. Its lists never shrink, so restoring needs no memory and cannot fail. An asset
 * is the reference-counted mesh or sensed data of a shape. */
#include "model/world_checkpoint.h"

#include <string.h>

#define COPY_LIST(to, from)                                                                                            \
    do {                                                                                                               \
        (to).count = (from).count;                                                                                     \
        if ((from).count > 0)                                                                                          \
            memcpy((to).at, (from).at, (size_t)(from).count * sizeof *(from).at);                                      \
    } while (0)

static void copy_references(cw_world *to, const cw_world *from) {
    COPY_LIST(to->shapes, from->shapes);
    COPY_LIST(to->subframes, from->subframes);
    COPY_LIST(to->allowances, from->allowances);
    COPY_LIST(to->matrix.owner_names, from->matrix.owner_names);
}

static void release_shapes(const cw_world *world) {
    for (int s = 0; s < world->shapes.count; s++)
        cw_release_asset(world->shapes.at[s].asset);
}

cw_status cw_save_world(const cw_world *world, cw_world_checkpoint *checkpoint) {
    cw_arena *arena = &checkpoint->arena;
    cw_world *saved;
    CW_ALLOCATE(arena, saved, 1);
    CW_ALLOCATE(arena, saved->shapes.at, world->shapes.count);
    CW_ALLOCATE(arena, saved->subframes.at, world->subframes.count);
    CW_ALLOCATE(arena, saved->allowances.at, world->allowances.count);
    CW_ALLOCATE(arena, saved->matrix.owner_names.at, world->matrix.owner_names.count);
    for (int i = 0; i < world->obstacles.count; i++) {
        cw_object object = world->obstacles.at[i];
        object.name.at = cw_arena_copy_text(arena, object.name.at);
        CW_NEED(object.name.at);
        CW_PUSH(arena, saved->obstacles, object);
    }
    copy_references(saved, world);
    for (int s = 0; s < saved->shapes.count; s++)
        cw_retain_asset(saved->shapes.at[s].asset);
    checkpoint->saved = saved;
    return CW_OK;
}

static void restore(cw_world *world, const cw_world *saved) {
    release_shapes(world);
    copy_references(world, saved);
    world->obstacles.count = saved->obstacles.count;
    for (int i = 0; i < saved->obstacles.count; i++) {
        cw_object object = saved->obstacles.at[i];
        const char *name = object.name.at;
        object.name = world->obstacles.at[i].name;
        memcpy(object.name.at, name, strlen(name) + 1);
        world->obstacles.at[i] = object;
    }
}

void cw_close_checkpoint(cw_world_checkpoint *checkpoint, cw_world *world, bool restores) {
    if (checkpoint->saved && restores)
        restore(world, checkpoint->saved);
    else if (checkpoint->saved)
        release_shapes(checkpoint->saved);
    cw_arena_free(&checkpoint->arena);
}
