/* The Jacobian of a link in double precision, and damped least-squares steps that keep within the joints' ranges. A
 * body is a set of links that move as one. */
#ifndef CW_KINEMATICS_JACOBIAN_H
#define CW_KINEMATICS_JACOBIAN_H

#include "collide/arm.h"

/* A small motion of a link, or an error in its pose: a translation, then a rotation vector. */
typedef union cw_twist {
    struct {
        cw_vec3 linear, angular;
    };
    double at[6];
} cw_twist;

/* The Jacobian has one column for each coordinate of a state. For a floating joint's quaternion, the columns of x, y
 * and z stand for rotations about the axes of the joint's parent, and the column of w is zero. */
typedef struct cw_jacobian {
    const cw_space *space;
    /* Steps solve only for the rows from first_row to end_row - 1. Rows 0 to 2 are the translation, and 3 to 5 the
     * rotation. */
    int first_row, end_row;
    cw_twist columns[CW_MAX_JOINTS];
} cw_jacobian;

/* The range in which each coordinate of a state may move. It is infinite for a coordinate that has no limits. */
typedef struct cw_joint_box {
    double lower[CW_MAX_JOINTS], upper[CW_MAX_JOINTS];
} cw_joint_box;

/* Walks the kinematic chain between two bodies (rigid groups of links). Call it until *body equals *frame_body. Each
 * call replaces one of the two with its parent, and returns the replaced body, whose joint lies on the chain. *sign is
 * 1 if that joint moves the original `body`, and -1 if it moves the original `frame_body`. */
static inline int cw_step_between(const cw_arm *arm, int *body, int *frame_body, double *sign) {
    int *deeper = *body > *frame_body ? body : frame_body; /* A parent's index is lower than its child's. */
    const int passed = *deeper;
    *sign = deeper == body ? 1 : -1;
    *deeper = arm->bodies.at[passed].parent;
    return passed;
}

/* Computes the Jacobian of a point on `body`, for its motion relative to `frame_body`. The point and the columns are in
 * the world's frame. `bodies` holds the bodies' poses, from cw_poses_at. All six rows are selected. */
void cw_find_jacobian(const cw_arm *arm, const cw_pose *bodies, int body, int frame_body, cw_vec3 point_world_m,
                      cw_jacobian *jacobian);

/* Sets step, [dimension], to the damped least-squares solution J^T (J J^T + damping I)^-1 wanted. */
void cw_least_squares_step(const cw_jacobian *jacobian, cw_twist wanted, double damping, double *step);

/* Adds a step to the state q. For a quaternion, the step's first three values are a rotation vector. */
void cw_add_step(const cw_space *space, const double *step, double *q);

/* Moves q by a damped least-squares step that stays in the box. A joint that would leave the box stops at its limit.
 * Its column of the Jacobian is then zeroed, and the step is solved again for the other joints. */
void cw_step_within(cw_jacobian *jacobian, cw_twist wanted, double damping, const cw_joint_box *box, double *q);

#endif
