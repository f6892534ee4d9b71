/* A bound on a link's pose, as it applies to an arm. */
#ifndef CW_KINEMATICS_POSE_BOUND_H
#define CW_KINEMATICS_POSE_BOUND_H

#include <clearway/pose.h>

#include "collide/arm.h"
#include "collide/arm_motion.h"

typedef struct cw_bound {
    const char *name;
    int body;
    cw_pose body_from_link;
    cw_region_kind region;
    cw_vec3 point, half_m;
    cw_pose place;
    cw_turn_kind turn;
    cw_pose target, frame;
    cw_vec3 tolerance_rad;
    int frame_body; /* The place, the target, the frame and every pose below are in this body's frame; 0 is the world.
                     */
} cw_bound;

/* What a solver should steer the link to. The error along each of the six directions counts by that one's length. */
typedef struct cw_ik_target {
    cw_pose pose; /* Its origin is for the bound's point. */
    cw_vec3 directions[6];
} cw_ik_target;

cw_status cw_resolve_bound(const cw_arm *arm, const cw_pose_bound *given, cw_bound *bound, cw_error *error);

/* The link's axes, with the origin at the bound's point. */
cw_pose cw_bound_pose(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion, double u);
cw_pose cw_bound_pose_at(const cw_arm *arm, const cw_bound *bound, const double *q);

/* The nearest pose within that share of the tolerances. */
cw_ik_target cw_ik_target_within(const cw_bound *bound, const cw_pose *pose, double share);

/* An angle by which the link may turn any way and stay within the bound; below zero if it is outside. */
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

/* The most that the link can turn against the bound's frame over the motion. */
double cw_max_link_rotation(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion);

#endif
