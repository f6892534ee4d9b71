/* A constraint on a link's pose (cw_pose_bound), resolved to the bodies of one arm. */
#ifndef CW_KINEMATICS_POSE_BOUND_H
#define CW_KINEMATICS_POSE_BOUND_H

#include <clearway/pose.h>

#include "collide/arm.h"
#include "collide/arm_motion.h"

typedef struct cw_bound {
    const char *name; /* The link's name. */
    int body;
    cw_pose body_from_link;
    cw_region_kind region;
    cw_vec3 point, half_m; /* The constrained point in the link's frame, and the region's half sizes. */
    cw_pose place;         /* The pose of the region. */
    cw_turn_kind turn;     /* How the orientation is constrained. */
    cw_pose target, frame; /* The target orientation, and the axes in which its error is measured. */
    cw_vec3 tolerance_rad;
    /* The body in whose frame `place`, `target`, `frame` and the poses of the functions below are given; 0 is the
     * world. */
    int frame_body;
} cw_bound;

/* The pose that the IK solver steers a link to. */
typedef struct cw_ik_target {
    cw_pose pose; /* Its origin is the target of the bound's point. */
    /* Three of translation, then three of rotation. Each one's length weights the error along it. */
    cw_vec3 directions[6];
} cw_ik_target;

/* Validates a user's bound, and looks up its links in the arm. */
cw_status cw_resolve_bound(const cw_arm *arm, const cw_pose_bound *given, cw_bound *bound, cw_error *error);

/* These return the link's pose with its origin moved to the bound's point: at fraction u of a motion, or at state q. */
cw_pose cw_bound_pose(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion, double u);
cw_pose cw_bound_pose_at(const cw_arm *arm, const cw_bound *bound, const double *q);

/* Returns the nearest pose that meets the bound when its tolerances are multiplied by tolerance_scale. */
cw_ik_target cw_ik_target_within(const cw_bound *bound, const cw_pose *pose, double tolerance_scale);

/* Returns an angle by which the link may rotate about any axis and still meet the bound. It is negative if the link is
 * outside the bound. */
double cw_rotation_slack(const cw_bound *bound, const cw_pose *pose);
bool cw_meets_bound(const cw_bound *bound, const cw_pose *pose);

/* Steps along the chain of joints between a link's body and its frame's body, until the two are the same. Returns the
 * body whose joint it passed, and sets the sign with which that joint moves the link against the frame. */
static inline int cw_step_between(const cw_arm *arm, int *body, int *frame_body, double *sign) {
    int *deeper = *body > *frame_body ? body : frame_body; /* Parents come first. */
    const int passed = *deeper;
    *sign = deeper == body ? 1 : -1;
    *deeper = arm->bodies.at[passed].parent;
    return passed;
}

/* Returns an upper bound on the link's rotation relative to the bound's frame over the motion. */
double cw_max_link_rotation(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion);

#endif
