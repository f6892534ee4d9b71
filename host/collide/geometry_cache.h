/* Caches the collision geometry of a robot's shapes on disk between runs: the spheres that cover each shape, and its
 * hull tree (a bounding volume hierarchy whose volumes are convex hulls). */
#ifndef CW_COLLIDE_GEOMETRY_CACHE_H
#define CW_COLLIDE_GEOMETRY_CACHE_H

#include "geometry/sphere_cover.h"
#include "io/cache.h"
#include "model/robot.h"

/* Returns a hash of everything that the shape's collision geometry is made from. */
cw_cache_key cw_shape_key(const cw_shape *shape, double slack_m);

/* Reads the shape's collision geometry from the cache, or makes it and stores it there. Its covering spheres protrude
 * by about slack_m. */
cw_status cw_find_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry);

#endif
