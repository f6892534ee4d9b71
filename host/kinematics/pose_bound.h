/* A constraint on a link's pose (cw_pose_bound), with its link names resolved to the bodies (rigid groups of links) of
 * one arm. */
#ifndef CW_KINEMATICS_POSE_BOUND_H
#define CW_KINEMATICS_POSE_BOUND_H

#include <clearway/pose.h>

#include "collide/arm_motion.h"
#include "kinematics/jacobian.h"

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
    /* The directions in which errors count: three for position, then three for rotation. Each vector's length is the
     * weight of the error along it. */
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

/* Returns the distance from the bound's point to the outside of its region. It is negative if the point is outside. */
double cw_position_slack(const cw_bound *bound, const cw_pose *pose);

/* Sets the position slack and the rotation slack at fraction u of a motion. */
void cw_find_slacks(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion, double u, double *slack_m,
                    double *slack_rad);

/* Whether the bound leaves component k of the orientation error (an Euler angle, or a component of a rotation vector)
 * free to take any value. */
bool cw_is_unbounded_component(const cw_bound *bound, int k);

/* Some bounds allow exactly the orientations whose vectors or quaternions lie in a convex set. For those, returns a
 * factor c such that an orientation with a rotation slack of s, up to 1 rad, is at least c s from the set's boundary.
 * Returns 0 for any other bound. */
double cw_rotation_convexity(const cw_bound *bound);

/* Upper bounds for a point over a whole motion (docs/proof.md). `travel` is how far it moves, and `sag` is how far it
 * strays from the straight line between its two end positions. */
typedef struct cw_sweep {
    double travel, sag;
} cw_sweep;

/* These bound the motion relative to frame_body: that of the bound's point in metres, and that of any unit vector of
 * its link in radians. */
cw_sweep cw_point_sweep(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion);
cw_sweep cw_rotation_sweep(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion);

/* Returns the multiple of 2 pi to subtract from the angle to bring it nearest to the middle of the joint's bound. */
static inline double cw_revolutions_from(const cw_joint_bound *bound, double angle_rad) {
    return 2 * CW_PI * cw_round((angle_rad - (bound->lower + bound->upper) / 2) / (2 * CW_PI));
}

#endif
