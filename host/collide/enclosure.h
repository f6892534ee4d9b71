/* Finds a shape that lies wholly inside a mesh. */
#ifndef CW_COLLIDE_ENCLOSURE_H
#define CW_COLLIDE_ENCLOSURE_H

#include "collide/scene.h"

/* Looks for a shape that lies wholly inside a mesh that it is checked against, in a state that is free. */
bool cw_find_enclosed(const cw_scene *scene, const double *q, int *inner_owner, int *outer_owner);

#endif
