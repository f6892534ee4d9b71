/* Tries a few braking profiles from a moving start. The rest of the trajectory begins where the braking ends, and
 * shortcuts later remove the stop between the two. The lead-in is the free path along the braking. */
#include "trajectory/stopping.h"

#include "model/drive.h"
#include "trajectory/profiles.h"
#include "validity/validity.h"

/* A given rate may pass its limit by this share, since files round their numbers. */
#define RATE_TOLERANCE 1e-4

/* The profiles, in the order tried. Each number is the braking time as a multiple of the slowest joint's least time,
 * with all joints stopping together, which keeps them near their line of motion. 0 stops each joint as soon as it can.
 * The slower profiles need less torque. */
static const double stretches[] = {1, 0, 1.5, 2.5, 5, 12};

cw_status cw_validate_rates(const cw_limits *limits, const cw_moving_state *state, cw_error *error) {
    for (int i = 0; i < limits->space->dimension; i++) {
        const char *name = limits->space->axes[i].name;
        /* own_rates are the limits before the caller's scales are applied. */
        const cw_rates most = limits->own_rates[i];
        if (!isfinite(state->velocity[i]) || !isfinite(state->acceleration[i]))
            return CW_REFUSE(error, "the velocity and the acceleration of joint '%s' must be finite", name);
        if (fabs(state->velocity[i]) > most.velocity * (1 + RATE_TOLERANCE))
            return CW_REFUSE(error, "joint '%s' starts with a velocity of %g, and its limit is %g", name,
                             state->velocity[i], most.velocity);
        if (fabs(state->acceleration[i]) > most.acceleration * (1 + RATE_TOLERANCE))
            return CW_REFUSE(error, "joint '%s' starts with an acceleration of %g, and its limit is %g", name,
                             state->acceleration[i], most.acceleration);
    }
    return CW_OK;
}

static cw_status brake(cw_retimer *retimer, const cw_moving_state *start, double stretch, cw_error *error) {
    retimer->braking.period_s = 1e-9 * (double)(retimer->sample_period_ns * retimer->samples_per_knot);
    CW_TRY(cw_begin_spline(&retimer->braking, start));
    return cw_add_braking(&retimer->braking, &retimer->limits, stretch, error);
}

/* Returns a joint that speeds up beyond its limit before its acceleration is back at zero, or -1. */
static int overshooting_joint(const cw_retimer *retimer, const cw_moving_state *start) {
    const cw_path *points = &retimer->braking.points;
    for (int i = 0; i < points->space->dimension; i++) {
        const double own = retimer->limits.own_rates[i].velocity;
        const double scaled = retimer->limits.rates[i].velocity;
        const double most = fabs(start->velocity[i]) > scaled || retimer->samples_per_knot == 1 ? own : scaled;
        for (int k = 2; k < points->count; k++)
            if (fabs(cw_waypoint(points, k)[i] - cw_waypoint(points, k - 1)[i]) >
                most * (1 + RATE_TOLERANCE) * retimer->braking.period_s)
                return i;
    }
    return -1;
}

/* The jerk changes only at knots. So a joint that is about to reach its top speed may need them closer together. */
static cw_status choose_knots(cw_retimer *retimer, const cw_moving_state *start, cw_error *error) {
    for (;; retimer->samples_per_knot /= 2) {
        CW_TRY(brake(retimer, start, 0, error));
        const int joint = overshooting_joint(retimer, start);
        if (joint < 0)
            return CW_OK;
        if (retimer->samples_per_knot == 1)
            return CW_FAIL(error, CW_INVALID_START,
                           "joint '%s' would pass its speed limit before its start acceleration could fall to zero, "
                           "at this rate of points and this limit on jerk",
                           retimer->limits.space->axes[joint].name);
    }
}

/* Loads are the efforts and the tool's speed, as shares of their limits. A tool that starts too fast passes if it
 * gets no faster. */
static cw_status validate_loads(const cw_retimer *retimer, cw_error *error) {
    cw_spline start = retimer->braking;
    start.points.count = CW_STATE_POINTS;
    const cw_loads first = cw_largest_loads(&retimer->limits, &start, 0);
    const cw_loads loads = cw_largest_loads(&retimer->limits, &retimer->braking, 0);
    if (loads.effort > cw_clamp(first.effort, CW_MAX_LOAD, 1))
        return CW_FAIL(error, CW_INVALID_START, "the arm cannot stop within the effort of joint '%s'",
                       retimer->limits.space->axes[loads.joint].name);
    if (loads.tool_speed > cw_max(first.tool_speed, 1) * (1 + RATE_TOLERANCE))
        return CW_FAIL(error, CW_INVALID_START, "the arm cannot stop without passing the limit on the link's speed");
    return CW_OK;
}

/* Finds what the braking hits. It may instead prove the braking free, since it checks more finely than the search. */
static cw_status validate_braking(cw_retimer *retimer, cw_contact *contact, double *blocked, cw_error *error) {
    cw_checker validator;
    cw_bezier curve;
    cw_error cause;
    CW_TRY(cw_make_checker(retimer->checker.workspace, retimer->checker.scene, &retimer->options.check, CW_TO_VALIDATE,
                           &validator, error));
    CW_TRY(cw_spline_as_bezier(&retimer->braking, 0, cw_span_count(&retimer->braking), retimer->samples_per_knot,
                               &retimer->bezier_points, &curve));
    const cw_status status = cw_validate_curve(&validator, &curve, contact, blocked, &cause);
    if (status != CW_NOT_FREE)
        return status;
    const double time_s = (contact->segment + contact->fraction) * retimer->braking.period_s;
    if (time_s == 0)
        return CW_FAIL(error, CW_INVALID_START, "the start is not free: %s", cause.message);
    if (contact->link)
        return CW_FAIL(error, CW_INVALID_START,
                       "the arm cannot stop in time: '%s' would hit '%s' after %.3f s of braking", contact->link,
                       contact->other, time_s);
    return CW_FAIL(error, CW_INVALID_START, "the arm cannot stop in time: after %.3f s of braking, %s", time_s,
                   cause.message);
}

static cw_status find_free_braking(cw_retimer *retimer, const cw_moving_state *start, cw_contact *contact,
                                   double *blocked, cw_error *error) {
    int first_blocked = -1;
    for (int profile = 0; profile < CW_COUNT(stretches); profile++) {
        CW_TRY(brake(retimer, start, stretches[profile], error));
        if (validate_loads(retimer, error) != CW_OK)
            continue;
        int knot;
        CW_TRY(
            cw_prove_spline(retimer, &retimer->braking, 0, cw_span_count(&retimer->braking), CW_FINEST_CURVE_M, &knot));
        if (knot < 0)
            return CW_OK;
        if (first_blocked < 0)
            first_blocked = profile;
        if (stretches[profile] != 1)
            break; /* A slower profile goes further along much the same curve. */
    }
    if (first_blocked < 0 || !contact)
        return CW_INVALID_START;
    CW_TRY(brake(retimer, start, stretches[first_blocked], error));
    return validate_braking(retimer, contact, blocked, error);
}

/* Adds waypoints along the braking up to the knot, halving until the segments are free. A segment between consecutive
 * knots is already proved. */
static cw_status extend_lead_in(cw_retimer *retimer, int from_knot, int knot) {
    cw_path *path = &retimer->lead_in;
    cw_moving_state state;
    cw_spline_state(&retimer->braking, knot, 0, &state);
    if (knot == from_knot + 1 || cw_edge_free(&retimer->checker, cw_waypoint(path, path->count - 1), state.position))
        return cw_path_splice(path, path->count, path->count, state.position, 1);
    CW_TRY(extend_lead_in(retimer, from_knot, (from_knot + knot) / 2));
    return extend_lead_in(retimer, (from_knot + knot) / 2, knot);
}

cw_status cw_stop_arm(cw_retimer *retimer, const cw_moving_state *start, cw_contact *contact, double *blocked,
                      cw_error *error) {
    CW_TRY(choose_knots(retimer, start, error));
    /* An arm at rest stays where it is, which may be in an allowed contact. The planner validates that state. */
    if (cw_is_moving(retimer->checker.space, start))
        CW_TRY(find_free_braking(retimer, start, contact, blocked, error));
    retimer->lead_in.count = 0;
    CW_TRY(cw_path_splice(&retimer->lead_in, 0, 0, start->position, 1));
    CW_TRY(extend_lead_in(retimer, 0, cw_span_count(&retimer->braking)));
    cw_warn_of_sliding(retimer->checker.space, retimer->lead_in.values.at, retimer->lead_in.count,
                       &retimer->checker.workspace->warnings);
    return CW_OK;
}
