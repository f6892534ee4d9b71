/* Finds a shape that lies wholly inside a mesh. */
#ifndef CW_COLLIDE_ENCLOSURE_H
#define CW_COLLIDE_ENCLOSURE_H

#include "collide/scene.h"

/* Returns whether a shape lies wholly inside a mesh that it is checked against, and if so sets the links or obstacles
 * that own the two. The state q must be free. */
bool cw_find_enclosed(const cw_scene *scene, const double *q, int *inner_owner, int *outer_owner);

#endif
