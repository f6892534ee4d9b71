/* Convex pieces, known by their support functions, and bounds on the distance between two of them. */
#ifndef CW_GEOMETRY_CONVEX_H
#define CW_GEOMETRY_CONVEX_H

#include "geometry/bvh.h"

/* Eight points, stored for SIMD. Unused lanes of a set's last block repeat that block's first point. */
typedef struct cw_point_block {
    float x[8], y[8], z[8];
} cw_point_block;

/* Points must be put in order. The first of a block fills all its lanes. */
static inline void cw_put_point(cw_point_block *blocks, int index, cw_vec3 point) {
    cw_point_block *block = &blocks[index / 8];
    for (int lane = 1; lane < 8 && index % 8 == 0; lane++) {
        block->x[lane] = (float)point.x;
        block->y[lane] = (float)point.y;
        block->z[lane] = (float)point.z;
    }
    block->x[index % 8] = (float)point.x;
    block->y[index % 8] = (float)point.y;
    block->z[index % 8] = (float)point.z;
}

static inline cw_vec3 cw_get_point(const cw_point_block *blocks, int index) {
    const cw_point_block *block = &blocks[(unsigned)index / 8];
    const unsigned lane = (unsigned)index % 8;
    return cw_vec(block->x[lane], block->y[lane], block->z[lane]);
}

/* What lies below an inner node of a hull tree. Read it through cw_halves_of. */
typedef struct cw_hull_branch {
    const struct cw_convex *halves; /* NULL until they are unpacked. */
    struct cw_hull_tree *tree;
    int node, first, count, split; /* Its number in the packed tree, its triangles, and those of its first child. */
} cw_hull_branch;

/* The kinds of core. A core is a convex piece without its padding. */
typedef enum cw_core {
    CW_CORE_BOX,
    CW_CORE_CYLINDER,
    CW_CORE_CONE,
    CW_CORE_ELLIPSOID,
    CW_CORE_POINTS, /* The convex hull of the points in `blocks`. */
    CW_CORE_TRIANGLE,
    CW_CORE_NODE, /* The box of an inner node of a bounding volume hierarchy (BVH). */
    CW_CORE_RUN   /* The convex hull of consecutive points of a cloud, read in place. */
} cw_core;

/* A convex piece: all points within `pad` of a core. The core of a sphere or a capsule is a box that has shrunk to a
 * point or a segment. */
typedef struct cw_convex {
    cw_core core;
    union {
        int block_count, node; /* `node` indexes the BVH. It is -1 for a leaf, or a part of one. */
    };
    double pad;
    cw_vec3 centre; /* `blocks` are relative to this, so that their rounding error shrinks with the piece. */
    double radius;  /* The radius of a sphere about the centre that holds the geometry which the piece bounds. */
    union {
        cw_vec3 half; /* The half sizes of a primitive or a BVH node. */
        const cw_point_block *blocks;
        const cw_vec3 *corners;
        struct {
            const cw_point *run;
            int run_count;
        };
    };
    union {
        const void *is_divisible; /* NULL if the piece is exact geometry, and not a bound on smaller pieces. */
        cw_hull_branch *branch;   /* For a piece of a hull tree. */
        const cw_bvh *bvh;
    };
} cw_convex;

/* The convex hull of a piece placed at one or more poses. */
typedef struct cw_placed {
    const cw_convex *piece;
    const cw_pose *poses; /* [pose_count]; with none, it is in its own frame. */
    int pose_count;
} cw_placed;

/* Bounds on the distance between two pieces, in metres. */
typedef struct cw_gap {
    double lower, upper;
} cw_gap;

cw_convex cw_primitive_piece(const cw_shape *shape);

/* The corners are borrowed. */
cw_convex cw_triangle_piece(const cw_vec3 corners[3]);

/* Returns the piece for a BVH node. For a 2D map, whose cells are unlimited columns, the piece gets the half height
 * column_half_m. Its radius leaves that height out, because splitting never reduces it. */
cw_convex cw_bvh_piece(const cw_bvh *bvh, int index, double column_half_m);
const cw_convex *cw_split_bvh_piece(const cw_convex *piece, cw_convex halves[2]);

/* Calls the visitor on each piece of a BVH that may overlap the box, until one call returns true. A piece that is not
 * an inner BVH node is visited itself. */
typedef bool cw_piece_visitor(const cw_convex *piece, void *user);
bool cw_visit_pieces(const cw_convex *piece, const cw_bounds *box, cw_piece_visitor *visit, void *user);

const cw_convex *cw_unpack_halves(cw_hull_branch *branch);

/* Returns the two children of an inner node of a hull tree, which together bound its triangles more tightly. Threads
 * may share the tree. */
static inline const cw_convex *cw_halves_of(const cw_convex *piece) {
    const cw_convex *halves = __atomic_load_n(&piece->branch->halves, __ATOMIC_ACQUIRE);
    return halves ? halves : cw_unpack_halves(piece->branch);
}

/* Returns the two children of a divisible piece. They may be stored in `room`. */
static inline const cw_convex *cw_children_of(const cw_convex *piece, cw_convex room[2]) {
    return piece->core >= CW_CORE_NODE ? cw_split_bvh_piece(piece, room) : cw_halves_of(piece);
}

/* The index of the point that lies farthest along the direction, which must be of about unit length. */
int cw_farthest_point(const cw_point_block *blocks, int block_count, cw_vec3 direction);

/* The support function: returns the core's farthest point along the direction, without the pad. */
cw_vec3 cw_support(const cw_placed *placed, cw_vec3 direction);

/* GJK's simplex. */
typedef struct cw_simplex {
    cw_vec3 corners[4]; /* The newest is last. */
    int count;
} cw_simplex;

/* Adds a corner to a simplex of at most three. Returns a convex combination of the corners that is nearest to the
 * origin, and drops the corners that it does not use. */
cw_vec3 cw_add_to_simplex(cw_simplex *s, cw_vec3 corner);

/* Runs the GJK distance algorithm (Gilbert, Johnson and Keerthi, 1988).
 * It tightens bounds on the distance until they show whether it exceeds `enough`, or until they converge if `enough` is
 * negative. The lower bound comes from a separating plane, so it holds however badly the search converges. *direction
 * is the unit normal from b to a: a first guess on entry, and the best one found on return. */
cw_gap cw_find_gap(const cw_placed *a, const cw_placed *b, double enough, cw_vec3 *direction);

#endif
