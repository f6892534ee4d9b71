/* Blends a path's corners, and finds the fastest motion along the result by reachability analysis (TOPP-RA: Pham and
 * Pham, 2018). The curve is made of pieces, which are lines and parabolic blends: q + s slope + s^2 bend / 2, for s
 * from 0 to the piece's length. A speed is ds/dt. */
#include "trajectory/curve.h"

/* Intervals shared out along the whole path, and the extra ones that each piece gets. A blend gets more for each radian
 * that it turns. More come closer to the fastest motion, but take longer to solve. */
enum { SHARED_INTERVALS = 100, INTERVALS_PER_PIECE = 3, INTERVALS_PER_RADIAN = 12 };

#define MIN_PIECE_LENGTH 1e-12 /* A shorter line between two blends is rounding error. */
#define MIN_COEFFICIENT 1e-9   /* A smaller one is taken as zero, and not divided by. */
#define MAX_SPEED2 1e12        /* Keeps the speed finite where no joint limits it. */
#define MIN_SPEED 1e-300       /* Avoids a division by zero. */
#define SPEED2_BACKOFF 0.9999  /* Scales the highest feasible squared speed, which could force a stop later. */
#define MIN_SPARE_EFFORT 1e-3  /* The share of a joint's effort that is taken to be left for moving, in any pose. */

void cw_blend_points(const cw_space *space, const cw_corner *corner, double *points) {
    const size_t dimension = (size_t)space->dimension;
    cw_interpolate(space, corner->at, corner->before,
                   corner->radius / cw_segment_length(space, corner->before, corner->at), points);
    cw_copy_state(space, points + dimension, corner->at);
    cw_interpolate(space, corner->at, corner->after,
                   corner->radius / cw_segment_length(space, corner->at, corner->after), points + 2 * dimension);
}

/* Adds a straight piece on the segment. It starts `offset` after the segment's start, or before its end if that is
 * negative. */
static cw_piece *add_piece(cw_curve *curve, const cw_path *path, int segment, double offset) {
    const size_t dimension = (size_t)curve->dimension;
    const double *from = cw_waypoint(path, segment);
    const double *to = cw_waypoint(path, segment + 1);
    const double length = cw_segment_length(path->space, from, to);
    double *values = curve->values.at + 3 * dimension * curve->pieces.count;
    cw_piece *piece = &curve->pieces.at[curve->pieces.count++];
    *piece = (cw_piece){-1, length - offset, values, values + dimension, values + 2 * dimension, INFINITY};
    for (size_t i = 0; i < dimension; i++) {
        piece->slope[i] = (to[i] - from[i]) / length;
        piece->bend[i] = 0;
        piece->q[i] = (offset < 0 ? to[i] : from[i]) + offset * piece->slope[i];
    }
    return piece;
}

static void add_blend(cw_curve *curve, const cw_path *path, int waypoint, double radius) {
    const double *corner = cw_waypoint(path, waypoint);
    const double *next = cw_waypoint(path, waypoint + 1);
    const double out = cw_segment_length(path->space, corner, next);
    cw_piece *piece = add_piece(curve, path, waypoint - 1, -radius);
    piece->waypoint = waypoint;
    piece->length = 2 * radius;
    for (int i = 0; i < curve->dimension; i++)
        piece->bend[i] = ((next[i] - corner[i]) / out - piece->slope[i]) / piece->length;
}

cw_status cw_blend_path(cw_curve *curve, const cw_path *path, const double *radii, int first, int last) {
    const size_t most_pieces = 2 * (size_t)(last - first);
    curve->arena = path->arena;
    curve->dimension = path->space->dimension;
    CW_RESERVE(curve->arena, curve->values, 3 * most_pieces * curve->dimension);
    CW_RESERVE(curve->arena, curve->pieces, most_pieces);
    curve->pieces.count = 0;
    for (int i = first; i < last; i++) {
        if (i > first)
            add_blend(curve, path, i, radii[i]);
        cw_piece *straight = add_piece(curve, path, i, radii[i]);
        straight->length -= radii[i + 1];
        if (straight->length <= MIN_PIECE_LENGTH)
            curve->pieces.count--;
    }
    return CW_OK;
}

static void piece_state(const cw_piece *piece, int dimension, double s, double *q) {
    for (int i = 0; i < dimension; i++)
        q[i] = piece->q[i] + s * (piece->slope[i] + s * piece->bend[i] / 2);
}

/* With x the squared speed at an interval's start and y that at its end, each bound on an acceleration or an effort is
 * a band: y - slope x lies from -below to above. */
typedef struct cw_band {
    double slope, below, above;
} band;

/* The bounds on one interval. max_speed2 holds for x and for y. */
typedef struct bounds {
    band *bands;
    int count;
    double max_speed2;
} bounds;

/* Adds the bound that x_coefficient x + y_coefficient y lies from -below to above. */
static void add_bound(bounds *found, double x_coefficient, double y_coefficient, double below, double above) {
    if (fabs(y_coefficient) > MIN_COEFFICIENT) {
        const double scale = 1 / y_coefficient;
        found->bands[found->count++] = scale > 0 ? (band){-x_coefficient * scale, below * scale, above * scale}
                                                 : (band){-x_coefficient * scale, -above * scale, -below * scale};
    } else if (x_coefficient != 0) {
        found->max_speed2 = cw_min(found->max_speed2, (x_coefficient > 0 ? above : -below) / x_coefficient);
    }
}

/* Over an interval a joint's acceleration is linear, so it is within its limit if it is at both ends. */
static void bound_rates(const cw_curve *curve, const cw_interval *interval, const cw_pace *pace, bounds *found) {
    const cw_piece *piece = &curve->pieces.at[interval->piece];
    const double per_length = 1 / (2 * interval->length);
    for (int i = 0; i < curve->dimension; i++) {
        const double most = pace->accelerations[i];
        const double velocity = pace->limits->rates[i].velocity;
        const double start = piece->slope[i] + piece->bend[i] * interval->from;
        const double end = start + piece->bend[i] * interval->length;
        const double steepest2 = cw_max(start * start, end * end);
        if (found->max_speed2 * steepest2 > velocity * velocity)
            found->max_speed2 = velocity * velocity / steepest2;
        add_bound(found, piece->bend[i] - start * per_length, start * per_length, most, most);
        if (piece->bend[i] != 0)
            add_bound(found, -end * per_length, piece->bend[i] + end * per_length, most, most);
    }
}

/* Bounds the loads, which are the joints' efforts and the tool's speed. An effort is linear in the path's acceleration
 * and squared speed. Loads are bounded only at the interval's middle, since the caller tests them on the finished
 * spline. */
static void bound_loads(const cw_curve *curve, const cw_interval *interval, const cw_pace *pace, bounds *found) {
    const cw_piece *piece = &curve->pieces.at[interval->piece];
    const cw_limits *limits = pace->limits;
    const double s = interval->from + interval->length / 2;
    double q[CW_MAX_JOINTS];
    double slope[CW_MAX_JOINTS];
    cw_pose poses[CW_MAX_BODIES];
    piece_state(piece, curve->dimension, s, q);
    for (int i = 0; i < curve->dimension; i++)
        slope[i] = piece->slope[i] + s * piece->bend[i];
    cw_poses_at(limits->arm, q, poses);
    if (limits->tool_link >= 0) {
        const double speed = pace->tool_speed_share * limits->tool_speed /
                             cw_max(cw_link_speed(limits->arm, limits->tool_link, poses, slope), MIN_COEFFICIENT);
        found->max_speed2 = cw_min(found->max_speed2, speed * speed);
    }
    if (!limits->limits_torque)
        return;
    double still[CW_MAX_JOINTS], accelerating[CW_MAX_JOINTS], cruising[CW_MAX_JOINTS];
    cw_inverse_dynamics(&limits->dynamics, poses, NULL, NULL, still);
    cw_inverse_dynamics(&limits->dynamics, poses, NULL, slope, accelerating);
    cw_inverse_dynamics(&limits->dynamics, poses, slope, piece->bend, cruising);
    for (int i = 0; i < curve->dimension; i++) {
        const double most = CW_MAX_LOAD * limits->efforts[i];
        const double of_change = (accelerating[i] - still[i]) / (2 * interval->length);
        const double of_sum = (cruising[i] - still[i]) / 2;
        if (isfinite(most))
            add_bound(found, of_sum - of_change, of_sum + of_change,
                      pace->effort_share * cw_max(most + still[i], MIN_SPARE_EFFORT * most),
                      pace->effort_share * cw_max(most - still[i], MIN_SPARE_EFFORT * most));
    }
}

/* The greatest x for which some y from 0 to max_y lies in all the bands. While the highest floor is above the lowest
 * ceiling, x goes back to where those two cross. */
static double fastest_start(const bounds *found, double max_y) {
    double x = found->max_speed2;
    for (;;) {
        band floor = {0};
        band ceiling = {.above = max_y};
        for (const band *b = found->bands; b < found->bands + found->count; b++) {
            if (b->slope * x - b->below > floor.slope * x - floor.below)
                floor = *b;
            if (b->slope * x + b->above < ceiling.slope * x + ceiling.above)
                ceiling = *b;
        }
        const double crossing = (floor.below + ceiling.above) / (floor.slope - ceiling.slope);
        if (!(floor.slope > ceiling.slope && crossing < x))
            return x;
        x = crossing;
    }
}

static cw_status divide_into_intervals(cw_curve *curve) {
    double total = 0;
    for (int p = 0; p < curve->pieces.count; p++)
        total += curve->pieces.at[p].length;
    curve->intervals.count = 0;
    for (int p = 0; p < curve->pieces.count; p++) {
        const cw_piece *piece = &curve->pieces.at[p];
        double bend2 = 0;
        for (int i = 0; i < curve->dimension; i++)
            bend2 += piece->bend[i] * piece->bend[i];
        const int count = INTERVALS_PER_PIECE +
                          (int)(piece->length * (SHARED_INTERVALS / total + INTERVALS_PER_RADIAN * sqrt(bend2)));
        for (int k = 0; k < count; k++)
            CW_PUSH(curve->arena, curve->intervals,
                    (cw_interval){p, piece->length * k / count, piece->length / count, .end_speed2 = MAX_SPEED2});
    }
    return CW_OK;
}

/* Limits the speed at the ends of the intervals from `first` on, in one direction. Outside the piece, the limit rises
 * with the distance from it. The piece's max_speed holds for about near_s seconds before and after it. */
static void slow_down_near(cw_curve *curve, int first, int direction, double near_s, double top_speed) {
    const int piece = curve->intervals.at[first].piece;
    const double max_speed = curve->pieces.at[piece].max_speed;
    double distance = 0;
    for (int k = direction > 0 ? first : first - 1;
         k >= 0 && k < curve->intervals.count && distance < top_speed * near_s; k += direction) {
        cw_interval *interval = &curve->intervals.at[k];
        if (direction > 0 && interval->piece != piece)
            distance += interval->length;
        const double speed = cw_max(max_speed, distance / near_s);
        interval->end_speed2 = cw_min(interval->end_speed2, speed * speed);
        if (direction < 0)
            distance += interval->length;
    }
}

static void apply_max_speeds(cw_curve *curve, const cw_pace *pace) {
    double top_speed2 = 0;
    for (int i = 0; i < curve->dimension; i++)
        top_speed2 += pace->limits->rates[i].velocity * pace->limits->rates[i].velocity;
    for (int k = 0; k < curve->intervals.count; k++) {
        const cw_interval *interval = &curve->intervals.at[k];
        if (interval->from > 0 || !(curve->pieces.at[interval->piece].max_speed < sqrt(top_speed2)))
            continue;
        slow_down_near(curve, k, 1, pace->near_s, sqrt(top_speed2));
        slow_down_near(curve, k, -1, pace->near_s, sqrt(top_speed2));
    }
}

/* Lowers each interval's end_speed2 to the most from which the arm can still stop, and stores its bands. */
static cw_status find_controllable_speeds(cw_curve *curve, const cw_pace *pace) {
    double speed2 = 0;
    CW_RESERVE(curve->arena, curve->band_ends, curve->intervals.count + 1);
    curve->bands.count = curve->band_ends.at[curve->intervals.count] = 0;
    for (int k = curve->intervals.count - 1; k >= 0; k--) {
        cw_interval *interval = &curve->intervals.at[k];
        CW_RESERVE(curve->arena, curve->bands, curve->bands.count + 3 * (size_t)curve->dimension);
        bounds found = {curve->bands.at + curve->bands.count, 0, MAX_SPEED2};
        bound_rates(curve, interval, pace, &found);
        if (cw_has_loads(pace->limits))
            bound_loads(curve, interval, pace, &found);
        curve->band_ends.at[k] = curve->bands.count += found.count;
        interval->end_speed2 = cw_min(cw_min(interval->end_speed2, speed2), found.max_speed2);
        speed2 = SPEED2_BACKOFF * fastest_start(&found, interval->end_speed2);
    }
    return CW_OK;
}

/* Reachability analysis (Pham and Pham, 2018): backward for the speeds from which the arm can still stop, and then
 * forward as fast as those allow. */
cw_status cw_parameterise_curve(cw_curve *curve, const cw_pace *pace) {
    CW_TRY(divide_into_intervals(curve));
    apply_max_speeds(curve, pace);
    CW_TRY(find_controllable_speeds(curve, pace));
    double speed2 = 0;
    double time_s = 0;
    for (int k = 0; k < curve->intervals.count; k++) {
        cw_interval *interval = &curve->intervals.at[k];
        cw_piece *piece = &curve->pieces.at[interval->piece];
        for (int b = curve->band_ends.at[k + 1]; b < curve->band_ends.at[k]; b++)
            interval->end_speed2 =
                cw_clamp(curve->bands.at[b].slope * speed2 + curve->bands.at[b].above, 0, interval->end_speed2);
        interval->speed2 = speed2;
        interval->duration_s = 2 * interval->length / cw_max(sqrt(speed2) + sqrt(interval->end_speed2), MIN_SPEED);
        speed2 = interval->end_speed2;
        if (interval->from == 0)
            piece->begins_s = time_s;
        time_s += interval->duration_s;
        piece->ends_s = time_s;
    }
    return CW_OK;
}

void cw_sample_curve(const cw_curve *curve, int steps, double *states) {
    const cw_interval *interval = curve->intervals.at;
    double passed_s = 0;
    for (int step = 1; step < steps; step++) {
        const double time_s = cw_curve_duration_s(curve) * step / steps;
        while (interval + 1 < curve->intervals.at + curve->intervals.count &&
               passed_s + interval->duration_s <= time_s) {
            passed_s += interval->duration_s;
            interval++;
        }
        const double elapsed_s = time_s - passed_s;
        const double acceleration = (interval->end_speed2 - interval->speed2) / (2 * interval->length);
        piece_state(&curve->pieces.at[interval->piece], curve->dimension,
                    interval->from + elapsed_s * (sqrt(interval->speed2) + acceleration * elapsed_s / 2),
                    states + (size_t)(step - 1) * curve->dimension);
    }
}
