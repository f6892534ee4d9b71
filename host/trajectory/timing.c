/* Makes a trajectory from a path: brakes if the arm moves, follows the path, takes shortcuts if they are asked for, and
 * samples the spline that results. The lead-in is the free path along the braking. The retimer holds the state of this
 * work. A span is the part of the spline between two knots. cw_quicken makes one round of shortcuts in the spline. */
#include "trajectory/timing.h"

#include "model/drive.h"
#include "trajectory/following.h"
#include "trajectory/legs.h"
#include "trajectory/points.h"
#include "trajectory/quickening.h"
#include "trajectory/stopping.h"
#include "validity/path_validator.h"
#include "validity/validity.h"

#define DEFAULT_RATE_HZ 100
#define DEFAULT_SMOOTHING_M 5e-4
#define DUPLICATE_DISTANCE 1e-9 /* Waypoints nearer than this are one, since their segment has no direction. */
#define HOLDING_STEP 0.02       /* The joint-space step at which a path's torques against gravity are tested. */

/* At a high rate, several points share a span of the spline. More knots give a slightly quicker motion, but each step
 * of the work grows with their number. */
#define MAX_KNOT_PERIOD_S 0.01
enum { KNOTS_PER_MOTION = 200 };

cw_timing_options cw_default_timing_options(void) {
    return (cw_timing_options){.rate_hz = DEFAULT_RATE_HZ,
                               .speed_scale = 1,
                               .acceleration_scale = 1,
                               .rounds_corners = true,
                               .check = cw_default_check_options(),
                               .smoothing_m = DEFAULT_SMOOTHING_M};
}

static int samples_within(const cw_retimer *retimer, double period_s) {
    return (int)cw_max(round(1e9 * period_s) / (double)retimer->sample_period_ns, 1);
}

cw_status cw_open_retimer(cw_workspace *workspace, const cw_scene *scene, const cw_timing_options *options,
                          cw_retimer **retimer, cw_error *error) {
    cw_checker checker;
    CW_TRY(cw_make_checker(workspace, scene, &options->check, CW_TO_SEARCH, &checker, error));
    if (!(options->rate_hz >= 0.01 && options->rate_hz <= 1e6))
        return CW_REFUSE(error, "the rate must be from 0.01 to 1e6 Hz");
    if (!(options->smoothing_m >= 0 && isfinite(options->smoothing_m)))
        return CW_REFUSE(error, "the smoothing must be finite and not negative");
    if (checker.space->has_rotations)
        return CW_REFUSE(error, "timing a floating joint is not supported");
    if (!workspace->retimer)
        CW_ALLOCATE(&workspace->arena, workspace->retimer, 1);
    cw_retimer *own = *retimer = workspace->retimer;
    own->options = *options;
    if (options->smoothing_m == 0)
        own->options.smoothing_m = DEFAULT_SMOOTHING_M;
    own->options.shortens &= !checker.space->has_drive; /* A shortcut would make the base slide sideways. */
    own->checker = checker;
    /* ROS gives times in whole nanoseconds. At a high rate, rounding them would show as a large jerk. */
    own->sample_period_ns = llround(1e9 / options->rate_hz);
    own->samples_per_knot = samples_within(own, MAX_KNOT_PERIOD_S);
    own->sampled_dimension = 0;
    cw_path *const paths[] = {&own->spline.points, &own->braking.points, &own->candidate.points, &own->lead_in,
                              &own->path};
    for (size_t i = 0; i < sizeof paths / sizeof(cw_path *); i++)
        cw_path_reset(paths[i], &workspace->arena, checker.space);
    return cw_find_limits(&checker, options, &own->limits, error);
}

bool cw_read_start(const cw_retimer *retimer, const double *q, cw_moving_state *start) {
    for (int i = 0; i < retimer->checker.space->dimension; i++) {
        start->position[i] = q[i];
        start->velocity[i] = retimer->options.start_velocity ? retimer->options.start_velocity[i] : 0;
        start->acceleration[i] = retimer->options.start_acceleration ? retimer->options.start_acceleration[i] : 0;
    }
    return cw_is_moving(retimer->checker.space, start);
}

cw_status cw_validate_path_holding(const cw_retimer *retimer, const double *waypoints, int count, cw_error *error) {
    const cw_space *space = retimer->checker.space;
    const double *goal = waypoints + (size_t)(count - 1) * space->dimension;
    cw_error cause;
    if (cw_validate_holding(&retimer->limits, waypoints, &cause) != CW_OK)
        return CW_FAIL(error, CW_INVALID_START, "at the start, %s", cause.message);
    if (cw_validate_holding(&retimer->limits, goal, &cause) != CW_OK)
        return CW_FAIL(error, CW_INVALID_GOAL, "at the goal, %s", cause.message);
    for (const double *from = waypoints; retimer->limits.limits_torque && from < goal; from += space->dimension) {
        const int64_t steps = (int64_t)ceil(cw_segment_length(space, from, from + space->dimension) / HOLDING_STEP);
        for (int64_t step = 0; step < steps; step++) {
            double q[CW_MAX_JOINTS];
            cw_interpolate(space, from, from + space->dimension, (double)step / (double)steps, q);
            if (cw_validate_holding(&retimer->limits, q, &cause) != CW_OK)
                return CW_FAIL(error, CW_NO_PATH, "on the path, %s", cause.message);
        }
    }
    return CW_OK;
}

/* `source` is the waypoint's index in the caller's path, or -1 if it is from the lead-in. */
static cw_status add_waypoint(cw_retimer *retimer, const double *q, int source) {
    cw_path *path = &retimer->path;
    if (path->count > 0 && cw_segment_length(path->space, cw_waypoint(path, path->count - 1), q) < DUPLICATE_DISTANCE) {
        retimer->waypoints.at[path->count - 1].must_stop |= retimer->options.stops_at_repeats && path->count > 1;
        return CW_OK;
    }
    retimer->waypoints.count = path->count;
    CW_PUSH(path->arena, retimer->waypoints, (cw_timed_waypoint){.source = source});
    return cw_path_splice(path, path->count, path->count, q, 1);
}

static cw_status begin_spline(cw_retimer *retimer) {
    cw_spline *spline = &retimer->spline;
    const cw_path *braking = &retimer->braking.points;
    spline->points.count = 0;
    if (braking->count > 0) {
        spline->period_s = retimer->braking.period_s;
        return cw_path_splice(&spline->points, 0, 0, braking->values.at, braking->count);
    }
    const double duration_s = cw_estimate_duration_s(&retimer->limits, retimer->path.values.at, retimer->path.count);
    retimer->samples_per_knot = samples_within(retimer, cw_min(duration_s / KNOTS_PER_MOTION, MAX_KNOT_PERIOD_S));
    spline->period_s = 1e-9 * (double)(retimer->sample_period_ns * retimer->samples_per_knot);
    return cw_add_copies(spline, cw_waypoint(&retimer->path, 0), CW_STATE_POINTS);
}

/* Adds the caller's waypoints from `first` on to the retimer's path, and follows that. */
static cw_status follow_waypoints(cw_retimer *retimer, const double *waypoints, int first, int count, cw_error *error) {
    for (int i = first; i < count; i++)
        CW_TRY(add_waypoint(retimer, waypoints + (size_t)i * retimer->path.space->dimension, i));
    const cw_path *path = &retimer->path;
    for (int i = 1; i + 1 < path->count; i++)
        retimer->waypoints.at[i].must_stop |=
            cw_must_stop_at(path->space, cw_waypoint(path, i - 1), cw_waypoint(path, i), cw_waypoint(path, i + 1));
    retimer->has_shortcuts = false;
    CW_TRY(begin_spline(retimer));
    CW_TRY(cw_follow_path(retimer, error));
    CW_RESERVE(retimer->path.arena, retimer->radii_by_given_waypoint, count);
    retimer->radii_by_given_waypoint.count = count;
    memset(retimer->radii_by_given_waypoint.at, 0, (size_t)count * sizeof *retimer->radii_by_given_waypoint.at);
    for (int i = 0; i < retimer->path.count; i++)
        if (retimer->waypoints.at[i].source >= 0)
            retimer->radii_by_given_waypoint.at[retimer->waypoints.at[i].source] = retimer->radii.at[i];
    return CW_OK;
}

cw_status cw_time_waypoints(cw_retimer *retimer, const double *waypoints, int first, int count, cw_error *error) {
    retimer->path.count = 0;
    return follow_waypoints(retimer, waypoints, first, count, error);
}

int cw_spans_after_first_stop(const cw_retimer *retimer) {
    for (int i = 1; i < retimer->path.count; i++)
        if (retimer->waypoints.at[i].must_stop)
            return cw_span_count(&retimer->spline) - retimer->waypoints.at[i].first_knot;
    return 0;
}

/* From where the braking ends, the arm heads for the path's second waypoint. If that edge is blocked, it first goes
 * back along its braking path. Shortcuts then remove what they can of the detour, and keep to the path after it. */
static cw_status time_from_moving_start(cw_retimer *retimer, const cw_moving_state *start, const double *waypoints,
                                        int count, cw_error *error) {
    const cw_path *lead_in = &retimer->lead_in;
    double blocked[CW_MAX_JOINTS];
    CW_TRY(cw_validate_rates(&retimer->limits, start, error));
    CW_TRY(cw_stop_arm(retimer, start, &(cw_contact){0}, blocked, error));
    const double *second = waypoints + (count > 1 ? lead_in->space->dimension : 0);
    for (int i = lead_in->count - 1; i >= 0; i--) {
        CW_TRY(add_waypoint(retimer, cw_waypoint(lead_in, i), -1));
        if (!cw_slides_sideways(lead_in->space, cw_waypoint(lead_in, i), second) &&
            cw_edge_free(&retimer->checker, cw_waypoint(lead_in, i), second))
            break;
    }
    const int joining = retimer->path.count;
    CW_TRY(follow_waypoints(retimer, waypoints, count > 1, count, error));
    if (retimer->options.shortens || !retimer->options.rounds_corners || lead_in->space->has_drive)
        return CW_OK;
    const int last_knot =
        joining + 1 < retimer->path.count ? retimer->waypoints.at[joining].first_knot : cw_span_count(&retimer->spline);
    return cw_quicken(retimer, cw_span_count(&retimer->spline) - last_knot, CW_USUAL_QUICKENING, &(cw_random){1});
}

/* A path from this workspace's last plan keeps the conditions that it was planned under. Its margins can be carried
 * over. Its callback and path constraints were only borrowed, so no corner is rounded unless they are given again. */
static void keep_plan_conditions(cw_workspace *workspace, cw_timing_options *options) {
    const cw_last_plan *plan = &workspace->last_plan;
    cw_check_options *check = &options->check;
    options->stops_at_repeats = true;
    if (check->margin_m >= 0)
        check->margin_m = cw_max(check->margin_m, plan->margin_m);
    if (check->self_margin_m >= 0)
        check->self_margin_m = cw_max(check->self_margin_m, plan->self_margin_m);
    if (plan->had_sensing_errors)
        options->rounds_corners = false;
    if (!options->rounds_corners)
        return;
    if ((plan->had_callback && !check->is_valid) || (plan->had_constraints && !cw_has_constraints(check))) {
        options->rounds_corners = false;
        cw_warn(&workspace->warnings, "the path was planned with a callback or upright bounds that the timing options "
                                      "lack, so the arm stops at each corner");
    }
}

/* Timing proves only what it adds to the path. A path from elsewhere may not be free here in the first place. */
static cw_status warn_unless_free(const cw_retimer *retimer, const double *waypoints, int count) {
    cw_workspace *workspace = retimer->checker.workspace;
    cw_checker validator;
    cw_error cause;
    CW_TRY(
        cw_make_checker(workspace, retimer->checker.scene, &retimer->options.check, CW_TO_VALIDATE, &validator, NULL));
    const cw_status status = cw_validate_path(&validator, waypoints, count, &(cw_contact){0}, &cause);
    if (status != CW_NOT_FREE)
        return status;
    cw_warn(&workspace->warnings, "the path is not free, and so neither is its trajectory: %s", cause.message);
    return CW_OK;
}

static cw_status time_path(cw_workspace *workspace, const cw_scene *scene, const double *waypoints, int count,
                           cw_timing_options *options, cw_trajectory *trajectory, cw_error *error) {
    if (!workspace || !scene)
        return CW_REFUSE(error, "a workspace and a scene are needed");
    cw_begin_call(workspace);
    const cw_last_plan *plan = &workspace->last_plan;
    const bool is_last_plan = cw_is_from_last_plan(plan, waypoints);
    if (is_last_plan)
        keep_plan_conditions(workspace, options);
    options->shortens &= options->rounds_corners;
    if (count < 1)
        return CW_REFUSE(error, "a path needs a waypoint");
    CW_TRY(cw_validate_states(&scene->space, waypoints, count, error));
    cw_retimer *retimer;
    CW_TRY(cw_open_retimer(workspace, scene, options, &retimer, error));
    if (!is_last_plan || !cw_last_plan_covers(plan, scene->created_s, &options->check))
        CW_TRY(warn_unless_free(retimer, waypoints, count));
    CW_TRY(cw_validate_path_holding(retimer, waypoints, count, error));
    cw_moving_state start;
    CW_TRY(cw_read_start(retimer, waypoints, &start) ? time_from_moving_start(retimer, &start, waypoints, count, error)
                                                     : cw_time_waypoints(retimer, waypoints, 0, count, error));
    if (retimer->options.shortens)
        CW_TRY(cw_quicken(retimer, cw_spans_after_first_stop(retimer), CW_USUAL_QUICKENING, &(cw_random){1}));
    return cw_write_points(retimer, &start, NULL, trajectory, error);
}

cw_status cw_time_path(cw_workspace *workspace, const cw_scene *scene, const double *waypoints, int waypoint_count,
                       const cw_timing_options *options, cw_trajectory *trajectory, cw_error *error) {
    cw_timing_options chosen = options ? *options : cw_default_timing_options();
    const double began_s = cw_clock_s(workspace);
    *trajectory = (cw_trajectory){0};
    const cw_status status = time_path(workspace, scene, waypoints, waypoint_count, &chosen, trajectory, error);
    trajectory->spent_s = cw_clock_s(workspace) - began_s;
    return cw_finish(status, error);
}
