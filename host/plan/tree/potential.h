/* The potential of the Randomized Path Planner (RPP), which is 0 at the goal and higher everywhere else. A control
 * point is fixed in a link, and its wavefront gives its distance to its goal position around the obstacles. */
#ifndef CW_PLAN_TREE_POTENTIAL_H
#define CW_PLAN_TREE_POTENTIAL_H

#include "plan/tree/wavefront.h"

typedef struct cw_potential {
    const cw_scene *scene;
    const double *goal;
    cw_control_points points;
    cw_wavefront wavefronts[CW_MAX_CONTROL_POINTS];
    double wavefront_weight; /* Per metre of each wavefront. */
    double joint_weight;     /* Per unit of distance in joint space. */
} cw_potential;

/* The potential borrows the goal, and its memory comes from the arena. */
cw_status cw_build_potential(const cw_search *search, cw_arena *arena, const double *start, const double *goal,
                             cw_potential *potential);

/* The value is scaled like a length in joint space. */
double cw_potential_at(const cw_potential *potential, const double *q);

#endif
