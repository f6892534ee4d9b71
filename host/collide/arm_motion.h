/* Forward kinematics along a straight motion of the joints, and bounds on how far that carries the links. */
#ifndef CW_COLLIDE_ARM_MOTION_H
#define CW_COLLIDE_ARM_MOTION_H

#include "collide/arm.h"

/* A straight motion of the joints: at u, from 0 to 1, body b's has the value from[b] + u * change[b]. */
typedef struct cw_motion {
    double from[CW_MAX_BODIES], change[CW_MAX_BODIES];
} cw_motion;

/* An angle is wrapped, so that it loses little as a float. */
static inline double cw_body_value(const cw_body *body, const double *q) {
    const double value = body->multiplier * q[body->column] + body->offset;
    return body->is_prismatic ? value : cw_wrap_angle(value);
}

void cw_motion_between(const cw_arm *arm, const double *from, const double *to, cw_motion *motion);

/* The pair's mover in its target's frame. */
cw_pose cw_pair_pose(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion, double u);

/* poses: [bodies.count], in the world. */
void cw_body_poses(const cw_arm *arm, const cw_motion *motion, double u, cw_pose *poses);

cw_pose cw_body_pose(const cw_arm *arm, int body, const cw_motion *motion, double u);

void cw_poses_at(const cw_arm *arm, const double *q, cw_pose *poses);

/* Of one of the robot's shapes, in the world. */
static inline cw_pose cw_shape_pose(const cw_arm *arm, const cw_pose *bodies, int shape) {
    return cw_compose(&bodies[arm->body_of_link[arm->robot->shapes.at[shape].owner]], &arm->body_from_shape[shape]);
}

/* Over the whole motion: how far a point of the mover may travel, and how far it may leave its chord. A part of the
 * motion has that part of the travel, and that part squared of the sag. */
double cw_pair_travel(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion);

double cw_pair_sag(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion);

/* Of any point of the robot, in the world. */
double cw_most_travel(const cw_arm *arm, const cw_motion *motion);

#endif
