/* Records the conditions that a workspace's last plan had to meet, so that turning its path into a trajectory does not
 * silently drop them. */
#ifndef CW_BACKEND_LAST_PLAN_H
#define CW_BACKEND_LAST_PLAN_H

#include <clearway/routes.h>

typedef struct cw_last_plan {
    /* The waypoint arrays that were returned: the result's, then those of any routes. */
    const double *paths[CW_MAX_ROUTES + 1];
    int path_count;
    double scene_created_s; /* Identifies the scene that was planned in. */
    double margin_m, self_margin_m;
    bool had_callback, had_constraints, had_sensing_errors;
    cw_end_contact contacts[CW_MAX_CONTACTS]; /* The array that the result points to. */
} cw_last_plan;

static inline bool cw_is_from_last_plan(const cw_last_plan *plan, const double *waypoints) {
    for (int i = 0; i < plan->path_count; i++)
        if (plan->paths[i] == waypoints)
            return true;
    return false;
}

/* Whether the plan has already checked its paths in this scene, and for all that these options ask. */
static inline bool cw_last_plan_covers(const cw_last_plan *plan, double scene_created_s,
                                       const cw_check_options *check) {
    return plan->scene_created_s == scene_created_s && check->margin_m <= plan->margin_m &&
           check->self_margin_m <= plan->self_margin_m && (plan->had_callback || !check->is_valid) &&
           (plan->had_constraints || check->upright_count + check->joint_bound_count == 0);
}

#endif
