/* Grows a planner's trees to a set number of nodes, so that an observer can study how it explores. */
#include <clearway/explore.h>

#include "plan/endpoints.h"
#include "plan/roadmap/roadmap.h"
#include "plan/setup.h"
#include "plan/tree/growth.h"

static cw_status explore(cw_search *search, const double *start, const double *goal, cw_error *error) {
    const cw_planner *planner = search->planner;
    if (planner->strategy) /* Only roadmap planners have one. */
        return CW_REFUSE(error, "planner '%s' grows no tree", planner->name);
    if (!goal && !planner->needs_no_goal)
        return CW_REFUSE(error, "planner '%s' needs a goal", planner->name);
    cw_endpoints ends;
    cw_contact contact = {0};
    CW_TRY(cw_validate_endpoints(search, start, goal ? goal : start, &ends, &contact, error));

    /* With an explicit range the tree uses the unweighted metric, as the exploration metrics do. */
    search->options.range = cw_growth_range(search->space, search->options.range);
    search->node_limit = search->options.nodes ? search->options.nodes : CW_DEFAULT_NODES;
    const cw_status status = planner->plan(search, ends.start, goal ? ends.goal : NULL, NULL);
    if (search->nodes_grown == search->node_limit && status == CW_NO_PATH)
        return CW_OK;
    if (status != CW_TIMEOUT && status != CW_NO_PATH)
        return cw_explain_search(search, status, error);
    return CW_FAIL(error, status, "the %s ran out at %d nodes", status == CW_TIMEOUT ? "time" : "iterations",
                   search->nodes_grown);
}

cw_status cw_explore(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                     const cw_plan_options *options, cw_error *error) {
    cw_plan_options chosen = options ? *options : cw_default_plan_options();
    if (!options)
        chosen.planner = "rrt";
    cw_search search;
    CW_TRY(cw_finish(cw_begin_search(workspace, scene, &chosen, &search, error), error));
    return cw_finish(explore(&search, start, goal, error), error);
}
