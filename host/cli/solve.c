/* Turns the flags and the request into a query, solves it, and times the path. The uprights are all the constraints on
 * links' poses that hold along the path. */
#include "solve.h"

#include "cartesian.h"
#include "flags/text_values.h"
#include "results/result_line.h"
#include "timing.h"

cw_status find_uprights(const settings *given, const problem *task, const double *start, cw_pose_bound *bounds,
                        cw_check_options *check, cw_error *error) {
    const cw_request_info asked = task->request ? cw_request_describe(task->request) : (cw_request_info){0};
    for (int i = 0; i < asked.upright_count; i++)
        bounds[i] = asked.upright[i];
    check->upright = bounds;
    check->upright_count = asked.upright_count;
    check->joint_bounds = asked.joint_bounds;
    check->joint_bound_count = asked.joint_bound_count;
    if (!given->upright)
        return CW_OK;
    cw_placement pose;
    TRY(cw_link_pose(task->scene, start, given->upright, &pose, error));
    bounds[check->upright_count++] = cw_bound_upright(given->upright, pose, given->tilt_rad);
    return CW_OK;
}

static cw_status read_goal_poses(const settings *given, cw_pose_bound *bounds, cw_error *error) {
    if (given->goal_poses.count == 0 && (given->max_tool_speed > 0 || given->waypoints))
        return CW_OK; /* --link only names the link that is moved, or whose speed is limited. */
    if (given->goal_poses.count != given->links.count || given->links.count > CW_MAX_BOUNDS)
        return REFUSE(error, "each --goal-pose needs a --link of its own, and there may be up to %d", CW_MAX_BOUNDS);
    for (int i = 0; i < given->links.count; i++) {
        numbers values;
        cw_placement pose;
        if (!parse_numbers(given->goal_poses.at[i], &values))
            values.count = 1;
        TRY(read_placement(&values, "goal-pose", &pose, error));
        bounds[i] = cw_bound_at(given->links.at[i], pose);
        if (values.count == 3)
            bounds[i].turn = CW_ANY_TURN;
        if (given->position_tolerance_m > 0)
            bounds[i].half_m[0] = given->position_tolerance_m;
        if (given->rotation_tolerance_rad > 0)
            bounds[i].tolerance_rad[0] = given->rotation_tolerance_rad;
    }
    return CW_OK;
}

static cw_status time_path(const worker *self, const problem *task, const cw_timing_options *timing,
                           const double *waypoints, int count, outcome *found, cw_error *error) {
    TRY(cw_time_path(self->workspace, task->scene, waypoints, count, timing, &found->trajectory, error));
    warn(cw_workspace_usage(self->workspace).warnings);
    return CW_OK;
}

cw_status read_query(const worker *self, const problem *task, cw_plan_options *options, query *q, cw_error *error) {
    const settings *given = self->settings;
    const double *state;
    *q = (query){.goals = &q->own, .goal_count = 1};
    TRY(read_cartesian_flags(given, options, error));
    TRY(read_goal_poses(given, q->poses, error));
    const int poses = given->goal_poses.count;
    if (poses && has_state(&given->goal))
        return REFUSE(error, "give --goal or --goal-pose, but not both");
    TRY(find_ends(self, task, poses > 0 || given->waypoints, &q->start, &state, error));
    q->own = (cw_goal){poses ? NULL : state, q->poses, poses};
    if (task->request && !poses) {
        q->goals = cw_request_describe(task->request).goals;

        q->goal_count = cw_request_describe(task->request).goal_count;
    }
    return find_uprights(given, task, q->start, q->uprights, &options->check, error);
}

cw_status solve_problem(const worker *self, const problem *task, const cw_plan_options *asked, outcome *found,
                        cw_error *error) {
    const settings *given = self->settings;
    cw_plan_options options = *asked;
    query q;
    TRY(read_query(self, task, &options, &q, error));
    timing_settings timing;
    TRY(read_timing(given, task, &options, &timing, error));
    const bool follows_path = wants_trajectory(given) && is_cartesian(given);
    /* Time the start alone first, so that a missing joint limit is reported before the move is planned. */
    if (follows_path)
        TRY(time_path(self, task, &timing.options, q.start, 1, &(outcome){0}, error));
    cw_status status;
    if (is_cartesian(given))
        status =
            move_along_lines(self, task, q.start, q.poses, &options.check, &found->result, &found->fraction, error);
    else if (wants_trajectory(given))
        status = cw_plan_trajectory(self->workspace, task->scene,
                                    &(cw_trajectory_query){q.start, q.goals, q.goal_count, &options, &timing.options},
                                    &found->result, &found->trajectory, error);
    else
        status =
            cw_plan_to(self->workspace, task->scene, q.start, q.goals, q.goal_count, &options, &found->result, error);
    found->usage = cw_workspace_usage(self->workspace);
    warn(found->usage.warnings);
    if (status != CW_OK || !follows_path)
        return status;
    return time_path(self, task, &timing.options, found->result.waypoints, found->result.waypoint_count, found, error);
}

json_t *outcome_line(const worker *self, const problem *task, const cw_plan_options *options, cw_status status,
                     const outcome *found, const cw_error *error) {
    json_t *line = result_line(self, task, options, status, &found->result, error);
    const cw_trajectory *t = &found->trajectory;
    if (is_cartesian(self->settings))
        add_move_keys(line, status, &found->result, found->fraction);
    if (t->row_count == 0)
        return line;
    const int dimension = cw_scene_joint_count(task->scene);
    json_object_update_new(line, json_pack("{sI sI sf so}", "states_checked", (json_int_t)found->usage.states_checked,
                                           "launches", (json_int_t)found->usage.launches, "timing_s", t->spent_s,
                                           "trajectory", json_trajectory(t, dimension, found->result.waypoint_count)));
    return line;
}
