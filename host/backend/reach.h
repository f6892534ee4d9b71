/* The inverse kinematics kernel, on a round of seeds. It always runs on the CPU: a round is far less than a launch. */
#ifndef CW_BACKEND_REACH_H
#define CW_BACKEND_REACH_H

#include "backend/checker.h"

typedef struct cw_reacher {
    const cw_checker *checker;
    cw_bound bounds[CW_MOST_HANDS];
    int bound_count;
    const double *held; /* [dimension] of values or NaN; or NULL. */
    cw_reach task;
    cw_drive_row drives[CW_MAX_BODIES];
    float lower[CW_MAX_JOINTS], upper[CW_MAX_JOINTS];
} cw_reacher;

/* The path's own bounds are added to the goal's. The reacher must not move. */
cw_status cw_open_reacher(const cw_checker *checker, const cw_goal *goal, cw_reacher *reacher, cw_error *error);

/* Moves each state toward that share of the bounds' tolerances. states: [count][dimension], at most CW_SEEDS. */
void cw_reach_from(const cw_reacher *reacher, double share, double *states, int count);

/* Whether the state meets all the bounds. If not, it gives by how much it misses the worst. */
bool cw_reaches(const cw_reacher *reacher, const double *q, double *miss_m, double *miss_rad);

#endif
