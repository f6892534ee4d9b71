/* Reference counting for the geometry that worlds and scenes share. */
#include "model/asset.h"

#include <stdlib.h>
#include <string.h>

cw_asset *cw_new_asset(void) {
    cw_asset *asset = calloc(1, sizeof *asset);
    if (asset) {
        asset->users = 1;
        pthread_mutex_init(&asset->lock, NULL);
    }
    return asset;
}

void cw_retain_asset(cw_asset *asset) {
    if (asset)
        __atomic_add_fetch(&asset->users, 1, __ATOMIC_RELAXED);
}

void cw_release_asset(cw_asset *asset) {
    if (!asset || __atomic_sub_fetch(&asset->users, 1, __ATOMIC_ACQ_REL) > 0)
        return;
    pthread_mutex_destroy(&asset->lock);
    cw_release_bvh_points(&asset->bvh);
    cw_arena_free(&asset->arena);
    cw_arena_free(&asset->geometry_arena);
    free(asset);
}

static cw_status copy_mesh(cw_arena *arena, const cw_mesh **mesh) {
    cw_mesh *copy;
    CW_ALLOCATE(arena, copy, 1);
    *copy = **mesh;
    CW_ALLOCATE(arena, copy->vertices, copy->vertex_count);
    CW_ALLOCATE(arena, copy->triangles, copy->triangle_count);
    memcpy(copy->vertices, (*mesh)->vertices, (size_t)copy->vertex_count * sizeof *copy->vertices);
    memcpy(copy->triangles, (*mesh)->triangles, (size_t)copy->triangle_count * sizeof *copy->triangles);
    *mesh = copy;
    return CW_OK;
}

cw_status cw_give_asset(cw_shape *shape) {
    shape->asset = cw_new_asset();
    CW_NEED(shape->asset);
    const cw_status status = shape->kind == CW_MESH ? copy_mesh(&shape->asset->arena, &shape->mesh) : CW_OK;
    if (status != CW_OK) {
        cw_release_asset(shape->asset);
        shape->asset = NULL;
    }
    return status;
}
