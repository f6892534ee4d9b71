/* The table of all planners. The first is the default. A row has the name, the function and, for a roadmap planner, its
 * strategy. */
#include "plan/registry.h"
#include "plan/roadmap/roadmap.h"
#include "plan/tree/tree_planners.h"

static const cw_planner planners[] = {
    {"rrt-connect", cw_rrt_connect, .is_bidirectional = true, .may_be_lazy = true},
    {"adaptive", cw_adaptive, .is_bidirectional = true, .may_be_lazy = true},
    {"rrt", cw_rrt, .needs_no_goal = true},
    {"est", cw_est, .needs_no_goal = true},
    {"rpp", cw_rpp},
    {"prm", cw_plan_on_roadmap, &cw_prm},
    {"bridge-prm", cw_plan_on_roadmap, &cw_bridge_prm},
    {"lazy-prm", cw_plan_on_roadmap, &cw_lazy_prm},
    {"model-prm", cw_plan_with_model, &cw_model_prm},
    {"predictive-prm", cw_plan_with_model, &cw_predictive_prm},
    {"visibility-prm", cw_plan_on_roadmap, &cw_visibility_prm},
    {"pdr", cw_plan_on_roadmap, &cw_pdr},
    {"uncertain-prm", cw_plan_with_risk, &cw_uncertain_prm, .minimises_risk = true},
    {"device-rrt-connect", cw_rrt_connect, .first_try = cw_try_device, .is_bidirectional = true, .may_be_lazy = true},
};

const char *cw_planner_name(int index) {
    return index >= 0 && index < CW_COUNT(planners) ? planners[index].name : NULL;
}

cw_status cw_find_planner(const char *name, const cw_planner **planner, cw_error *error) {
    for (int i = 0; name && i < CW_COUNT(planners); i++) {
        *planner = &planners[i];
        if (strcmp(name, planners[i].name) == 0)
            return CW_OK;
    }
    return CW_REFUSE(error, "there is no planner '%s'", name ? name : "");
}
