/* Reads how a path is to be timed. A flag takes the place of the request's field for the same thing. */
#include "timing.h"

#include "cartesian.h"
#include "flags/json_values.h"

static cw_status read_start_rates(const problem *task, const char *flag_name, const numbers *given,
                                  const double **rates, cw_error *error) {
    const int count = cw_scene_joint_count(task->scene);
    if (given->count == 0)
        return CW_OK;
    if (given->count != count)
        return REFUSE(error, "--%s has %d values, but %d joints are planned", flag_name, given->count, count);
    *rates = given->at;
    return CW_OK;
}

static cw_status read_tool_speed(const settings *given, cw_timing_options *options, cw_error *error) {
    if (given->max_tool_speed == 0)
        return CW_OK;
    if (given->links.count > 1 || (given->links.count == 0 && !options->tool_link))
        return REFUSE(error, "--max-tool-speed needs one --link");
    options->max_tool_speed = given->max_tool_speed;
    if (given->links.count == 1)
        options->tool_link = given->links.at[0];
    return CW_OK;
}

cw_status read_timing(const settings *given, const problem *task, const cw_plan_options *plan, timing_settings *timing,
                      cw_error *error) {
    const cw_request_info asked = task->request ? cw_request_describe(task->request)
                                                : (cw_request_info){.speed_scale = 1, .acceleration_scale = 1};
    if (!wants_trajectory(given)) {
        if (asked.start_velocity)
            warn("the request's start velocity has no effect on a path; give --trajectory HZ to continue from it\n");
        if (asked.tool_link)
            warn("the request's max_cartesian_speed has no effect on a path; give --trajectory HZ to keep to it\n");
        return CW_OK;
    }
    for (int i = 0; i < CW_MAX_JOINTS; i++) {
        timing->accelerations[i] = given->max_acceleration;
        timing->jerks[i] = given->max_jerk;
    }
    /* Rounding a corner could lower the path's certainty, so with sensing errors the robot stops at each corner. */
    timing->options = (cw_timing_options){
        .rate_hz = given->rate_hz,
        .speed_scale = given->speed_scale >= 0 ? given->speed_scale : asked.speed_scale,
        .acceleration_scale = given->acceleration_scale >= 0 ? given->acceleration_scale : asked.acceleration_scale,
        .acceleration_limits = timing->accelerations,
        .rounds_corners = !given->no_rounding && !has_certainty(plan),
        .check = plan->check,
        .jerk_limits = timing->jerks,
        .limits_torque = given->limit_torque,
        .tool_link = asked.tool_link,
        .max_tool_speed = asked.max_tool_speed,
        .start_velocity = asked.start_velocity,
        .stops_at_repeats = true,
        .smoothing_m = is_cartesian(given) ? cartesian_smoothing_m(given) : 0};
    TRY(read_start_rates(task, "start-velocity", &given->start_velocity, &timing->options.start_velocity, error));
    TRY(read_start_rates(task, "start-acceleration", &given->start_acceleration, &timing->options.start_acceleration,
                         error));
    return read_tool_speed(given, &timing->options, error);
}

json_t *json_trajectory(const cw_trajectory *trajectory, int dimension, int waypoint_count) {
    const cw_trajectory *t = trajectory;
    json_t *object =
        json_pack("{so so so so so si si ss}", "time", json_state(t->time_s, t->row_count), "position",
                  json_states(t->position, t->row_count, dimension), "velocity",
                  json_states(t->velocity, t->row_count, dimension), "acceleration",
                  json_states(t->acceleration, t->row_count, dimension), "radii", json_state(t->radii, waypoint_count),
                  "rounded_corners", t->rounded_corners, "stops", t->stops, "interpolation", "spline");
    if (t->effort)
        json_object_set_new(object, "effort", json_states(t->effort, t->row_count, dimension));
    return object;
}
