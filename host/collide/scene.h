/* An arm and a world, joined into the kernels' tables. */
#ifndef CW_COLLIDE_SCENE_H
#define CW_COLLIDE_SCENE_H

#include <clearway/scene.h>

#include "collide/attachments.h"
#include "collide/exact_test.h"

/* What the exact test takes for one of the world's solids. */
typedef struct cw_world_piece {
    cw_convex convex;
    int shape;
} cw_world_piece;

struct cw_scene {
    cw_arena arena;
    cw_space space;
    const cw_arm *arm;     /* NULL in a bare scene, which has nothing below. */
    const cw_world *world; /* Its own copy, without what the arm holds; or NULL. */
    int shape_count;
    cw_attachments attachments;
    cw_shapes kept; /* Whose assets it uses. */
    cw_solids solids;
    cw_world_piece *pieces; /* [solids.rows.count] */
    int first_bvh;          /* Among the solids, which end with the meshes and the sensed data. */
    int bvh_node_count;
    cw_tables tables;
    double lane_allowance_m;
    double created_s; /* Tells it from an earlier scene at the same address. */
};

/* Sets the scene's world, once its arm is dressed. */
cw_status cw_take_snapshot(cw_scene *scene, const cw_world *world);

/* Sets the trial's pair and piece, and returns the piece's owner. */
int cw_select_test_pair(const cw_scene *scene, int pair, int piece, cw_pair_test *test);

#endif
