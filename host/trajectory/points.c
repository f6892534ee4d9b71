/* Samples a spline into a trajectory's points. In the other direction, it joins given points as a controller does, and
 * checks the curve that results. The retimer holds the spline and the arrays of points while a path is timed. A span is
 * the part of a curve between two knots, or between two given points. */
#include "trajectory/points.h"

#include <clearway/trajectory.h>

#include "trajectory/end_contacts.h"
#include "trajectory/profiles.h"

enum { SPANS_PER_SLICE = 2048 }; /* A trajectory is checked in slices, so that a long one needs little memory. */

static void put_state(cw_retimer *retimer, size_t point, const cw_moving_state *state) {
    const cw_space *space = retimer->checker.space;
    cw_copy_state(space, retimer->position.at + point * space->dimension, state->position);
    cw_copy_state(space, retimer->velocity.at + point * space->dimension, state->velocity);
    cw_copy_state(space, retimer->acceleration.at + point * space->dimension, state->acceleration);
}

static void put_samples(cw_retimer *retimer, size_t first) {
    const int per_knot = retimer->samples_per_knot;
    const int last = cw_span_count(&retimer->spline);
    for (int knot = 0; knot <= last; knot++) {
        const size_t at = (first + (size_t)knot * per_knot) * retimer->checker.space->dimension;
        cw_sample_span(
            &retimer->spline, knot, 0, 1.0 / per_knot, knot < last ? per_knot : 1,
            (cw_state_tables){retimer->position.at + at, retimer->velocity.at + at, retimer->acceleration.at + at});
    }
}

static void put_points(cw_retimer *retimer, const cw_trajectory *points) {
    const size_t size = (size_t)points->row_count * sizeof(double);
    memcpy(retimer->time_s.at, points->time_s, size);
    memcpy(retimer->position.at, points->position, size * retimer->checker.space->dimension);
    memcpy(retimer->velocity.at, points->velocity, size * retimer->checker.space->dimension);
    memcpy(retimer->acceleration.at, points->acceleration, size * retimer->checker.space->dimension);
}

static cw_status put_efforts(cw_retimer *retimer, size_t count) {
    const size_t dimension = (size_t)retimer->checker.space->dimension;
    CW_RESERVE(retimer->path.arena, retimer->effort, count * dimension);
    for (size_t at = 0; at < count * dimension; at += dimension) {
        cw_pose poses[CW_MAX_BODIES];
        cw_poses_at(retimer->limits.arm, retimer->position.at + at, poses);
        cw_inverse_dynamics(&retimer->limits.dynamics, poses, retimer->velocity.at + at, retimer->acceleration.at + at,
                            retimer->effort.at + at);
    }
    return CW_OK;
}

/* A corner that a shortcut passes counts as rounded. */
static void count_corners(const cw_retimer *retimer, cw_trajectory *trajectory) {
    trajectory->stops = cw_count_stops(&retimer->spline);
    if (retimer->has_shortcuts)
        trajectory->rounded_corners = (int)cw_max(retimer->radii_by_given_waypoint.count - 2 - trajectory->stops, 0);
    for (int i = 0; !retimer->has_shortcuts && i < retimer->radii_by_given_waypoint.count; i++)
        trajectory->rounded_corners += retimer->radii_by_given_waypoint.at[i] > 0;
}

cw_status cw_write_points(cw_retimer *retimer, const cw_moving_state *start, const cw_trajectory *before,
                          cw_trajectory *trajectory, cw_error *error) {
    cw_arena *arena = retimer->path.arena;
    const int per_knot = retimer->samples_per_knot;
    const int first = before ? before->row_count - 1 : 0;
    const double start_s = before ? before->time_s[first] : 0;
    CW_TRY(cw_validate_sample_count(first + (double)cw_span_count(&retimer->spline) * per_knot + 1, error));
    const int count = first + cw_span_count(&retimer->spline) * per_knot + 1;
    const size_t values = (size_t)count * retimer->checker.space->dimension;
    CW_RESERVE(arena, retimer->time_s, count);
    CW_RESERVE(arena, retimer->position, values);
    CW_RESERVE(arena, retimer->velocity, values);
    CW_RESERVE(arena, retimer->acceleration, values);
    if (before)
        put_points(retimer, before);
    put_samples(retimer, (size_t)first);
    put_state(retimer, (size_t)first, start); /* The start keeps all its digits. */
    for (int sample = 0; first + sample < count; sample++)
        retimer->time_s.at[first + sample] = start_s + (double)(sample * retimer->sample_period_ns) / 1e9;
    if (retimer->limits.limits_torque)
        CW_TRY(put_efforts(retimer, (size_t)count));
    retimer->sampled_dimension = retimer->checker.space->dimension;
    *trajectory = (cw_trajectory){.row_count = count,
                                  .time_s = retimer->time_s.at,
                                  .position = retimer->position.at,
                                  .velocity = retimer->velocity.at,
                                  .acceleration = retimer->acceleration.at,
                                  .radii = retimer->radii_by_given_waypoint.at,
                                  .effort = retimer->limits.limits_torque ? retimer->effort.at : NULL,
                                  .leaves_s = start_s};
    count_corners(retimer, trajectory);
    return CW_OK;
}

static bool are_finite(const double *values, size_t count) {
    bool is_finite = true;
    for (size_t i = 0; values && i < count; i++)
        is_finite &= fabs(values[i]) < INFINITY;
    return is_finite;
}

cw_status cw_validate_points(const cw_space *space, const cw_trajectory *trajectory, cw_error *error) {
    if (!trajectory || trajectory->row_count < 1 || !trajectory->time_s || !trajectory->position)
        return CW_REFUSE(error, "a trajectory needs a point with a time and a position");
    if (trajectory->acceleration && !trajectory->velocity)
        return CW_REFUSE(error, "a trajectory with accelerations needs velocities too");
    CW_TRY(cw_validate_states(space, trajectory->position, trajectory->row_count, error));
    const size_t values = (size_t)trajectory->row_count * space->dimension;
    if (!are_finite(trajectory->time_s, (size_t)trajectory->row_count) || !are_finite(trajectory->velocity, values) ||
        !are_finite(trajectory->acceleration, values))
        return CW_REFUSE(error, "a trajectory's times, velocities and accelerations must be finite");
    for (int point = 1; point < trajectory->row_count; point++)
        if (trajectory->time_s[point] <= trajectory->time_s[point - 1])
            return CW_REFUSE(error, "a trajectory's times must increase, and that of point %d does not", point);
    return CW_OK;
}

int cw_point_at(const cw_trajectory *trajectory, double time_s) {
    int point = 0;
    for (int after = trajectory->row_count; point + 1 < after;) {
        const int middle = (point + after) / 2;
        *(trajectory->time_s[middle] <= time_s ? &point : &after) = middle;
    }
    return point;
}

cw_trajectory cw_slice_points(const cw_trajectory *trajectory, int dimension, int first, int end) {
    const size_t offset = (size_t)first * dimension;
    return (cw_trajectory){end - first, trajectory->time_s + first, trajectory->position + offset,
                           trajectory->velocity ? trajectory->velocity + offset : NULL,
                           trajectory->acceleration ? trajectory->acceleration + offset : NULL};
}

/* ros2_control's joint trajectory controller joins two points by the polynomial of least degree that meets all that
 * they give. */
static int controller_degree(const cw_trajectory *trajectory) {
    return 1 + (trajectory->velocity ? 2 : 0) + (trajectory->acceleration ? 2 : 0);
}

/* Sets the Bezier points of those polynomials. */
static void join_points(const cw_trajectory *trajectory, size_t dimension, double *points) {
    const size_t degree = (size_t)controller_degree(trajectory);
    for (size_t point = 0; point < (size_t)trajectory->row_count; point++)
        memcpy(points + point * degree * dimension, trajectory->position + point * dimension,
               dimension * sizeof *points);
    for (size_t span = 0; degree > 1 && span + 1 < (size_t)trajectory->row_count; span++) {
        const double duration_s = trajectory->time_s[span + 1] - trajectory->time_s[span];
        const double step_s = duration_s / (double)degree;
        for (size_t i = 0; i < dimension; i++) {
            const size_t from = span * dimension + i;
            const size_t to = from + dimension;
            double *b = points + span * degree * dimension + i;
            b[dimension] = trajectory->position[from] + step_s * trajectory->velocity[from];
            b[(degree - 1) * dimension] = trajectory->position[to] - step_s * trajectory->velocity[to];
            if (!trajectory->acceleration)
                continue;
            b[2 * dimension] =
                b[dimension] + step_s * (trajectory->velocity[from] + duration_s / 4 * trajectory->acceleration[from]);
            b[3 * dimension] =
                b[4 * dimension] - step_s * (trajectory->velocity[to] - duration_s / 4 * trajectory->acceleration[to]);
        }
    }
}

/* Checks the slice from a fraction of its first span on. points: room for its Bezier points. */
static cw_status validate_slice(const cw_checker *checker, const cw_trajectory *slice, double skipped, double *points,
                                cw_contact *contact, double *blocked, cw_error *error) {
    const int dimension = checker->space->dimension;
    const cw_bezier curve = {controller_degree(slice), slice->row_count - 1, points};
    join_points(slice, (size_t)dimension, points);
    for (size_t i = 0; i < ((size_t)curve.span_count * curve.degree + 1) * dimension; i++)
        if (!(fabs(points[i]) < CW_MAX_CURVE_VALUE))
            return CW_REFUSE(error, "a trajectory's splines reach beyond %g", CW_MAX_CURVE_VALUE);
    if (skipped > 0) {
        double before[(CW_MAX_DEGREE + 1) * CW_MAX_JOINTS];
        cw_split_span(points, curve.degree, dimension, skipped, before, points);
    }
    const cw_status status = cw_validate_curve_with_contacts(checker, &curve, contact, blocked, error);
    if (contact->segment == 0)
        contact->fraction = skipped + (1 - skipped) * contact->fraction;
    return status;
}

cw_status cw_validate_trajectory(const cw_checker *checker, const cw_trajectory *trajectory, double from_s,
                                 cw_contact *contact, double *blocked, cw_error *error) {
    const int dimension = checker->space->dimension;
    const int last = trajectory->row_count - 1;
    const double *time_s = trajectory->time_s;
    int first = cw_point_at(trajectory, from_s);
    double skipped = first < last ? cw_max((from_s - time_s[first]) / (time_s[first + 1] - time_s[first]), 0) : 0;
    /* A contact is allowed only at the ends of the whole, so a trajectory that may have one is a single slice. */
    const int most_spans = checker->options.allow_contact_m > 0 ? last : SPANS_PER_SLICE;
    cw_arena arena = {0};
    double *points;
    CW_ALLOCATE(&arena, points, ((size_t)cw_min(last - first, most_spans) * CW_MAX_DEGREE + 1) * dimension);
    cw_status status;
    do {
        const int end = (int)cw_min(first + most_spans, last);
        const cw_trajectory slice = cw_slice_points(trajectory, dimension, first, end + 1);
        status = validate_slice(checker, &slice, skipped, points, contact, blocked, error);
        contact->segment += first;
        skipped = 0;
        first = end;
    } while (status == CW_OK && first < last);
    cw_arena_free(&arena);
    if (status == CW_OK)
        *contact = (cw_contact){0};
    return status;
}

cw_status cw_check_trajectory(cw_workspace *workspace, const cw_scene *scene, const cw_trajectory *trajectory,
                              double from_s, const cw_check_options *options, cw_contact *contact, double *blocked_s,
                              cw_error *error) {
    cw_contact own;
    contact = contact ? contact : &own;
    *contact = (cw_contact){0};
    cw_checker checker;
    CW_TRY(cw_make_checker(workspace, scene, options, CW_TO_VALIDATE, &checker, error));
    cw_begin_call(workspace);
    if (checker.space->has_rotations)
        return CW_REFUSE(error, "a floating joint's trajectory cannot be checked; check its positions as a path");
    if (isnan(from_s))
        return CW_REFUSE(error, "the time to check from must be a number");
    CW_TRY(cw_validate_points(checker.space, trajectory, error));
    double blocked[CW_MAX_JOINTS];
    const cw_status status = cw_validate_trajectory(&checker, trajectory, from_s, contact, blocked, error);
    if (blocked_s)
        *blocked_s = status == CW_NOT_FREE ? cw_max(cw_contact_time_s(trajectory, contact), from_s) : INFINITY;
    return cw_finish(status, error);
}
