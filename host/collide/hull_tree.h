/* A mesh as a binary tree of convex pieces that ends in its triangles. */
#ifndef CW_COLLIDE_HULL_TREE_H
#define CW_COLLIDE_HULL_TREE_H

#include "collide/convex.h"

cw_status cw_build_hull_tree(cw_arena *arena, const cw_mesh *mesh, cw_convex *root);

/* The distance to the nearest triangle, or `limit` if none is nearer. */
double cw_distance_to_surface(const cw_convex *tree, cw_vec3 point, double limit);

#endif
