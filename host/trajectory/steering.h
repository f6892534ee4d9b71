/* Steers one joint between two moving states in a given time, within limits on its velocity, acceleration and jerk. */
#ifndef CW_TRAJECTORY_STEERING_H
#define CW_TRAJECTORY_STEERING_H

#include "trajectory/motion_limits.h"

typedef struct cw_joint_state {
    double position, velocity, acceleration;
} cw_joint_state;

/* A part of a joint's motion with a constant jerk. */
typedef struct cw_jerk_phase {
    double begins, jerk;
    cw_joint_state state; /* At its beginning. */
} cw_jerk_phase;

enum { CW_MAX_JERK_PHASES = 7 };

typedef struct cw_joint_motion {
    int count;
    cw_jerk_phase phases[CW_MAX_JERK_PHASES + 1]; /* After those of the motion, one more holds its end. */
} cw_joint_motion;

/* Returns a lower bound on the time between the states. It is the least time if the jerk were not limited. `most` holds
 * the three limits. */
double cw_least_steering_time(cw_joint_state from, cw_joint_state to, cw_rates most);

/* Returns false if it finds no motion. It may miss one that has very little time to spare. */
bool cw_steer_joint(cw_joint_state from, cw_joint_state to, cw_rates most, double duration, cw_joint_motion *motion);

cw_joint_state cw_joint_state_at(const cw_joint_motion *motion, double t);

/* Sets the positions at the times step, 2 step and so on. They are written `stride` values apart. */
void cw_sample_joint(const cw_joint_motion *motion, double step, int count, double *positions, size_t stride);

#endif
