/* A sphere cover: a set of spheres that together contain a shape. */
#ifndef CW_GEOMETRY_SPHERE_COVER_H
#define CW_GEOMETRY_SPHERE_COVER_H

#include <stdint.h>

#include "geometry/hull_tree.h"

#define CW_NO_INNER_SPHERE (-1e9) /* The inner radius of a sphere whose centre is not inside the shape. */

typedef struct cw_sphere {
    cw_vec3 centre;
    /* Two radii about the same centre. The outer spheres together cover the shape. The inner sphere lies inside the
     * shape, unless its radius is CW_NO_INNER_SPHERE. */
    double outer, inner;
    cw_bounds held; /* The bounds of the part of the shape that is assigned to this sphere. */
} cw_sphere;

typedef CW_LIST(cw_sphere) cw_spheres;

/* A robot's shape as prepared for collision checking, in the shape's frame. */
typedef struct cw_collision_geometry {
    cw_convex piece; /* The shape as a convex piece; for a mesh, the root of a tree of convex hulls of its parts. */
    cw_packed_tree packed; /* For a mesh, what that tree is unpacked from. */
    cw_spheres spheres;
    cw_bounds bounds;
    uint64_t key[2]; /* Its key in the disk cache, for a robot's own shapes. */
    cw_arena arena;  /* Empty if the geometry is shared with an earlier shape. */
} cw_collision_geometry;

/* The outer spheres cover a mesh's surface, or a primitive's volume. They protrude by about slack_m, or by more where
 * that would take too many spheres. A mesh must outlive its geometry. */
cw_status cw_make_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry);

/* Sets the geometry's piece, from its packed tree if the shape is a mesh. */
cw_status cw_set_root_piece(const cw_shape *shape, cw_collision_geometry *geometry);

#endif
