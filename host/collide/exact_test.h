/* The exact test: two true shapes over a part of a motion, by the hull rule of docs/proof.md. */
#ifndef CW_COLLIDE_EXACT_TEST_H
#define CW_COLLIDE_EXACT_TEST_H

#include "collide/arm.h"
#include "collide/arm_motion.h"

/* A shape of a pair's mover, and a piece of its target. All is measured in that piece's own frame. */
typedef struct cw_pair_test {
    const cw_arm *arm;
    const cw_pair_row *pair;
    const cw_motion *motion;
    int shape;
    const cw_convex *piece;
    cw_convex sensed; /* The piece, where it is a part of sensed data. */
    const cw_pose *reference_from_piece;
    double margin_m;
    double allowance_m; /* Free is proved beyond margin + allowance; a state is refused within margin + twice it. */
    long budget;        /* Hull tests left. Running out counts as a collision. */
    double failed_at;   /* The u at which the last trial failed. */
    cw_vec3 direction;  /* The last separating normal, as the next first guess; zero for none. */
} cw_pair_test;

cw_pose cw_pair_test_pose(const cw_pair_test *test, double u);

/* Whether the shape's triangles, each as the hull of its copies at the poses, all stay beyond a distance. */
bool cw_poses_are_clear(cw_pair_test *test, const cw_pose *poses, int pose_count, double distance_m);

bool cw_state_is_clear(cw_pair_test *test, double u);
bool cw_sweep_is_clear(cw_pair_test *test, double from_u, double to_u);

/* Whether a, and not b, is the piece to halve next. */
static inline bool cw_splits_first(const cw_convex *a, const cw_convex *b) {
    return a->halves && (!b->is_divisible || a->radius >= b->radius);
}

#endif
