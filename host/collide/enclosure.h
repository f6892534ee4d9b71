/* Finds a shape that lies wholly inside a mesh. An owner is the index of the link or obstacle that a shape belongs to,
 * with the links numbered first. */
#ifndef CW_COLLIDE_ENCLOSURE_H
#define CW_COLLIDE_ENCLOSURE_H

#include "collide/scene.h"

/* Which meshes and pairs to look at. The zero value takes them all. */
typedef struct cw_enclosure_filter {
    bool is_solid_only;                                    /* Whether to skip the meshes that count as mere surfaces. */
    bool (*skips)(int owner, int other, const void *user); /* May be NULL. */
    const void *user;
} cw_enclosure_filter;

/* Returns whether a shape lies wholly inside a mesh that it is checked against, and if so sets the links or obstacles
 * that own the two. No surfaces may touch in the state q. */
bool cw_find_enclosed(const cw_scene *scene, const double *q, cw_enclosure_filter filter, int *inner_owner,
                      int *outer_owner);

#endif
