/* A navigation function for one control point, which is a point fixed in a link: the length of the path to its goal
 * position around the obstacles. */
#ifndef CW_PLAN_TREE_WAVEFRONT_H
#define CW_PLAN_TREE_WAVEFRONT_H

#include "plan/search.h"
#include "plan/tree/control_points.h"

typedef struct cw_wavefront {
    cw_lattice lattice;
    uint16_t *costs; /* [vertices]: what it costs to enter each. It is 1 far from obstacles. */
    int *arrivals;   /* [vertices]: the least sum of costs from the goal. */
} cw_wavefront;

/* Spreads a wavefront over the bounds, from the goal. Its memory comes from the arena. It ends early if the search is
 * interrupted. */
cw_status cw_spread_wavefront(const cw_search *search, cw_arena *arena, const cw_control_point *point,
                              const cw_bounds *bounds, cw_vec3 goal_world_m, cw_wavefront *wavefront);

/* Returns the function's value in metres. Distances are summed along the axes, and count more near obstacles. */
double cw_wavefront_distance(const cw_wavefront *wavefront, cw_vec3 position_world_m);

#endif
