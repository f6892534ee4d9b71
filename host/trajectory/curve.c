/* Blends a path's corners, and finds the fastest motion along the result by reachability analysis (TOPP-RA). */
#include "trajectory/curve.h"

/* Intervals shared out along the whole path, and the extra ones that each piece gets. More come closer to the fastest
 * motion, but take longer to solve. */
enum { SHARED_INTERVALS = 160, INTERVALS_PER_LINE = 6, INTERVALS_PER_BLEND = 16 };

#define MIN_PIECE_LENGTH 1e-12 /* A shorter line between two blends is rounding error. */
#define MIN_COEFFICIENT 1e-9   /* A smaller one is taken as zero, and not divided by. */
#define MAX_SPEED2 1e12        /* Keeps the speed finite where no joint limits it. */
#define MIN_SPEED 1e-300       /* Avoids a division by zero. */
#define SPEED2_BACKOFF 0.9999  /* From the very highest feasible speed, the arm could be forced to rest later on. */

/* Returns a straight piece on the segment. It starts `offset` after the segment's start, or before its end if from_end
 * is set. */
static cw_piece begin_piece(const cw_path *path, int segment, double offset, bool from_end, double *values) {
    const size_t dimension = (size_t)path->space->dimension;
    const double *from = cw_waypoint(path, segment);
    const double *to = cw_waypoint(path, segment + 1);
    const double length = cw_segment_length(path->space, from, to);
    const cw_piece piece = {
        .waypoint = -1, .length = length, .q = values, .slope = values + dimension, .bend = values + 2 * dimension};
    for (size_t i = 0; i < dimension; i++) {
        piece.slope[i] = (to[i] - from[i]) / length;
        piece.bend[i] = 0;
        piece.q[i] = from_end ? to[i] - offset * piece.slope[i] : from[i] + offset * piece.slope[i];
    }
    return piece;
}

cw_piece cw_round_corner(const cw_path *path, int waypoint, double radius, double *values) {
    const double *corner = cw_waypoint(path, waypoint);
    const double *next = cw_waypoint(path, waypoint + 1);
    const double out = cw_segment_length(path->space, corner, next);
    cw_piece piece = begin_piece(path, waypoint - 1, radius, true, values);
    piece.waypoint = waypoint;
    piece.length = 2 * radius;
    for (int i = 0; i < path->space->dimension; i++)
        piece.bend[i] = ((next[i] - corner[i]) / out - piece.slope[i]) / piece.length;
    return piece;
}

cw_status cw_blend_path(cw_curve *curve, const cw_path *path, const double *radii) {
    curve->dimension = path->space->dimension;
    const size_t width = 3 * (size_t)curve->dimension;
    CW_RESERVE(curve->arena, curve->values, 2 * width * path->count);
    curve->pieces.count = 0;
    for (int i = 0; i + 1 < path->count; i++) {
        if (radii[i] > 0)
            CW_PUSH(curve->arena, curve->pieces,
                    cw_round_corner(path, i, radii[i], curve->values.at + width * curve->pieces.count));
        cw_piece straight = begin_piece(path, i, radii[i], false, curve->values.at + width * curve->pieces.count);
        straight.length -= radii[i] + radii[i + 1];
        if (straight.length > MIN_PIECE_LENGTH || radii[i] == 0)
            CW_PUSH(curve->arena, curve->pieces, straight);
        curve->pieces.at[curve->pieces.count - 1].ends_at_rest = radii[i + 1] == 0;
    }
    return CW_OK;
}

/* Over an interval a joint's acceleration is linear, so it is within its limit if it is at both ends. With x the
 * squared speed at the start and y that at the end, each such bound is a band: |y - slope x| <= width. */
typedef struct band {
    double slope, width;
} band;

/* Fills in the interval's bands and returns their count. Lowers *max_x to what the velocity limits allow, and the
 * acceleration bounds that do not involve y. */
static int find_bands(const cw_curve *curve, const cw_interval *interval, const double *velocities,
                      const double *accelerations, band *bands, double *max_x) {
    const cw_piece *piece = &curve->pieces.at[interval->piece];
    int count = 0;
    for (int i = 0; i < curve->dimension; i++)
        for (int end = 0; end < 2; end++) { /* 0 is the interval's start, and 1 its end. */
            const double slope = piece->slope[i] + piece->bend[i] * (interval->from + end * interval->length);
            const double gain = slope / (2 * interval->length);
            const double y_coefficient = gain + end * piece->bend[i];
            const double x_coefficient = (1 - end) * piece->bend[i] - gain;
            if (slope != 0)
                *max_x = cw_min(*max_x, velocities[i] * velocities[i] / (slope * slope));
            if (fabs(y_coefficient) > MIN_COEFFICIENT)
                bands[count++] = (band){-x_coefficient / y_coefficient, accelerations[i] / fabs(y_coefficient)};
            else if (x_coefficient != 0)
                *max_x = cw_min(*max_x, accelerations[i] / fabs(x_coefficient));
        }
    return count;
}

/* The greatest x for which some y from 0 to max_y lies in all the bands. */
static double fastest_start(const band *bands, int count, double max_x, double max_y) {
    for (const band *a = bands; a < bands + count; a++) {
        if (a->slope != 0)
            max_x = cw_min(max_x, (a->width + (a->slope > 0 ? max_y : 0)) / fabs(a->slope));
        for (const band *b = bands; b < a; b++)
            if (max_x * fabs(a->slope - b->slope) > a->width + b->width)
                max_x = (a->width + b->width) / fabs(a->slope - b->slope);
    }
    return max_x;
}

static cw_status divide_into_intervals(cw_curve *curve) {
    double total = 0;
    for (int p = 0; p < curve->pieces.count; p++)
        total += curve->pieces.at[p].length;
    curve->intervals.count = 0;
    for (int p = 0; p < curve->pieces.count; p++) {
        const cw_piece *piece = &curve->pieces.at[p];
        const int count = (piece->waypoint < 0 ? INTERVALS_PER_LINE : INTERVALS_PER_BLEND) +
                          (int)(SHARED_INTERVALS * piece->length / total);
        if (!(piece->length > 0))
            continue;
        for (int k = 0; k < count; k++)
            CW_PUSH(curve->arena, curve->intervals,
                    (cw_interval){p, piece->length * k / count, piece->length / count,
                                  .end_speed2 = k + 1 == count && piece->ends_at_rest ? 0 : INFINITY});
    }
    return CW_OK;
}

/* Reachability analysis (Pham and Pham, 2018): backward for the speeds from which the arm can still stop, and then
 * forward as fast as those allow. */
cw_status cw_parameterise_curve(cw_curve *curve, const double *velocity_limits, const double *acceleration_limits) {
    CW_TRY(divide_into_intervals(curve));
    band bands[2 * CW_MAX_JOINTS];
    double speed2 = 0;
    for (int k = curve->intervals.count - 1; k >= 0; k--) {
        cw_interval *interval = &curve->intervals.at[k];
        double max_speed2 = MAX_SPEED2;
        const int count = find_bands(curve, interval, velocity_limits, acceleration_limits, bands, &max_speed2);
        interval->end_speed2 = cw_min(cw_min(interval->end_speed2, speed2), max_speed2);
        speed2 = SPEED2_BACKOFF * fastest_start(bands, count, max_speed2, interval->end_speed2);
    }
    speed2 = 0;
    for (cw_interval *interval = curve->intervals.at; interval < curve->intervals.at + curve->intervals.count;
         interval++) {
        interval->speed2 = speed2;
        const int count = find_bands(curve, interval, velocity_limits, acceleration_limits, bands, &(double){0});
        for (int i = count - 1; i >= 0; i--)
            interval->end_speed2 = cw_clamp(bands[i].slope * speed2 + bands[i].width, 0, interval->end_speed2);
        interval->duration_s = 2 * interval->length / cw_max(sqrt(speed2) + sqrt(interval->end_speed2), MIN_SPEED);
        speed2 = interval->end_speed2;
    }
    return CW_OK;
}
