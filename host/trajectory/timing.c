/* Makes a trajectory from a path: rounds each corner as widely as can be proved free, finds the fastest motion along
 * the curve, samples it at the caller's rate, and proves the chords between the samples. */
#include <clearway/motion.h>

#include "plan/search.h"
#include "trajectory/corners.h"
#include "validity/validator.h"
#include "validity/validity.h"

enum {
    MAX_HALVINGS = 6, /* Of a blend's radius, before the arm stops at the corner instead. */
    MIN_SPLITS = 2,   /* The chord of a larger part of a blend hardly ever proves it, so it is not tried. */
    MAX_SPLITS = 6,   /* More would prove blends that pass nearer to obstacles, at up to twice the cost each. */
    MAX_SAMPLES = 10000000
};

#define DEFAULT_RATE_HZ 100
/* The share of a segment that a blend may take. An inner segment has a blend at each end. */
#define INNER_SEGMENT_SHARE 0.5
#define END_SEGMENT_SHARE 0.9
#define NARROWING                                                                                                      \
    0.6 /* A blend whose chords are not free shrinks to this share or less, which is its next halving.                 \
         */
#define DUPLICATE_DISTANCE 1e-9 /* Waypoints nearer than this are one, since their segment has no direction. */

/* The workspace keeps this between calls, and the caller's trajectory points into it. */
typedef struct cw_timing_state {
    cw_path path;                  /* The caller's path, without repeated waypoints. */
    cw_ints sources;               /* [path.count]: each waypoint's index in the caller's path. */
    cw_doubles radii, given_radii; /* The blends' radii, by waypoint of this path and of the caller's. */
    cw_curve curve;
    cw_doubles time_s;                           /* [samples] */
    cw_doubles position, velocity, acceleration; /* [samples][dimension] */
    cw_ints sample_pieces;                       /* [samples]: the piece of the curve that each lies on. */

    /* These hold for the current call only. */
    cw_checker checker;
    double rate_hz, velocity_limits[CW_MAX_JOINTS], acceleration_limits[CW_MAX_JOINTS];
} timing_state;

cw_timing_options cw_default_timing_options(void) {
    return (cw_timing_options){.rate_hz = DEFAULT_RATE_HZ,
                               .speed_scale = 1,
                               .acceleration_scale = 1,
                               .rounds_corners = true,
                               .check = cw_default_check_options()};
}

/* Lowers the limit of a column (one value of a state), so that a joint which it drives keeps both the robot's limit and
 * the caller's. The caller's replaces the robot's only for the planned joint itself, not for a mimic joint. A limit of
 * 0 means none. */
static void limit_column(const cw_joint *joint, double robot_limit, const double *given, int column, double *limits) {
    const double asked = given ? given[column] : 0;
    const double gear = fabs(joint->multiplier);
    if (asked > 0)
        limits[column] = cw_min(limits[column], asked / gear);
    if (robot_limit > 0 && !(asked > 0 && joint->leader < 0))
        limits[column] = cw_min(limits[column], robot_limit / gear);
}

static void find_joint_limits(timing_state *timing, const cw_timing_options *options) {
    const cw_arm *arm = timing->checker.scene->arm;
    for (int i = 0; i < timing->checker.space->dimension; i++) {
        const cw_joint direct = {.leader = -1, .multiplier = 1};
        timing->velocity_limits[i] = timing->acceleration_limits[i] = INFINITY;
        limit_column(&direct, 0, options->velocity_limits, i, timing->velocity_limits);
        limit_column(&direct, 0, options->acceleration_limits, i, timing->acceleration_limits);
    }
    for (int j = 0; arm && j < arm->robot->joints.count; j++) {
        const cw_joint *joint = &arm->robot->joints.at[j];
        const int column = joint->multiplier != 0 ? cw_driving_column(arm->robot, &arm->selection, j) : -1;
        for (int k = 0; column >= 0 && k < cw_joint_value_count(joint); k++) {
            limit_column(joint, joint->velocity[k], options->velocity_limits, column + k, timing->velocity_limits);
            limit_column(joint, joint->acceleration[k], options->acceleration_limits, column + k,
                         timing->acceleration_limits);
        }
    }
}

static cw_status find_limits(timing_state *timing, const cw_timing_options *options, cw_error *error) {
    const cw_space *space = timing->checker.space;
    if (!(options->rate_hz >= 0.01 && options->rate_hz <= 1e6))
        return CW_REFUSE(error, "the rate must be from 0.01 to 1e6 Hz");
    if (!(options->speed_scale > 0 && options->speed_scale <= 1 && options->acceleration_scale > 0 &&
          options->acceleration_scale <= 1))
        return CW_REFUSE(error, "the scale of the speed, and that of the acceleration, must be above 0 and at most 1");
    if (space->has_rotations)
        return CW_REFUSE(error, "timing a floating joint is not supported");
    timing->rate_hz = options->rate_hz;
    find_joint_limits(timing, options);
    for (int i = 0; i < space->dimension; i++) {
        if (isinf(timing->velocity_limits[i]))
            cw_warn(&timing->checker.workspace->warnings,
                    "joint '%s' has no speed limit, so only its acceleration is limited; give one with --limits "
                    "joint_limits.yaml",
                    space->axes[i].name);
        if (isinf(timing->acceleration_limits[i]))
            return CW_REFUSE(error,
                             "joint '%s' has no acceleration limit; give one with --limits joint_limits.yaml, or with "
                             "--max-acceleration",
                             space->axes[i].name);
        timing->velocity_limits[i] *= options->speed_scale;
        timing->acceleration_limits[i] *= options->acceleration_scale;
    }
    return CW_OK;
}

/* Bisects the arc until each part's chord proves it free. A blocked midpoint ends the search early. */
static bool is_arc_free(const timing_state *timing, const cw_piece *piece, double from_s, double to_s, int splits) {
    if (splits >= MIN_SPLITS && cw_chord_proves_arc(&timing->checker, piece, from_s, to_s))
        return true;
    const double middle_s = (from_s + to_s) / 2;
    double middle[CW_MAX_JOINTS] = {0};
    cw_piece_state(piece, timing->checker.space->dimension, middle_s, middle);
    return splits < MAX_SPLITS && (splits == 1 || cw_state_free(&timing->checker, middle)) &&
           is_arc_free(timing, piece, from_s, middle_s, splits + 1) &&
           is_arc_free(timing, piece, middle_s, to_s, splits + 1);
}

static double side_length(const timing_state *timing, int segment) {
    return cw_segment_length(timing->path.space, cw_waypoint(&timing->path, segment),
                             cw_waypoint(&timing->path, segment + 1));
}

/* The largest radius, up to max_radius, at which the corner's blend is proved free; or 0 if there is none. */
static double widest_radius(const timing_state *timing, int corner, double max_radius) {
    const double whole = cw_min(
        side_length(timing, corner - 1) * (corner == 1 ? END_SEGMENT_SHARE : INNER_SEGMENT_SHARE),
        side_length(timing, corner) * (corner + 2 == timing->path.count ? END_SEGMENT_SHARE : INNER_SEGMENT_SHARE));
    for (int halvings = 0; halvings <= MAX_HALVINGS; halvings++) {
        double values[3 * CW_MAX_JOINTS];
        const cw_piece piece = cw_round_corner(&timing->path, corner, ldexp(whole, -halvings), values);
        if (piece.length / 2 <= max_radius && is_arc_free(timing, &piece, 0, piece.length, 0))
            return piece.length / 2;
    }
    return 0;
}

/* Adds the sample that lies elapsed_s into the interval, for a motion that is slowed by the factor `slowing`. */
static cw_status add_sample(timing_state *timing, const cw_interval *interval, double elapsed_s, double slowing) {
    cw_arena *arena = timing->curve.arena;
    const cw_piece *piece = &timing->curve.pieces.at[interval->piece];
    const double path_acceleration = (interval->end_speed2 - interval->speed2) / (2 * interval->length);
    const double speed = cw_max(sqrt(interval->speed2) + path_acceleration * elapsed_s, 0);
    const double along = interval->from + (sqrt(interval->speed2) + speed) / 2 * elapsed_s;
    const double time_s = timing->time_s.count / timing->rate_hz;
    CW_PUSH(arena, timing->time_s, time_s);
    CW_PUSH(arena, timing->sample_pieces, interval->piece);
    for (int i = 0; i < timing->curve.dimension; i++) {
        const double slope = piece->slope[i] + piece->bend[i] * along;
        CW_PUSH(arena, timing->position, piece->q[i] + along * (piece->slope[i] + slope) / 2);
        CW_PUSH(arena, timing->velocity, slope * speed / slowing);
        CW_PUSH(arena, timing->acceleration,
                (slope * path_acceleration + piece->bend[i] * speed * speed) / (slowing * slowing));
    }
    return CW_OK;
}

/* Samples the motion from one stop to the next. It is slowed to last a whole number of periods, so that a sample falls
 * on each stop. */
static cw_status sample_between_stops(timing_state *timing, const cw_interval *first, const cw_interval *end,
                                      cw_error *error) {
    double duration_s = 0;
    double passed_s = 0;
    for (const cw_interval *interval = first; interval < end; interval++)
        duration_s += interval->duration_s;
    const double samples = cw_max(ceil(duration_s * timing->rate_hz), 1);
    if (!(samples + timing->time_s.count <= MAX_SAMPLES))
        return CW_REFUSE(error, "the trajectory would have more than %d samples", MAX_SAMPLES);
    for (int sample = 0; sample < (int)samples; sample++) {
        const double time_s = duration_s * sample / samples;
        while (first + 1 < end && passed_s + first->duration_s <= time_s) {
            passed_s += first->duration_s;
            first++;
        }
        CW_TRY(add_sample(timing, first, time_s - passed_s, samples / timing->rate_hz / duration_s));
    }
    return CW_OK;
}

static cw_status sample_curve(timing_state *timing, cw_error *error) {
    cw_curve *curve = &timing->curve;
    timing->time_s.count = timing->position.count = timing->velocity.count = timing->acceleration.count =
        timing->sample_pieces.count = 0;
    CW_TRY(cw_blend_path(curve, &timing->path, timing->radii.at));
    CW_TRY(cw_parameterise_curve(curve, timing->velocity_limits, timing->acceleration_limits));
    for (int first = 0, k = 0; k < curve->intervals.count; k++) {
        const int piece = curve->intervals.at[k].piece;
        if (!curve->pieces.at[piece].ends_at_rest ||
            (k + 1 < curve->intervals.count && curve->intervals.at[k + 1].piece == piece))
            continue;
        CW_TRY(sample_between_stops(timing, &curve->intervals.at[first], &curve->intervals.at[k + 1], error));
        first = k + 1;
    }
    const double time_s = timing->time_s.count / timing->rate_hz;
    CW_PUSH(curve->arena, timing->time_s, time_s);
    CW_PUSH(curve->arena, timing->sample_pieces, curve->pieces.count - 1);
    for (int i = 0; i < curve->dimension; i++) {
        CW_PUSH(curve->arena, timing->position, cw_waypoint(&timing->path, timing->path.count - 1)[i]);
        CW_PUSH(curve->arena, timing->velocity, 0);
        CW_PUSH(curve->arena, timing->acceleration, 0);
    }
    return CW_OK;
}

/* A controller moves along the chords between samples. Narrows each blend whose chords are not free, and returns
 * whether there was one. A chord that lies on the path itself needs no check. */
static bool narrow_corners(timing_state *timing) {
    bool has_narrowed = false;
    for (int sample = 0, last = -1; sample + 1 < timing->time_s.count; sample++) {
        const double *from = timing->position.at + (size_t)sample * timing->curve.dimension;
        int corner = -1;
        for (int p = timing->sample_pieces.at[sample]; p <= timing->sample_pieces.at[sample + 1] && corner < 0; p++)
            corner = timing->curve.pieces.at[p].waypoint;
        if (corner < 0 || corner == last || cw_edge_free(&timing->checker, from, from + timing->curve.dimension))
            continue;
        timing->radii.at[corner] = widest_radius(timing, corner, NARROWING * timing->radii.at[corner]);
        last = corner;
        has_narrowed = true;
    }
    return has_narrowed;
}

static cw_status copy_path(timing_state *timing, cw_arena *arena, const double *waypoints, int count) {
    const cw_space *space = timing->checker.space;
    timing->curve.arena = arena;
    cw_path_reset(&timing->path, arena, space);
    timing->sources.count = timing->radii.count = timing->given_radii.count = 0;
    for (int i = 0; i < count; i++) {
        const double *q = waypoints + (size_t)i * space->dimension;
        CW_PUSH(arena, timing->given_radii, 0);
        if (i > 0 &&
            cw_segment_length(space, cw_waypoint(&timing->path, timing->path.count - 1), q) < DUPLICATE_DISTANCE)
            continue;
        CW_TRY(cw_path_splice(&timing->path, timing->path.count, timing->path.count, q, 1));
        CW_PUSH(arena, timing->sources, i);
        CW_PUSH(arena, timing->radii, 0);
    }
    return CW_OK;
}

static cw_status time_path(timing_state *timing, bool rounds_corners, cw_trajectory *trajectory, cw_error *error) {
    if (rounds_corners)
        for (int corner = 1; corner + 1 < timing->path.count; corner++)
            timing->radii.at[corner] = widest_radius(timing, corner, INFINITY);
    do
        CW_TRY(sample_curve(timing, error));
    while (narrow_corners(timing));
    *trajectory = (cw_trajectory){.row_count = timing->time_s.count,
                                  .time_s = timing->time_s.at,
                                  .position = timing->position.at,
                                  .velocity = timing->velocity.at,
                                  .acceleration = timing->acceleration.at,
                                  .radii = timing->given_radii.at};
    for (int corner = 1; corner + 1 < timing->path.count; corner++) {
        if (timing->radii.at[corner] > 0)
            trajectory->rounded_corners++;
        else
            trajectory->stops++;
        timing->given_radii.at[timing->sources.at[corner]] = timing->radii.at[corner];
    }
    return CW_OK;
}

/* A path from this workspace's last plan keeps the conditions that it was planned under. Its margins can be carried
 * over. Its callback and path constraints were only borrowed, so no corner is rounded unless they are given again. */
static void keep_plan_conditions(cw_workspace *workspace, cw_timing_options *options) {
    const cw_last_plan *plan = &workspace->last_plan;
    cw_check_options *check = &options->check;
    if (check->margin_m >= 0)
        check->margin_m = cw_max(check->margin_m, plan->margin_m);
    if (check->self_margin_m >= 0)
        check->self_margin_m = cw_max(check->self_margin_m, plan->self_margin_m);
    if (plan->had_sensing_errors)
        options->rounds_corners = false;
    if (!options->rounds_corners)
        return;
    if ((plan->had_callback && !check->is_valid) || (plan->had_constraints && check->upright_count == 0)) {
        options->rounds_corners = false;
        cw_warn(&workspace->warnings, "the path was planned with a callback or upright bounds that the timing options "
                                      "lack, so the arm stops at each corner");
    }
}

/* Timing proves only what it adds to the path. A path from elsewhere may not be free here in the first place. */
static cw_status warn_unless_free(const timing_state *timing, const cw_check_options *check) {
    cw_workspace *workspace = timing->checker.workspace;
    cw_checker validator;
    cw_error cause;
    CW_TRY(cw_make_checker(workspace, timing->checker.scene, check, CW_TO_VALIDATE, &validator, NULL));
    for (int i = 0; i < timing->path.count; i++) {
        const double *from = cw_waypoint(&timing->path, i ? i - 1 : 0);
        const double *to = cw_waypoint(&timing->path, i);
        if (cw_edge_free(&timing->checker, from, to))
            continue;
        const cw_status status = cw_validate_edge(&validator, from, to, &(cw_contact){0}, &cause);
        if (status == CW_OK)
            continue;
        if (status != CW_NOT_FREE)
            return status;
        cw_warn(&workspace->warnings, "the path is not free, and so neither is its trajectory: %s", cause.message);
        break;
    }
    return CW_OK;
}

static cw_status begin_and_time(cw_workspace *workspace, const cw_scene *scene, const double *waypoints, int count,
                                cw_timing_options *options, cw_trajectory *trajectory, cw_error *error) {
    if (!workspace || !scene)
        return CW_REFUSE(error, "a workspace and a scene are needed");
    cw_begin_call(workspace);
    const cw_last_plan *plan = &workspace->last_plan;
    const bool is_last_plan = cw_is_from_last_plan(plan, waypoints);
    if (is_last_plan)
        keep_plan_conditions(workspace, options);
    cw_checker checker;
    CW_TRY(cw_make_checker(workspace, scene, &options->check, CW_TO_SEARCH, &checker, error));
    if (count < 1)
        return CW_REFUSE(error, "a path needs a waypoint");
    CW_TRY(cw_validate_states(checker.space, waypoints, count, error));
    if (!workspace->timer)
        CW_ALLOCATE(&workspace->arena, workspace->timer, 1);
    workspace->timer->checker = checker;
    CW_TRY(find_limits(workspace->timer, options, error));
    CW_TRY(copy_path(workspace->timer, &workspace->arena, waypoints, count));
    if (!is_last_plan || !cw_last_plan_covers(plan, scene->created_s, &options->check))
        CW_TRY(warn_unless_free(workspace->timer, &options->check));
    return time_path(workspace->timer, options->rounds_corners, trajectory, error);
}

cw_status cw_time_path(cw_workspace *workspace, const cw_scene *scene, const double *waypoints, int waypoint_count,
                       const cw_timing_options *options, cw_trajectory *trajectory, cw_error *error) {
    cw_timing_options chosen = options ? *options : cw_default_timing_options();
    const double began_s = cw_clock_s(workspace);
    *trajectory = (cw_trajectory){0};
    const cw_status status = begin_and_time(workspace, scene, waypoints, waypoint_count, &chosen, trajectory, error);
    trajectory->spent_s = cw_clock_s(workspace) - began_s;
    return cw_finish(status, error);
}
