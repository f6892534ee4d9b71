/* Times a leg, which is the part of a path from one stop to the next. A straight leg is an S-curve. Any other leg is
 * timed with limits on velocity and acceleration only, and then smoothed by a moving average. That keeps both limits,
 * and bounds the jerk by twice the acceleration over the average's width. The motion is a spline whose knots are
 * period_s apart. Its state at a knot depends on CW_STATE_POINTS control points. */
#include "trajectory/legs.h"

#include "trajectory/profiles.h"

/* A blend is the parabola that rounds a corner, and its depth is its distance from the corner. Smoothing may deepen it
 * by this share. More gives a quicker motion, but collides more often. */
#define DEPTH_SHARE 0.25

/* A radian of joint motion counts as at least this many metres, so that a short link's rotation matters. */
#define METRES_PER_RADIAN 0.1

#define NEAR_DEVIATIONS 1.5  /* The moving average reaches about this many of its standard deviations each way. */
#define TIMED_WIDTH_STEP 0.7 /* The ratio between the average's widths for which a curve is timed. */
#define WIDTH_STEP 0.85      /* The ratio of the widths for which its duration is estimated. */

/* Loads (efforts and the tool's speed) may at first use FIRST_SHARE of their limits. That is multiplied by FIRST_CUT,
 * then by its square and so on, until the smoothed motion keeps the limits. */
#define FIRST_SHARE 0.998
#define FIRST_CUT 0.99
enum { MAX_CUTS = 10 };

/* Treats the path as one straight move, in which each segment takes as long as its slowest joint needs. */
static double duration_with(const cw_limits *limits, const double *accelerations, const double *waypoints, int count) {
    const size_t dimension = (size_t)limits->space->dimension;
    double cruising_s = 0;
    double accelerating_s2 = 0;
    for (const double *from = waypoints; from < waypoints + (count - 1) * dimension; from += dimension) {
        double slowest_s = 0;
        double slowest_s2 = 0;
        for (size_t i = 0; i < dimension; i++) {
            slowest_s = cw_max(slowest_s, fabs(from[dimension + i] - from[i]) / limits->rates[i].velocity);
            slowest_s2 = cw_max(slowest_s2, fabs(from[dimension + i] - from[i]) / accelerations[i]);
        }
        cruising_s += slowest_s;
        accelerating_s2 += slowest_s2;
    }
    return accelerating_s2 > 0 ? cw_trapezoid_time(1, (cw_rates){1 / cruising_s, 1 / accelerating_s2}) : 0;
}

/* Sets the accelerations that keep the limits on jerk once they are averaged over width_s. */
static void find_accelerations(const cw_limits *limits, double width_s, double *accelerations) {
    for (int i = 0; i < limits->space->dimension; i++)
        accelerations[i] = cw_min(limits->rates[i].acceleration, limits->rates[i].jerk * width_s / 2);
}

double cw_estimate_duration_s(const cw_limits *limits, const double *waypoints, int count) {
    double accelerations[CW_MAX_JOINTS];
    find_accelerations(limits, INFINITY, accelerations);
    return duration_with(limits, accelerations, waypoints, count);
}

/* Returns the average's width in knots. A wider one adds its width to the duration, but allows more acceleration. */
static int choose_width(const cw_retimer *retimer, int first, int last) {
    const cw_limits *limits = &retimer->limits;
    const double period_s = retimer->spline.period_s;
    double widest = 1;
    for (int i = 0; i < limits->space->dimension; i++)
        widest = cw_max(widest, ceil(2 * limits->rates[i].acceleration / limits->rates[i].jerk / period_s));
    int best = 1;
    double best_s = INFINITY;
    for (int width = (int)cw_min(widest, CW_MAX_SAMPLES); width > 0; width = (int)(width * WIDTH_STEP)) {
        double accelerations[CW_MAX_JOINTS];
        find_accelerations(limits, width * period_s, accelerations);
        const double duration_s =
            width * period_s +
            duration_with(limits, accelerations, cw_waypoint(&retimer->path, first), last - first + 1);
        if (duration_s < best_s) {
            best = width;
            best_s = duration_s;
        }
    }
    return best;
}

/* Bounds the second derivative, along the piece, of the position of any point of the robot that its bend causes. */
static double bend_m(const cw_retimer *retimer, const cw_piece *piece) {
    const cw_arm *arm = retimer->limits.arm;
    double largest = 0;
    for (int i = 0; i < retimer->curve.dimension; i++)
        largest = cw_max(largest, fabs(piece->bend[i]));
    if (!arm)
        return largest;
    cw_motion motion;
    cw_motion_between(arm, (const double[CW_MAX_JOINTS]){0}, piece->bend, &motion);
    return cw_max(cw_most_travel(arm, &motion), largest * METRES_PER_RADIAN);
}

double cw_own_smoothing_m(const cw_retimer *retimer, const cw_piece *blend) {
    return DEPTH_SHARE * bend_m(retimer, blend) * blend->length * blend->length / 8;
}

/* An average with a standard deviation of sigma in time moves a curve inward by bend (speed sigma)^2 / 2. So a limit on
 * that distance is a limit on the speed. The spline's basis adds its own variance to the moving average's. */
static double limit_smoothing(cw_retimer *retimer, int width) {
    const double sigma_s = retimer->spline.period_s * sqrt(((double)width * width - 1) / 12 + 1.0 / 3);
    for (cw_piece *piece = retimer->curve.pieces.at; piece < retimer->curve.pieces.at + retimer->curve.pieces.count;
         piece++) {
        if (piece->waypoint < 0)
            continue;
        const double allowed_m = ldexp(cw_max(retimer->options.smoothing_m, cw_own_smoothing_m(retimer, piece)),
                                       -2 * retimer->waypoints.at[piece->waypoint].smoothing_reductions);
        piece->max_speed = sqrt(2 * allowed_m / cw_max(bend_m(retimer, piece), CW_TINY_LENGTH)) / sigma_s;
    }
    return sigma_s;
}

/* Adds the moving averages of states, [steps + 1][dimension], which rest at the first and at the last. */
static cw_status add_averages(cw_spline *spline, const double *states, int steps, int width) {
    const size_t dimension = (size_t)spline->points.space->dimension;
    const int count = steps + width - 2;
    double *added = cw_add_points(spline, count);
    CW_NEED(added);
    const double *previous = added - dimension;
    for (int k = 1; k <= count; k++) {
        const double *entering = states + (k < steps ? k : steps) * dimension;
        const double *leaving = states + (k > width ? k - width : 0) * dimension;
        for (size_t i = 0; i < dimension; i++)
            added[i] = previous[i] + (entering[i] - leaving[i]) / width;
        previous = added;
        added += dimension;
    }
    return cw_add_copies(spline, states + steps * dimension, CW_STATE_POINTS);
}

/* The motion is slowed to take a whole number of knots. */
static cw_status add_smoothed_curve(cw_retimer *retimer, int first, int last, int width, cw_error *error) {
    const cw_curve *curve = &retimer->curve;
    const size_t dimension = (size_t)curve->dimension;
    const int first_knot = cw_span_count(&retimer->spline);
    const double wanted = cw_max(ceil(cw_curve_duration_s(curve) / retimer->spline.period_s), 1);
    CW_TRY(cw_validate_sample_count((first_knot + wanted + width) * retimer->samples_per_knot, error));
    const int steps = (int)wanted;
    CW_RESERVE(curve->arena, retimer->samples, (steps + 1) * dimension);
    cw_copy_state(retimer->path.space, retimer->samples.at, cw_waypoint(&retimer->path, first));
    cw_sample_curve(curve, steps, retimer->samples.at + dimension);
    cw_copy_state(retimer->path.space, retimer->samples.at + steps * dimension, cw_waypoint(&retimer->path, last));
    CW_TRY(add_averages(&retimer->spline, retimer->samples.at, steps, width));
    /* A sample takes part in `width` control points, and each of those in four spans. */
    const double steps_per_s = steps / cw_curve_duration_s(curve);
    for (const cw_piece *piece = curve->pieces.at; piece < curve->pieces.at + curve->pieces.count; piece++) {
        if (piece->waypoint < 0)
            continue;
        cw_timed_waypoint *waypoint = &retimer->waypoints.at[piece->waypoint];
        waypoint->first_knot = first_knot + (int)cw_max(floor(piece->begins_s * steps_per_s) - 1, 0);
        waypoint->last_knot = first_knot + (int)cw_min(ceil(piece->ends_s * steps_per_s), steps) + width + 1;
    }
    return CW_OK;
}

static void pace_for_width(cw_retimer *retimer, int width, cw_pace *pace) {
    find_accelerations(&retimer->limits, width * retimer->spline.period_s, pace->accelerations);
    pace->near_s = NEAR_DEVIATIONS * limit_smoothing(retimer, width);
}

/* On a dense path the limit on smoothing holds the speed down, and a narrower average then gains more than its lower
 * acceleration loses. No estimate tells when, so the curve is timed for each width until that stops paying. */
static cw_status narrow_width(cw_retimer *retimer, cw_pace *pace, int *width) {
    double best_s = INFINITY;
    for (int narrower = *width; narrower > 0; narrower = (int)(narrower * TIMED_WIDTH_STEP)) {
        pace_for_width(retimer, narrower, pace);
        CW_TRY(cw_parameterise_curve(&retimer->curve, pace));
        const double duration_s = cw_curve_duration_s(&retimer->curve) + narrower * retimer->spline.period_s;
        if (duration_s >= best_s)
            break;
        best_s = duration_s;
        *width = narrower;
    }
    return CW_OK;
}

static cw_status add_curved_leg(cw_retimer *retimer, int first, int last, cw_error *error) {
    const int mark = retimer->spline.points.count;
    int width = choose_width(retimer, first, last);
    cw_pace pace = {.limits = &retimer->limits, .effort_share = FIRST_SHARE, .tool_speed_share = FIRST_SHARE};
    CW_TRY(cw_blend_path(&retimer->curve, &retimer->path, retimer->radii.at, first, last));
    if (width > 1 && !retimer->options.shortens)
        CW_TRY(narrow_width(retimer, &pace, &width));
    pace_for_width(retimer, width, &pace);
    cw_loads loads = {0};
    double cut = FIRST_CUT;
    for (int round = 0; round < MAX_CUTS; round++) {
        retimer->spline.points.count = mark;
        CW_TRY(cw_parameterise_curve(&retimer->curve, &pace));
        CW_TRY(add_smoothed_curve(retimer, first, last, width, error));
        loads = cw_largest_loads(&retimer->limits, &retimer->spline, mark - CW_STATE_POINTS);
        if (cw_keeps_loads(loads))
            return CW_OK;
        if (loads.effort > CW_MAX_LOAD)
            pace.effort_share *= cut;
        if (loads.tool_speed > CW_MAX_LOAD)
            pace.tool_speed_share *= cut * CW_MAX_LOAD / loads.tool_speed;
        cut *= cut;
    }
    if (loads.effort <= CW_MAX_LOAD)
        return CW_FAIL(error, CW_NO_PATH, "no timing of the path keeps the limit on the link's speed");
    return CW_FAIL(error, CW_NO_PATH, "joint '%s' lacks the effort to move the arm along the path",
                   retimer->limits.space->axes[loads.joint].name);
}

cw_status cw_add_leg(cw_retimer *retimer, int first, int last, cw_error *error) {
    const int mark = retimer->spline.points.count;
    if (last == first + 1) {
        CW_TRY(cw_add_straight_move(&retimer->spline, &retimer->limits, cw_waypoint(&retimer->path, last), error));
        if (cw_keeps_loads(cw_largest_loads(&retimer->limits, &retimer->spline, mark - CW_STATE_POINTS)))
            return CW_OK;
        retimer->spline.points.count = mark;
    }
    return add_curved_leg(retimer, first, last, error);
}
