/* Gathers a trajectory's limits from the robot's files and the caller's options, and tests splines against them. */
#include "trajectory/motion_limits.h"

#include "model/hint.h"

/* Loads (the joints' efforts and the tool's speed) are sampled at each knot, where they may have a kink, and at least
 * this often. Between two samples they exceed the larger by far less than CW_MAX_LOAD allows for. */
#define LOAD_PERIOD_S 0.005
enum { MAX_LOADS_PER_SPAN = 64 }; /* A long span changes slowly, so more samples of it would add nothing. */

#define MAX_HOLDING_LOAD 0.998 /* A joint that needs more of its effort against gravity could hardly move. */

/* Differences of control points may exceed a limit by this share, and by this much, through rounding alone. */
#define RATE_TOLERANCE 1e-9
#define POSITION_ROUNDING 1e-14

/* Lowers the limit of a column (one value of a state), so that a joint which it drives keeps both the robot's limit and
 * the caller's. The caller's replaces the robot's only for the planned joint itself, not for a mimic joint. A limit of
 * 0 means none. A joint's `leader` is the joint that it mimics, or -1. */
static void limit_column(const cw_joint *joint, double robot_limit, const double *given, int column, double *limit) {
    const double asked = given ? given[column] : 0;
    const double gear = fabs(joint->multiplier);
    if (asked > 0)
        *limit = cw_min(*limit, asked / gear);
    if (robot_limit > 0 && !(asked > 0 && joint->leader < 0))
        *limit = cw_min(*limit, robot_limit / gear);
}

/* A mimic joint has no motor of its own, so its effort is no limit. */
static void limit_by_joint(cw_limits *limits, const cw_timing_options *options, const cw_joint *joint, int value,
                           int column) {
    cw_rates *rates = &limits->own_rates[column];
    limit_column(joint, joint->velocity[value], options->velocity_limits, column, &rates->velocity);
    limit_column(joint, joint->acceleration[value], options->acceleration_limits, column, &rates->acceleration);
    limit_column(joint, joint->jerk[value], options->jerk_limits, column, &rates->jerk);
    if (joint->leader < 0)
        limit_column(joint, joint->effort[value], options->effort_limits, column, &limits->efforts[column]);
}

/* Sets `efforts` and `own_rates`, the limits before the options' scales are applied. */
static void find_joint_limits(cw_limits *limits, const cw_timing_options *options) {
    const cw_arm *arm = limits->arm;
    for (int i = 0; i < limits->space->dimension; i++) {
        limits->own_rates[i] = (cw_rates){INFINITY, INFINITY, INFINITY};
        limits->efforts[i] = INFINITY;
        limit_by_joint(limits, options, &(cw_joint){.leader = -1, .multiplier = 1}, 0, i);
    }
    for (int j = 0; arm && j < arm->robot->joints.count; j++) {
        const cw_joint *joint = &arm->robot->joints.at[j];
        const int column = joint->multiplier != 0 ? cw_driving_column(arm->robot, &arm->selection, j) : -1;
        for (int k = 0; column >= 0 && k < cw_joint_value_count(joint); k++)
            limit_by_joint(limits, options, joint, k, column + k);
    }
}

static cw_status scale_rates(cw_limits *limits, const cw_timing_options *options, cw_warnings *warnings,
                             cw_error *error) {
    if (!(options->speed_scale > 0 && options->speed_scale <= 1 && options->acceleration_scale > 0 &&
          options->acceleration_scale <= 1))
        return CW_REFUSE(error, "the scale of the speed, and that of the acceleration, must be above 0 and at most 1");
    for (int i = 0; i < limits->space->dimension; i++) {
        const cw_rates own = limits->own_rates[i];
        const char *name = limits->space->axes[i].name;
        if (isinf(own.velocity))
            cw_warn(warnings,
                    "joint '%s' has no speed limit, so only its acceleration is limited; give one with --limits "
                    "joint_limits.yaml",
                    name);
        if (isinf(own.acceleration))
            return CW_REFUSE(error,
                             "joint '%s' has no acceleration limit; give one with --limits joint_limits.yaml, or with "
                             "--max-acceleration",
                             name);
        if (options->jerk_limits && !(options->jerk_limits[i] >= 0))
            return CW_REFUSE(error, "the jerk limit of joint '%s' must not be negative", name);
        limits->rates[i] =
            (cw_rates){own.velocity * options->speed_scale, own.acceleration * options->acceleration_scale, own.jerk};
    }
    return CW_OK;
}

static cw_status find_tool(cw_limits *limits, const cw_timing_options *options, cw_error *error) {
    limits->tool_link = -1;
    limits->tool_speed = options->max_tool_speed;
    if (!options->tool_link && options->max_tool_speed == 0)
        return CW_OK;
    if (!options->tool_link || !(options->max_tool_speed > 0) || !limits->arm)
        return CW_REFUSE(error, "a limit on a link's speed needs a robot's link, and a speed above 0");
    limits->tool_link = cw_find_link(limits->arm->robot, options->tool_link);
    if (limits->tool_link < 0)
        return CW_REFUSE(error, "there is no link '%s' whose speed could be limited%s", options->tool_link,
                         cw_hint_for(options->tool_link, limits->arm->robot, CW_LINKS, NULL).text);
    return CW_OK;
}

static cw_status find_dynamics(const cw_checker *checker, const cw_timing_options *options, cw_limits *limits,
                               cw_error *error) {
    cw_warnings *warnings = &checker->workspace->warnings;
    limits->limits_torque = options->limits_torque;
    if (!limits->limits_torque)
        return options->effort_limits ? CW_REFUSE(error, "effort_limits needs limits_torque") : CW_OK;
    if (!limits->arm)
        return CW_REFUSE(error, "limits on torque need a robot");
    CW_TRY(cw_find_inertias(checker->scene, &limits->dynamics, warnings, error));
    for (int i = 0; i < limits->space->dimension; i++) {
        const char *name = limits->space->axes[i].name;
        if (options->effort_limits && !(options->effort_limits[i] >= 0))
            return CW_REFUSE(error, "the effort limit of joint '%s' must not be negative", name);
        if (isinf(limits->efforts[i]))
            cw_warn(warnings, "joint '%s' has no effort limit; give one with --limits joint_limits.yaml", name);
    }
    return CW_OK;
}

cw_status cw_find_limits(const cw_checker *checker, const cw_timing_options *options, cw_limits *limits,
                         cw_error *error) {
    limits->space = checker->space;
    limits->arm = checker->scene->arm;
    find_joint_limits(limits, options);
    CW_TRY(scale_rates(limits, options, &checker->workspace->warnings, error));
    CW_TRY(find_tool(limits, options, error));
    return find_dynamics(checker, options, limits, error);
}

static bool is_within(double largest, double limit) {
    return largest <= limit * (1 + RATE_TOLERANCE) + POSITION_ROUNDING;
}

/* The first difference of all lies before the first knot, so it bounds nothing. */
bool cw_keeps_rates(const cw_limits *limits, const cw_spline *spline) {
    const size_t dimension = (size_t)limits->space->dimension;
    for (size_t i = 0; i < dimension; i++) {
        const double *c = cw_waypoint(&spline->points, 0) + i;
        double velocity = c[2 * dimension] - c[dimension];
        double acceleration = velocity - (c[dimension] - c[0]);
        cw_rates largest = {fabs(velocity), fabs(acceleration), 0};
        for (size_t k = CW_STATE_POINTS; k < (size_t)spline->points.count; k++) {
            const double step = c[k * dimension] - c[(k - 1) * dimension];
            largest.velocity = cw_max(largest.velocity, fabs(step));
            largest.acceleration = cw_max(largest.acceleration, fabs(step - velocity));
            largest.jerk = cw_max(largest.jerk, fabs(step - velocity - acceleration));
            acceleration = step - velocity;
            velocity = step;
        }
        const cw_rates most = cw_rates_per_knot(limits->rates[i], spline->period_s);
        if (!is_within(largest.velocity, most.velocity) || !is_within(largest.acceleration, most.acceleration) ||
            !is_within(largest.jerk, most.jerk))
            return false;
    }
    return true;
}

/* Raises each of the loads to its value in this state, as a share of its limit. */
static void include_loads(const cw_limits *limits, const cw_moving_state *state, cw_loads *loads) {
    cw_pose poses[CW_MAX_BODIES];
    double efforts[CW_MAX_JOINTS];
    cw_poses_at(limits->arm, state->position, poses);
    if (limits->tool_link >= 0)
        loads->tool_speed =
            cw_max(loads->tool_speed,
                   cw_link_speed(limits->arm, limits->tool_link, poses, state->velocity) / limits->tool_speed);
    if (!limits->limits_torque)
        return;
    cw_inverse_dynamics(&limits->dynamics, poses, state->velocity, state->acceleration, efforts);
    for (int i = 0; i < limits->space->dimension; i++)
        if (fabs(efforts[i]) / limits->efforts[i] > loads->effort) {
            loads->effort = fabs(efforts[i]) / limits->efforts[i];
            loads->joint = i;
        }
}

cw_loads cw_largest_loads(const cw_limits *limits, const cw_spline *spline, int first) {
    const int samples = (int)cw_min(ceil(spline->period_s / LOAD_PERIOD_S), MAX_LOADS_PER_SPAN);
    const int last = cw_span_count(spline);
    cw_loads loads = {0};
    for (int knot = first; cw_has_loads(limits) && knot <= last; knot++)
        for (int sample = 0; sample < (knot < last ? samples : 1); sample++) {
            cw_moving_state state;
            cw_spline_state(spline, knot, (double)sample / samples, &state);
            include_loads(limits, &state, &loads);
        }
    return loads;
}

cw_loads cw_holding_loads(const cw_limits *limits, const double *q) {
    cw_moving_state state = {0};
    cw_loads loads = {0};
    cw_copy_state(limits->space, state.position, q);
    include_loads(limits, &state, &loads);
    return loads;
}

cw_status cw_validate_holding(const cw_limits *limits, const double *q, cw_error *error) {
    if (!limits->limits_torque)
        return CW_OK;
    const cw_loads loads = cw_holding_loads(limits, q);
    if (loads.effort <= MAX_HOLDING_LOAD)
        return CW_OK;
    const double limit = limits->efforts[loads.joint];
    return CW_FAIL(error, CW_NOT_FREE,
                   "joint '%s' cannot hold the arm against gravity: it needs an effort of %.4g, %s %.4g",
                   limits->space->axes[loads.joint].name, loads.effort * limit,
                   loads.effort > 1 ? "and its limit is" : "which leaves none to move with of its", limit);
}
