/* Balls that hold the whole of a shape. */
#ifndef CW_GEOMETRY_SPHERE_COVER_H
#define CW_GEOMETRY_SPHERE_COVER_H

#include <stdint.h>

#include "geometry/convex.h"

#define CW_NO_INNER_SPHERE (-1e9)

typedef struct cw_sphere {
    cw_vec3 centre;
    double outer, inner;
    cw_bounds held; /* Of the part of the shape that this ball answers for. */
} cw_sphere;

typedef CW_LIST(cw_sphere) cw_spheres;

/* What the checks need of a robot's shape, in the shape's frame. */
typedef struct cw_collision_geometry {
    cw_convex piece; /* For a mesh, the root of its hull tree. */
    cw_spheres spheres;
    cw_bounds bounds;
    uint64_t key[2]; /* In the cache, for a robot's own shapes. */
    cw_arena arena;  /* Empty if the form is shared with an earlier shape. */
} cw_collision_geometry;

/* The outer balls hold a mesh's surface, or a primitive's volume, and stand out by about slack_m, or by more where
 * that would take too many. */
cw_status cw_make_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry);

#endif
