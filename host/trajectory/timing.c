/* From a path to rows at a rate: round each corner as widely as can be proved, pace the curve, and prove the rows'
 * chords. */
#include <clearway/motion.h>

#include "plan/search.h"
#include "trajectory/corners.h"
#include "validity/validator.h"
#include "validity/validity.h"

enum { MOST_HALVINGS = 6, MOST_SPLITS = 6, MOST_ROWS = 10000000 };

typedef struct cw_timing_state {
    cw_path path;
    cw_ints sources; /* The given waypoint for each of the path's. */
    cw_doubles radii, given_radii;
    cw_curve curve;
    cw_doubles time_s, position, velocity, acceleration;
    cw_ints row_pieces;

    /* Of the call under way. */
    cw_checker checker;
    double rate_hz, velocity_limits[CW_MAX_JOINTS], acceleration_limits[CW_MAX_JOINTS];
} timer;

cw_timing_options cw_default_timing_options(void) {
    return (cw_timing_options){100, 1, 1, .rounds_corners = true, .check = cw_default_check_options()};
}

/* Lowers a column's limit so that a joint which it drives keeps both its own limit and the caller's. The caller's
 * replaces the robot's only for the planned joint itself. A limit of 0 is none. */
static void bind_column(const cw_joint *joint, double own, const double *given, int column, double *limits) {
    const double asked = given ? given[column] : 0;
    const double gear = fabs(joint->multiplier);
    if (asked > 0)
        limits[column] = cw_min(limits[column], asked / gear);
    if (own > 0 && !(asked > 0 && joint->leader < 0))
        limits[column] = cw_min(limits[column], own / gear);
}

static void find_joint_limits(timer *t, const cw_timing_options *o) {
    const cw_arm *arm = t->checker.scene->arm;
    for (int i = 0; i < t->checker.space->dimension; i++) {
        const cw_joint direct = {.leader = -1, .multiplier = 1};
        t->velocity_limits[i] = t->acceleration_limits[i] = INFINITY;
        bind_column(&direct, 0, o->velocity_limits, i, t->velocity_limits);
        bind_column(&direct, 0, o->acceleration_limits, i, t->acceleration_limits);
    }
    for (int j = 0; arm && j < arm->robot->joints.count; j++) {
        const cw_joint *joint = &arm->robot->joints.at[j];
        const int column = joint->multiplier != 0 ? cw_driving_column(arm->robot, &arm->selection, j) : -1;
        for (int k = 0; column >= 0 && k < cw_joint_value_count(joint); k++) {
            bind_column(joint, joint->velocity[k], o->velocity_limits, column + k, t->velocity_limits);
            bind_column(joint, joint->acceleration[k], o->acceleration_limits, column + k, t->acceleration_limits);
        }
    }
}

static cw_status find_limits(timer *t, const cw_timing_options *o, cw_error *error) {
    const cw_space *space = t->checker.space;
    if (!(o->rate_hz >= 0.01 && o->rate_hz <= 1e6))
        return CW_REFUSE(error, "the rate must be from 0.01 to 1e6 Hz");
    if (!(o->speed_scale > 0 && o->speed_scale <= 1 && o->acceleration_scale > 0 && o->acceleration_scale <= 1))
        return CW_REFUSE(error, "the scale of the speed, and that of the acceleration, must be above 0 and at most 1");
    if (space->has_rotations)
        return CW_REFUSE(error, "timing a floating joint is not supported");
    t->rate_hz = o->rate_hz;
    find_joint_limits(t, o);
    for (int i = 0; i < space->dimension; i++) {
        if (isinf(t->velocity_limits[i]))
            cw_warn(&t->checker.workspace->warnings,
                    "joint '%s' has no speed limit, so only its acceleration is limited; give one with --limits "
                    "joint_limits.yaml",
                    space->axes[i].name);
        if (isinf(t->acceleration_limits[i]))
            return CW_REFUSE(error,
                             "joint '%s' has no acceleration limit; give one with --limits joint_limits.yaml, or with "
                             "--max-acceleration",
                             space->axes[i].name);
        t->velocity_limits[i] *= o->speed_scale;
        t->acceleration_limits[i] *= o->acceleration_scale;
    }
    return CW_OK;
}

/* Splits the arc until each part's chord proves it. A whole corner's chord hardly ever does, so it is not tried. */
static bool is_arc_free(const timer *t, const cw_piece *piece, double from_s, double to_s, int splits) {
    if (splits >= 2 && cw_chord_proves_arc(&t->checker, piece, from_s, to_s))
        return true;
    const double middle_s = (from_s + to_s) / 2;
    double middle[CW_MAX_JOINTS] = {0};
    cw_piece_state(piece, t->checker.space->dimension, middle_s, middle);
    return splits < MOST_SPLITS && (splits == 1 || cw_state_free(&t->checker, middle)) &&
           is_arc_free(t, piece, from_s, middle_s, splits + 1) && is_arc_free(t, piece, middle_s, to_s, splits + 1);
}

static double side_length(const timer *t, int segment) {
    return cw_segment_length(t->path.space, cw_waypoint(&t->path, segment), cw_waypoint(&t->path, segment + 1));
}

/* A corner may take half of each side, and nearly all of one that ends the path. 0 if no curve is free. */
static double widest_radius(const timer *t, int corner, double most) {
    const double whole = cw_min(side_length(t, corner - 1) * (corner == 1 ? 0.9 : 0.5),
                                side_length(t, corner) * (corner + 2 == t->path.count ? 0.9 : 0.5));
    for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
        double values[3 * CW_MAX_JOINTS];
        const cw_piece piece = cw_round_corner(&t->path, corner, ldexp(whole, -halvings), values);
        if (piece.length / 2 <= most && is_arc_free(t, &piece, 0, piece.length, 0))
            return piece.length / 2;
    }
    return 0;
}

static cw_status add_row(timer *t, const cw_interval *s, double elapsed_s, double slowing) {
    cw_arena *arena = t->curve.arena;
    const cw_piece *piece = &t->curve.pieces.at[s->piece];
    const double push = (s->end_speed2 - s->speed2) / (2 * s->length);
    const double speed = cw_max(sqrt(s->speed2) + push * elapsed_s, 0);
    const double along = s->from + (sqrt(s->speed2) + speed) / 2 * elapsed_s;
    const double time_s = t->time_s.count / t->rate_hz;
    CW_PUSH(arena, t->time_s, time_s);
    CW_PUSH(arena, t->row_pieces, s->piece);
    for (int i = 0; i < t->curve.dimension; i++) {
        const double slope = piece->slope[i] + piece->bend[i] * along;
        CW_PUSH(arena, t->position, piece->q[i] + along * (piece->slope[i] + slope) / 2);
        CW_PUSH(arena, t->velocity, slope * speed / slowing);
        CW_PUSH(arena, t->acceleration, (slope * push + piece->bend[i] * speed * speed) / (slowing * slowing));
    }
    return CW_OK;
}

/* The way from one rest to the next is slowed to a whole number of rows, so that a row falls on each stop. */
static cw_status add_leg(timer *t, const cw_interval *first, const cw_interval *end, cw_error *error) {
    double duration_s = 0;
    double passed_s = 0;
    for (const cw_interval *s = first; s < end; s++)
        duration_s += s->duration_s;
    const double rows = cw_max(ceil(duration_s * t->rate_hz), 1);
    if (!(rows + t->time_s.count <= MOST_ROWS))
        return CW_REFUSE(error, "the trajectory would have more than %d rows", MOST_ROWS);
    for (int row = 0; row < (int)rows; row++) {
        const double time_s = duration_s * row / rows;
        while (first + 1 < end && passed_s + first->duration_s <= time_s)
            passed_s += first++->duration_s;
        CW_TRY(add_row(t, first, time_s - passed_s, rows / t->rate_hz / duration_s));
    }
    return CW_OK;
}

static cw_status sample_rows(timer *t, cw_error *error) {
    cw_curve *c = &t->curve;
    t->time_s.count = t->position.count = t->velocity.count = t->acceleration.count = t->row_pieces.count = 0;
    CW_TRY(cw_blend_path(c, &t->path, t->radii.at));
    CW_TRY(cw_parameterise_curve(c, t->velocity_limits, t->acceleration_limits));
    for (int first = 0, k = 0; k < c->intervals.count; k++) {
        const int piece = c->intervals.at[k].piece;
        if (!c->pieces.at[piece].ends_at_rest || (k + 1 < c->intervals.count && c->intervals.at[k + 1].piece == piece))
            continue;
        CW_TRY(add_leg(t, &c->intervals.at[first], &c->intervals.at[k + 1], error));
        first = k + 1;
    }
    const double time_s = t->time_s.count / t->rate_hz;
    CW_PUSH(c->arena, t->time_s, time_s);
    CW_PUSH(c->arena, t->row_pieces, c->pieces.count - 1);
    for (int i = 0; i < c->dimension; i++) {
        CW_PUSH(c->arena, t->position, cw_waypoint(&t->path, t->path.count - 1)[i]);
        CW_PUSH(c->arena, t->velocity, 0);
        CW_PUSH(c->arena, t->acceleration, 0);
    }
    return CW_OK;
}

/* Narrows each corner whose chords are not free, and returns whether there was one. A chord on the path itself is free.
 */
static bool narrow_corners(timer *t) {
    bool has_narrowed = false;
    for (int row = 0, last = -1; row + 1 < t->time_s.count; row++) {
        const double *from = t->position.at + (size_t)row * t->curve.dimension;
        int corner = -1;
        for (int p = t->row_pieces.at[row]; p <= t->row_pieces.at[row + 1] && corner < 0; p++)
            corner = t->curve.pieces.at[p].waypoint;
        if (corner < 0 || corner == last || cw_edge_free(&t->checker, from, from + t->curve.dimension))
            continue;
        t->radii.at[corner] = widest_radius(t, corner, 0.6 * t->radii.at[corner]);
        last = corner;
        has_narrowed = true;
    }
    return has_narrowed;
}

static cw_status take_path(timer *t, cw_arena *arena, const double *waypoints, int count) {
    const cw_space *space = t->checker.space;
    cw_path_reset(&t->path, t->curve.arena = arena, space);
    t->sources.count = t->radii.count = t->given_radii.count = 0;
    for (int i = 0; i < count; i++, waypoints += space->dimension) {
        CW_PUSH(arena, t->given_radii, 0);
        if (i > 0 && cw_segment_length(space, cw_waypoint(&t->path, t->path.count - 1), waypoints) < 1e-9)
            continue;
        CW_TRY(cw_path_splice(&t->path, t->path.count, t->path.count, waypoints, 1));
        CW_PUSH(arena, t->sources, i);
        CW_PUSH(arena, t->radii, 0);
    }
    return CW_OK;
}

static cw_status time_path(timer *t, bool rounds_corners, cw_trajectory *trajectory, cw_error *error) {
    for (int corner = 1; corner + 1 < t->path.count && rounds_corners; corner++)
        t->radii.at[corner] = widest_radius(t, corner, INFINITY);
    do
        CW_TRY(sample_rows(t, error));
    while (narrow_corners(t));
    *trajectory = (cw_trajectory){t->time_s.count, t->time_s.at,       t->position.at,
                                  t->velocity.at,  t->acceleration.at, .radii = t->given_radii.at};
    for (int corner = 1; corner + 1 < t->path.count; corner++) {
        ++*(t->radii.at[corner] > 0 ? &trajectory->rounded_corners : &trajectory->stops);
        t->given_radii.at[t->sources.at[corner]] = t->radii.at[corner];
    }
    return CW_OK;
}

/* A path that comes straight from this workspace's last plan keeps what it was planned under. Its margins can be
 * carried over. Its callback and its bounds were only borrowed, so without them no corner can be rounded. */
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
static cw_status warn_unless_free(const timer *t, const cw_check_options *check) {
    cw_workspace *workspace = t->checker.workspace;
    cw_checker validator;
    cw_error cause;
    CW_TRY(cw_make_checker(workspace, t->checker.scene, check, CW_TO_VALIDATE, &validator, NULL));
    for (int i = 0; i < t->path.count; i++) {
        const double *from = cw_waypoint(&t->path, i ? i - 1 : 0);
        const double *to = cw_waypoint(&t->path, i);
        if (cw_edge_free(&t->checker, from, to))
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
    const bool is_own = cw_is_from_last_plan(plan, waypoints);
    if (is_own)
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
    CW_TRY(take_path(workspace->timer, &workspace->arena, waypoints, count));
    if (!is_own || !cw_last_plan_covers(plan, scene->created_s, &options->check))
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
