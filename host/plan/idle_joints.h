/* Finds the joints that a query gives no reason to move, such as those of a second arm, so that they can be held. */
#ifndef CW_PLAN_IDLE_JOINTS_H
#define CW_PLAN_IDLE_JOINTS_H

#include "plan/search.h"

typedef struct cw_idle_joints {
    /* For each coordinate of a state, the first body (rigid group of links) of its idle limb; or 0 if it is not idle.
     */
    int limbs[CW_MAX_JOINTS];
    cw_space space; /* The scene's space, with each idle coordinate fixed at its start. */
    cw_axis axes[CW_MAX_JOINTS];
} cw_idle_joints;

/* A limb is a joint and all that it carries. It is idle if every goal leaves it where it starts, and it branches off
 * from other planned joints. It is also idle if no goal says anything about it. Returns whether any limb is idle. The
 * goals need not have been validated. */
bool cw_find_idle_joints(const cw_scene *scene, const double *start, const cw_goal *goals, int goal_count,
                         cw_idle_joints *idle);

/* Takes the motion of each idle limb out of the path, if the whole path stays free without it. */
cw_status cw_still_idle_joints(cw_search *search, const cw_idle_joints *idle, cw_path *path);

#endif
