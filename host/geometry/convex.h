/* Convex pieces, known by their support functions, and bounds on the distance between two of them. */
#ifndef CW_GEOMETRY_CONVEX_H
#define CW_GEOMETRY_CONVEX_H

#include "geometry/bvh.h"

/* Eight points. A set repeats its first to fill the last block. */
typedef struct cw_point_block {
    float x[8], y[8], z[8];
} cw_point_block;

typedef enum cw_core {
    CW_CORE_BOX,
    CW_CORE_CYLINDER,
    CW_CORE_POINTS,
    CW_CORE_TRIANGLE,
    CW_CORE_NODE, /* A box of sensed data, with more below it. */
    CW_CORE_RUN   /* Some points of a cloud, as they lie. */
} cw_core;

/* All that lies within `pad` of a core. A sphere is a box of no size with a pad. */
typedef struct cw_convex {
    cw_core core;
    union {
        int block_count, node; /* A run that is only a part of a leaf has the node -1. */
    };
    double pad;
    cw_vec3 centre; /* Points are stored from here, so that their rounding shrinks with the piece. */
    double radius;  /* Of a ball about the centre that holds what the piece stands for. */
    union {
        cw_vec3 half;
        const cw_point_block *blocks;
        const cw_vec3 *corners;
        struct {
            const cw_point *run;
            int run_count;
        };
    };
    union {
        const void *is_divisible;       /* NULL if it is exact. */
        const struct cw_convex *halves; /* [2] that together hold the same triangles more tightly. */
        const cw_bvh *bvh;
    };
} cw_convex;

/* The hull of a piece at one or more poses. */
typedef struct cw_placed {
    const cw_convex *piece;
    const cw_pose *poses; /* [pose_count]; with none, it is in its own frame. */
    int pose_count;
} cw_placed;

typedef struct cw_gap {
    double lower, upper;
} cw_gap;

cw_convex cw_primitive_piece(const cw_shape *shape);

/* The corners are borrowed. */
cw_convex cw_triangle_piece(const cw_vec3 corners[3]);

/* A column's radius leaves out its height, which no halving lessens. */
cw_convex cw_bvh_piece(const cw_bvh *bvh, int index, double column_half_m);
const cw_convex *cw_split_bvh_piece(const cw_convex *piece, cw_convex halves[2]);

/* Calls the function on each leaf of a mesh or a swarm that may reach into the box, until one returns true; or on any
 * other piece itself. */
typedef bool cw_piece_visitor(const cw_convex *piece, void *user);
bool cw_visit_pieces(const cw_convex *piece, const cw_bounds *box, cw_piece_visitor *visit, void *user);

/* The two halves of any divisible piece. They may be made in `room`. */
static inline const cw_convex *cw_children_of(const cw_convex *piece, cw_convex room[2]) {
    return piece->core >= CW_CORE_NODE ? cw_split_bvh_piece(piece, room) : piece->halves;
}

/* The index of the point that lies farthest along the direction, which must be of about unit length. */
int cw_farthest_point(const cw_point_block *blocks, int block_count, cw_vec3 direction);

/* The core's farthest point along the direction, without the pad. */
cw_vec3 cw_support(const cw_placed *placed, cw_vec3 direction);

/* Narrows the distance until it is known to be above `enough` or not; a negative `enough` narrows it all the way.
 * The lower bound comes from a separating plane, so it holds however badly the search converges.
 * *direction is a first guess at, and then the best found of, the unit normal from b to a. */
cw_gap cw_find_gap(const cw_placed *a, const cw_placed *b, double enough, cw_vec3 *direction);

#endif
