/* A quick sphere cover for a box or a cylinder that the robot picks up. */
#ifndef CW_COLLIDE_GRID_COVER_H
#define CW_COLLIDE_GRID_COVER_H

#include "geometry/sphere_cover.h"

/* As cw_make_collision_geometry, for a box or a cylinder. It takes a microsecond instead of many milliseconds, and its
 * spheres protrude somewhat more. */
cw_status cw_make_grid_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry);

#endif
