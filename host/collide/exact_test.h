/* The exact test, or pair test: checks two true shapes at a state or over a part of a motion, by the hull rule of
 * docs/proof.md: a step is free if one plane separates the shapes by enough at both its ends. A fraction u of the
 * motion runs from 0 to 1. A body is a set of links that move as one. */
#ifndef CW_COLLIDE_EXACT_TEST_H
#define CW_COLLIDE_EXACT_TEST_H

#include "collide/arm.h"
#include "collide/arm_motion.h"

/* A test of one shape of a pair's moving body against one piece (a convex shape, or a tree of them) of its reference
 * body or of the world. Everything is measured in that piece's frame. */
typedef struct cw_pair_test {
    const cw_arm *arm;
    const cw_pair_row *pair;
    const cw_motion *motion;
    int shape; /* An index into the robot's shapes. */
    const cw_convex *piece;
    cw_convex sensed; /* Storage for the piece, if it is a node of a BVH. */
    const cw_pose *reference_from_piece;
    double margin_m;
    /* For rounding. A motion is proved free beyond margin + allowance, and a state is rejected within margin + 2 *
     * allowance. */
    double allowance_m;
    long budget;       /* The tests of two convex hulls that are left. Running out counts as a collision. */
    double failed_at;  /* The u at which the last test failed. */
    cw_vec3 direction; /* The last separating normal, as the next first guess; zero for none. */
} cw_pair_test;

/* Returns the shape's pose in the piece's frame. */
cw_pose cw_pair_test_pose(const cw_pair_test *test, double u);

/* Returns whether the shape stays more than distance_m from the piece, with each of its triangles taken as the convex
 * hull of its copies at all the poses. */
bool cw_poses_are_clear(cw_pair_test *test, const cw_pose *poses, int pose_count, double distance_m);

bool cw_state_is_clear(cw_pair_test *test, double u);
bool cw_sweep_is_clear(cw_pair_test *test, double from_u, double to_u);

/* Whether a, and not b, is the piece to halve next. `is_divisible` is set for any piece that has children. */
static inline bool cw_splits_first(const cw_convex *a, const cw_convex *b) {
    return a->is_divisible && (!b->is_divisible || a->radius >= b->radius);
}

#endif
