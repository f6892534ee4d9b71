/* Caches the collision geometry of a robot's shapes on disk between runs: the spheres that cover each shape, and its
 * hull tree (a bounding volume hierarchy whose volumes are convex hulls). */
#ifndef CW_COLLIDE_GEOMETRY_CACHE_H
#define CW_COLLIDE_GEOMETRY_CACHE_H

#include "geometry/sphere_cover.h"
#include "io/cache.h"
#include "model/robot.h"

/* Sets the geometry's key, and all the rest if that is quick: if it is in the cache, or the shape is a sphere.
 * Otherwise it is left with no spheres. Its covering spheres protrude by about slack_m. */
cw_status cw_fetch_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry);

/* Makes a geometry that could not be fetched, and stores it in the cache. */
cw_status cw_complete_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry);

#endif
