/* A bounding volume hierarchy (BVH) of axis-aligned boxes, in the data's own frame. It holds a point cloud's spheres, a
 * grid's occupied cells, or a mesh's triangles. */
#ifndef CW_GEOMETRY_BVH_H
#define CW_GEOMETRY_BVH_H

#include <clearway/sensed.h>

#include "base/buffer_pool.h"
#include "geometry/point.h"
#include "geometry/shape.h"
#include "tables.h"

/* How far blocked unknown space is taken to extend beyond a map. */
#define CW_UNKNOWN_REACH_M 1e4

typedef CW_LIST(cw_bounds) cw_boxes;

typedef struct cw_bvh {
    CW_LIST(cw_bvh_row) nodes; /* In depth-first order; empty if the BVH holds nothing. */
    CW_LIST(cw_point) points;  /* A cloud's points, in the order of the leaves. */
    cw_vec3 (*triangles)[3];   /* A mesh's triangles, indexed by a leaf's `first`; otherwise NULL. */
    uint64_t hash;             /* A hash of the leaves, which identifies the data. */

    /* The remaining fields are for a grid. The corners of its cells lie at multiples of cell_m. */
    double cell_m;
    bool has_columns; /* A 2D map: its boxes are flat, and stand for columns of unlimited height. */
    cw_bounds known;  /* The bounds of the mapped cells. */
    bool is_blocked_outside;
} cw_bvh;

/* Given some points that lie close together, moves those to keep to the front, and returns how many they are. */
typedef int cw_point_filter(cw_point *points, int count, void *user);

/* Each point becomes a sphere of at least least_radius_m. filter may be NULL. The nodes belong to the arena. The
 * points come from the pool, and are returned by cw_release_bvh_points, also after a failure. */
cw_status cw_bvh_of_cloud(cw_arena *arena, cw_buffer_pool *pool, const cw_cloud *cloud, double least_radius_m,
                          cw_point_filter *filter, void *user, cw_bvh *bvh, cw_error *error);
void cw_release_bvh_points(cw_bvh *bvh);

/* The caller first sets the BVH's grid fields or its triangles. Each triangle's leaf is followed by a spare entry in
 * `nodes` for the caller to fill. */
cw_status cw_bvh_of_boxes(cw_arena *arena, const cw_bounds *boxes, int count, cw_bvh *bvh);

cw_status cw_bvh_of_grid(cw_arena *arena, const cw_grid *grid, cw_unknown_space unknown, cw_bvh *bvh, cw_error *error);

/* A node's `skip` is the first node that is not below it. */
static inline bool cw_is_leaf(const cw_bvh *bvh, int node) {
    return bvh->nodes.at[node].skip == node + 1 || bvh->nodes.at[node].count == CW_HOLDS_TRIANGLE;
}

static inline cw_bounds cw_node_bounds(const cw_bvh_row *node) {
    return (cw_bounds){cw_vec_of(node->low), cw_vec_of(node->high)};
}

#endif
