/* A quick sphere cover for a box or a cylinder that the robot picks up. */
#ifndef CW_COLLIDE_GRID_COVER_H
#define CW_COLLIDE_GRID_COVER_H

#include "geometry/sphere_cover.h"

/* Covers a box or a cylinder with a grid of spheres. slack_m is about how far they should protrude. It takes a
 * microsecond, where the general cw_make_collision_geometry takes many milliseconds, but they protrude somewhat more.
 */
cw_status cw_make_grid_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry);

#endif
