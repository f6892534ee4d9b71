/* An inverse kinematics (IK) solver that refines a batch of seeds, or initial guesses, at once. It always runs on the
 * CPU, because a batch costs far less than launching an OpenCL kernel. */
#ifndef CW_KINEMATICS_IK_H
#define CW_KINEMATICS_IK_H

#include "backend/variant.h"
#include "kinematics/pose_bound.h"

typedef struct cw_ik_solver {
    const cw_arm *arm;
    const cw_variant *variant;         /* The kernels for one instruction set. */
    cw_bound bounds[CW_MAX_IK_FRAMES]; /* The constraints on links' poses. */
    int bound_count;
    const double *held; /* [dimension] values at which joints are held, NaN for a free joint; or NULL. */
    cw_joint_box box;   /* The ranges in which the joints that are not held may move. */
    cw_ik_task task;    /* The kernel's input. It points into the arrays below. */
    cw_drive_row drives[CW_MAX_BODIES]; /* Which coordinate of the state drives each joint. */
    float lower[CW_MAX_JOINTS], upper[CW_MAX_JOINTS];
} cw_ik_solver;

/* Prepares to solve for the goal's bounds and the path constraints together. The caller sets the solver's box
 * first. The solver must then stay at its address. */
cw_status cw_open_ik_solver(const cw_arm *arm, const cw_variant *variant, const cw_bound *path_bounds,
                            int path_bound_count, const cw_goal *goal, cw_ik_solver *solver, cw_error *error);

/* Moves each state toward a pose within the bounds, whose tolerances are multiplied by tolerance_scale. states:
 * [count][dimension], with count at most CW_IK_SEEDS. */
void cw_solve_ik(const cw_ik_solver *solver, double tolerance_scale, double *states, int count);

/* Returns whether the state meets all the bounds, and gives the largest errors in position and orientation. */
bool cw_meets_ik_goal(const cw_ik_solver *solver, const double *q, double *miss_m, double *miss_rad);

#endif
