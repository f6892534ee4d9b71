/* The Jacobian of a link in double precision, and damped least-squares steps that keep within the joints' ranges. */
#ifndef CW_KINEMATICS_JACOBIAN_H
#define CW_KINEMATICS_JACOBIAN_H

#include "collide/arm.h"

/* A motion of a link, or an error in its pose: three of translation, then three of rotation. */
typedef union cw_twist {
    struct {
        cw_vec3 linear, angular;
    };
    double at[6];
} cw_twist;

/* The columns x, y and z of a floating joint's quaternion stand for rotations about its parent's axes. */
typedef struct cw_jacobian {
    const cw_space *space;
    int first_row, end_row; /* The components of a twist that count. */
    cw_twist columns[CW_MAX_JOINTS];
} cw_jacobian;

/* The range in which each column of a state may move. It is infinite if nothing limits the column. */
typedef struct cw_joint_box {
    double lower[CW_MAX_JOINTS], upper[CW_MAX_JOINTS];
} cw_joint_box;

/* Steps along the chain of joints between a link's body and its frame's body, until the two are the same. Returns the
 * body whose joint it passed, and sets the sign with which that joint moves the link against the frame. */
static inline int cw_step_between(const cw_arm *arm, int *body, int *frame_body, double *sign) {
    int *deeper = *body > *frame_body ? body : frame_body; /* Parents come first. */
    const int passed = *deeper;
    *sign = deeper == body ? 1 : -1;
    *deeper = arm->bodies.at[passed].parent;
    return passed;
}

/* Finds how each column moves a point of `body` against `frame_body`. The point and the twists are in the world's
 * frame. bodies: as from cw_poses_at. All six rows count. */
void cw_find_jacobian(const cw_arm *arm, const cw_pose *bodies, int body, int frame_body, cw_vec3 point_world_m,
                      cw_jacobian *jacobian);

/* Sets step: [dimension] to the least joint motion that gives the twist, damped by adding `damping` to J J'. */
void cw_least_squares_step(const cw_jacobian *jacobian, cw_twist wanted, double damping, double *step);

/* Adds a step, in the units of the Jacobian's columns, to the state q. */
void cw_add_step(const cw_space *space, const double *step, double *q);

/* Takes such a step from q. A joint that would leave the box stops at its side and loses its column, and the others
 * make up for it. */
void cw_step_within(cw_jacobian *jacobian, cw_twist wanted, double damping, const cw_joint_box *box, double *q);

#endif
