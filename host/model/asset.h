/* A shape's geometry, and what has been prepared of it. Worlds and scenes share it, and the last to let go frees it. */
#ifndef CW_MODEL_ASSET_H
#define CW_MODEL_ASSET_H

#include <pthread.h>

#include "geometry/bvh.h"

typedef struct cw_asset {
    int users;
    cw_arena arena;
    cw_bvh bvh; /* Sensed data; or a mesh's triangles, once a scene has needed them. */

    pthread_mutex_t lock;                   /* Held while a scene prepares the swarm or the form. */
    struct cw_collision_geometry *geometry; /* Once the shape has moved with the robot. */
    cw_arena geometry_arena;
} cw_asset;

/* With one user; NULL if there is no memory. */
cw_asset *cw_new_asset(void);

/* Both accept NULL. */
void cw_retain_asset(cw_asset *asset);
void cw_release_asset(cw_asset *asset);

/* Gives the shape a new asset, which holds a copy of its mesh if it has one. */
cw_status cw_give_asset(cw_shape *shape);

#endif
