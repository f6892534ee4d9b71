/* An asset is a shape's geometry with the data prepared from it. Worlds and scenes share it by reference counting. */
#ifndef CW_MODEL_ASSET_H
#define CW_MODEL_ASSET_H

#include <pthread.h>

#include "geometry/bvh.h"

typedef struct cw_asset {
    int users; /* The reference count. */
    cw_arena arena;
    cw_bvh bvh; /* Sensed data; or a mesh's triangles, once a scene has needed them. */

    pthread_mutex_t lock;                   /* Held while a scene prepares the BVH or the collision geometry. */
    struct cw_collision_geometry *geometry; /* NULL until the shape has moved with the robot. */
    cw_arena geometry_arena;
} cw_asset;

/* Returns an asset with one reference, or NULL if memory runs out. */
cw_asset *cw_new_asset(void);

/* Both accept NULL. */
void cw_retain_asset(cw_asset *asset);
void cw_release_asset(cw_asset *asset);

/* Gives the shape a new asset, which holds a copy of its mesh if it has one. */
cw_status cw_give_asset(cw_shape *shape);

#endif
