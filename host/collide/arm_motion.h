/* Forward kinematics along a straight motion of the joints, and bounds on how far that carries the links. A body is a
 * set of links that move as one. A pair is a moving body and what it is checked against: the world, or a reference
 * body. */
#ifndef CW_COLLIDE_ARM_MOTION_H
#define CW_COLLIDE_ARM_MOTION_H

#include "collide/arm.h"

/* A straight motion in joint space. At the fraction u, from 0 to 1, body b's joint has the value from[b] + u *
 * change[b]. */
typedef struct cw_motion {
    double from[CW_MAX_BODIES], change[CW_MAX_BODIES];
} cw_motion;

/* Returns the value of a body's joint in the state q. An angle is wrapped, so that it loses little precision as a
 * float. `column` is the index in q of the coordinate that drives the joint. */
static inline double cw_body_value(const cw_body *body, const double *q) {
    const double value = body->multiplier * q[body->column] + body->offset;
    return body->is_prismatic ? value : cw_wrap_angle(value);
}

void cw_motion_between(const cw_arm *arm, const double *from, const double *to, cw_motion *motion);

/* Returns the pose of the pair's moving body in the frame of its reference body. */
cw_pose cw_pair_pose(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion, double u);

/* These three give poses in the world. poses: [bodies.count]. */
void cw_body_poses(const cw_arm *arm, const cw_motion *motion, double u, cw_pose *poses);

cw_pose cw_body_pose(const cw_arm *arm, int body, const cw_motion *motion, double u);

void cw_poses_at(const cw_arm *arm, const double *q, cw_pose *poses);

/* Returns the pose in the world of one of the robot's shapes. bodies: as from cw_body_poses. */
static inline cw_pose cw_shape_pose(const cw_arm *arm, const cw_pose *bodies, int shape) {
    return cw_compose(&bodies[arm->body_of_link[arm->robot->shapes.at[shape].owner]], &arm->body_from_shape[shape]);
}

/* Bounds over the whole motion, in metres: how far a point of the moving body may travel, and how far it may leave its
 * chord (the sag). Over a fraction f of the motion, the travel is f times as much, and the sag f^2 times. */
double cw_pair_travel(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion);

double cw_pair_sag(const cw_arm *arm, const cw_pair_row *pair, const cw_motion *motion);

/* Returns a bound on how far any point of the robot travels in the world. */
double cw_most_travel(const cw_arm *arm, const cw_motion *motion);

#endif
