/* A robot's forms, kept on disk between runs. */
#ifndef CW_COLLIDE_GEOMETRY_CACHE_H
#define CW_COLLIDE_GEOMETRY_CACHE_H

#include "geometry/sphere_cover.h"
#include "io/cache.h"
#include "model/robot.h"

/* Only what took longer is worth a file. */
#define CW_WORTH_CACHING_S 0.005

/* Of all that its form is made from. */
cw_cache_key cw_shape_key(const cw_shape *shape, double slack_m);

/* As cw_make_collision_geometry, but by way of the cache. */
cw_status cw_find_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry);

#endif
