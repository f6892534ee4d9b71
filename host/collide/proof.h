/* The exact test: two true shapes over a part of a motion, by the hull rule of docs/proof.md. */
#ifndef CW_COLLIDE_PROOF_H
#define CW_COLLIDE_PROOF_H

#include "collide/arm.h"

/* A shape of a pair's mover, and a piece of its target. All is measured in that piece's own frame. */
typedef struct cw_trial {
    const cw_arm *arm;
    const cw_pair_row *pair;
    const cw_motion *motion;
    int shape;
    const cw_convex *piece;
    cw_convex sensed; /* The piece, where it is a part of sensed data. */
    const cw_pose *target_from_piece;
    double margin_m;
    double allowance_m; /* Free is proved beyond margin + allowance; a state is refused within margin + twice it. */
    long budget;        /* Hull tests left. Running out counts as a collision. */
    double failed_at;   /* The u at which the last trial failed. */
    cw_vec3 direction;  /* The last separating normal, as the next first guess; zero for none. */
} cw_trial;

cw_pose cw_trial_pose(const cw_trial *trial, double u);

/* Whether the shape's triangles, each as the hull of its copies at the poses, all stay beyond a distance. */
bool cw_poses_are_clear(cw_trial *trial, const cw_pose *poses, int pose_count, double distance_m);

bool cw_state_is_clear(cw_trial *trial, double u);
bool cw_sweep_is_clear(cw_trial *trial, double from_u, double to_u);

/* Whether a, and not b, is the piece to halve next. */
static inline bool cw_halves_first(const cw_convex *a, const cw_convex *b) {
    return a->halves && (!b->is_divisible || a->radius >= b->radius);
}

#endif
