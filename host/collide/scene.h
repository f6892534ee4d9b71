/* A scene joins an arm and a world into the tables that the collision kernels read. */
#ifndef CW_COLLIDE_SCENE_H
#define CW_COLLIDE_SCENE_H

#include <clearway/scene.h>

#include "collide/attachments.h"
#include "collide/exact_test.h"

/* The true shape that the exact test uses for one of the world's solids. */
typedef struct cw_world_piece {
    cw_convex convex;
    int shape; /* An index into the world's shapes. */
} cw_world_piece;

struct cw_scene {
    cw_arena arena;
    cw_space space;
    const cw_arm *arm;          /* NULL in a bare scene, which has only a space and a creation time. */
    const cw_world *world;      /* The scene's own copy, without the attached objects; or NULL. */
    int shape_count;            /* The number of shapes in that copy. */
    cw_attachments attachments; /* The objects that the robot holds. */
    cw_shapes kept;             /* The shapes whose assets (such as meshes) the scene holds a reference to. */
    cw_solids solids;           /* The world's shapes, or parts of them, as the kernels test them. */
    cw_world_piece *pieces;     /* [solids.rows.count]: each solid's geometry, and the shape that it is from. */
    /* The index of the first solid that has a bounding volume hierarchy (BVH). Meshes and sensed data follow the
     * primitives. */
    int first_bvh;
    int bvh_node_count;
    bool has_solid_meshes;
    cw_tables tables;        /* The arm's and the world's arrays, as the kernels read them. */
    cw_tables coarse_tables; /* The same, with the arm's coarse model in place of its spheres. */
    double lane_allowance_m; /* Added to margins to cover the rounding of the SIMD kernels. */
    double created_s;        /* Tells it apart from an earlier scene at the same address. */
};

/* Copies the world into the scene. The scene's arm must have its attached objects already. */
cw_status cw_take_snapshot(cw_scene *scene, const cw_world *world);

/* Sets the test's pair and piece from the indices that the kernels report, and returns the link or obstacle that owns
 * the piece. */
int cw_select_test_pair(const cw_scene *scene, int pair, int piece, cw_pair_test *test);

#endif
