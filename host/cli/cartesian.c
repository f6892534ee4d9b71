/* Turns the flags for straight moves into the library's options, and the outcome into result keys. */
#include "cartesian.h"

#include <string.h>

static bool has_flag(const settings *given, const char *name) {
    return source_of(given, find_flag(FOR_POSES, name).flag) != NOT_GIVEN;
}

static cw_status read_approach(const settings *given, cw_plan_options *options, cw_error *error) {
    const numbers *axis = &given->approach_axis;
    if (has_flag(given, "approach-axis") && options->approach_m == 0)
        return REFUSE(error, "--approach-axis needs --approach METRES");
    if (options->approach_m > 0 && (is_cartesian(given) || (given->goal_poses.count == 0 && !given->request)))
        return REFUSE(error, "--approach needs a goal pose to plan to, and no --straight or --waypoints");
    if (!has_flag(given, "approach-axis"))
        return CW_OK;
    if (axis->count != 3 || (axis->at[0] == 0 && axis->at[1] == 0 && axis->at[2] == 0))
        return REFUSE(error, "--approach-axis takes three numbers, which are not all 0");
    memcpy(options->approach_axis, axis->at, sizeof options->approach_axis);
    return CW_OK;
}

cw_status read_cartesian_flags(const settings *given, cw_plan_options *options, cw_error *error) {
    if (has_flag(given, "blend") && !given->waypoints)
        return REFUSE(error, "--blend needs --waypoints FILE");
    if (given->waypoints && (given->links.count != 1 || given->goal_poses.count > 0 || has_state(&given->goal)))
        return REFUSE(error, "--waypoints needs one --link, and takes the place of --goal and --goal-pose");
    if (given->straight && !given->waypoints && given->goal_poses.count != 1)
        return REFUSE(error, "--straight takes one --goal-pose");
    /* has_certainty tells whether the plan is under sensing errors, or uses the planner for them. */
    if (is_cartesian(given) && has_certainty(options))
        return REFUSE(error, "--straight and --waypoints take no --cell-error or --position-error");
    return read_approach(given, options, error);
}

static cw_straight_options straight_options(const settings *given) {
    cw_straight_options options = cw_default_straight_options();
    options.blend_m = given->blend_m;
    if (given->position_tolerance_m > 0)
        options.tolerance_m = given->position_tolerance_m;
    if (given->rotation_tolerance_rad > 0)
        options.tolerance_rad = given->rotation_tolerance_rad;
    return options;
}

double cartesian_smoothing_m(const settings *given) {
    const cw_straight_options options = straight_options(given);
    return cw_straight_smoothing_m(&options);
}

cw_status move_along_lines(const worker *self, const problem *task, const double *start, const cw_pose_bound *goal,
                           const cw_check_options *check, cw_result *result, double *fraction, cw_error *error) {
    const settings *given = self->settings;
    cw_straight_options options = straight_options(given);
    options.check = *check;
    if (given->waypoints)
        return cw_move_through_file(self->workspace, task->scene, start, given->links.at[0], given->waypoints, &options,
                                    result, fraction, error);
    options.position_only = goal->turn == CW_ANY_TURN;
    return cw_move_straight(self->workspace, task->scene, start, goal->link, goal->placement, &options, result,
                            fraction, error);
}

void add_move_keys(json_t *line, cw_status status, const cw_result *result, double fraction) {
    static const char *const causes[] = {[CW_STOPPED_BY_CONTACT] = "contact",
                                         [CW_STOPPED_BY_LIMIT] = "limit",
                                         [CW_STOPPED_BY_SINGULARITY] = "singularity",
                                         [CW_STOPPED_BY_REACH] = "reach",
                                         [CW_STOPPED_BY_CONSTRAINT] = "constraint"};
    /* An answer is an outcome of the query, rather than an error. */
    if (is_answer(status))
        json_object_update_new(line, json_pack("{ss sf}", "planner", "straight", "fraction", fraction));
    if (result->stopped_by != CW_NOT_STOPPED)
        json_object_set_new(line, "stopped_by", json_string(causes[result->stopped_by]));
    /* The path moves to another key, so that no script takes it for a complete one. */
    if (status != CW_OK)
        json_object_update_new(
            line, json_pack("{sO s[] sb}", "partial_path", json_object_get(line, "path"), "path", "proved", false));
}
