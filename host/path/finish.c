/* Shortens a path as the options ask, and fills in the result. */
#include "path/finish.h"
#include "model/drive.h"
#include "path/optimize.h"
#include "path/simplify.h"
#include "validity/contacts.h"

/* With keeps_class, the path stays in its homotopy class. */
cw_status cw_finish_path(cw_search *search, cw_path *path, bool keeps_class) {
    cw_workspace *workspace = search->checker.workspace;
    const uint64_t before = cw_workspace_usage(workspace).states_checked;
    /* A lazy search and a device shorten their own paths. */
    if (search->options.simplify && !search->has_short_path && !workspace->has_device_path)
        CW_TRY(cw_simplify(search, path, keeps_class ? CW_SIMPLIFY_WITHIN_CLASS : CW_SIMPLIFY_QUICK));
    if (search->options.optimize_s > 0 && !keeps_class)
        CW_TRY(cw_optimize(search, path, search->other_goals,
                           search->deadline_s - search->options.timeout_s + search->options.optimize_s));
    /* The checks made while shortening are left out of the count. */
    workspace->scratch->states_checked -= cw_workspace_usage(workspace).states_checked - before;
    cw_align_path(path);
    return CW_OK;
}

/* Timing reads this record, so that a trajectory keeps the conditions of its path. */
static void record_last_plan(const cw_search *search, const double *waypoints) {
    const cw_check_options *check = &search->options.check;
    cw_last_plan *plan = &search->checker.workspace->last_plan;
    plan->paths[0] = waypoints;
    plan->path_count = 1;
    plan->scene_created_s = search->checker.scene->created_s;
    plan->margin_m = check->margin_m;
    plan->self_margin_m = check->self_margin_m;
    plan->had_callback = check->is_valid;
    plan->had_constraints = cw_has_constraints(check);
    plan->had_sensing_errors = cw_has_sensing_errors(search);
}

void cw_report_path(const cw_search *search, const cw_path *path, cw_result *result) {
    record_last_plan(search, cw_waypoint(path, 0));
    result->waypoints = cw_waypoint(path, 0);
    result->waypoint_count = path->count;
    /* The probabilities that the least certain edge, and the whole path, are free. Both are 1 with no sensing
     * errors. */
    result->certainty = 1;
    result->survival = 1;
    result->length = cw_path_length(path);
    result->proved = search->checker.scene->arm && search->options.check.mode == CW_CHECK_PROVED;
    cw_end_contact *contacts = search->checker.workspace->last_plan.contacts;
    result->contacts = contacts;
    result->contact_count = cw_name_end_contacts(&search->checker, result->waypoints, path->count, contacts);
    cw_warn_of_sliding(path->space, result->waypoints, path->count, &search->checker.workspace->warnings);
}
