/* The inverse kinematics kernel, on a round of seeds. It always runs on the CPU: a round is far less than a launch. */
#ifndef CW_KINEMATICS_IK_H
#define CW_KINEMATICS_IK_H

#include "backend/variant.h"
#include "kinematics/pose_bound.h"

typedef struct cw_ik_solver {
    const cw_arm *arm;
    const cw_variant *variant;
    cw_bound bounds[CW_MAX_IK_FRAMES];
    int bound_count;
    const double *held; /* [dimension] of values or NaN; or NULL. */
    cw_ik_task task;
    cw_drive_row drives[CW_MAX_BODIES];
    float lower[CW_MAX_JOINTS], upper[CW_MAX_JOINTS];
} cw_ik_solver;

/* The path's own bounds are added to the goal's. The reacher must not move. */
cw_status cw_open_ik_solver(const cw_arm *arm, const cw_variant *variant, const cw_bound *path_bounds,
                            int path_bound_count, const cw_goal *goal, cw_ik_solver *solver, cw_error *error);

/* Moves each state toward that share of the bounds' tolerances. states: [count][dimension], at most CW_IK_SEEDS. */
void cw_solve_ik(const cw_ik_solver *solver, double share, double *states, int count);

/* Whether the state meets all the bounds. If not, it gives by how much it misses the worst. */
bool cw_meets_ik_goal(const cw_ik_solver *solver, const double *q, double *miss_m, double *miss_rad);

#endif
