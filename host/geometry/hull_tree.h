/* A hull tree: a mesh as a binary tree of convex pieces, whose leaves are its triangles. */
#ifndef CW_GEOMETRY_HULL_TREE_H
#define CW_GEOMETRY_HULL_TREE_H

#include "geometry/convex.h"
#include "geometry/packed_tree.h"

/* The tree lives in the arena. It borrows the arrays of the mesh and of the packed tree, which must outlive it. */
cw_status cw_open_hull_tree(cw_arena *arena, const cw_mesh *mesh, const cw_packed_tree *packed, cw_convex *root);

/* The distance to the nearest triangle, or `limit` if none is nearer. */
double cw_distance_to_surface(const cw_convex *tree, cw_vec3 point, double limit);

bool cw_is_near_surface(const cw_convex *tree, cw_vec3 point, double distance);

/* For the ray parity test: how many triangles a line along x crosses before a point [0] and after it [1]. */
typedef struct cw_crossings {
    int count[2];
} cw_crossings;

void cw_count_crossing(cw_vec3 point, const cw_vec3 corners[3], cw_crossings *crossings);
static inline bool cw_are_odd(cw_crossings c) { return c.count[0] % 2 && c.count[1] % 2; }

/* Returns whether the mesh encloses the point: the rays in both directions cross it an odd number of times. */
bool cw_is_inside(const cw_convex *tree, cw_vec3 point);

#endif
