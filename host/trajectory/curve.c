#include "trajectory/curve.h"

/* Stretches along the whole path, and at the least in a piece. */
enum { STRETCHES = 160, LEAST_STRAIGHT = 6, LEAST_ROUND = 16 };

static cw_piece begin_piece(const cw_path *path, int segment, double along, double *values) {
    const size_t dimension = (size_t)path->space->dimension;
    const double *from = cw_waypoint(path, segment);
    const double *to = cw_waypoint(path, segment + 1);
    const double length = cw_segment_length(path->space, from, to);
    const cw_piece piece = {-1, false, length, values, values + dimension, values + 2 * dimension};
    for (size_t i = 0; i < dimension; i++) {
        piece.slope[i] = (to[i] - from[i]) / length;
        piece.bend[i] = 0;
        piece.q[i] = (along < 0 ? to : from)[i] + along * piece.slope[i];
    }
    return piece;
}

cw_piece cw_round_corner(const cw_path *path, int waypoint, double radius, double *values) {
    const double *corner = cw_waypoint(path, waypoint);
    const double *next = cw_waypoint(path, waypoint + 1);
    const double out = cw_segment_length(path->space, corner, next);
    cw_piece piece = begin_piece(path, waypoint - 1, -radius, values);
    piece.waypoint = waypoint;
    piece.length = 2 * radius;
    for (int i = 0; i < path->space->dimension; i++)
        piece.bend[i] = ((next[i] - corner[i]) / out - piece.slope[i]) / piece.length;
    return piece;
}

cw_status cw_blend_path(cw_curve *c, const cw_path *path, const double *radii) {
    const size_t width = 3 * (size_t)(c->dimension = path->space->dimension);
    CW_RESERVE(c->arena, c->values, 2 * width * path->count);
    c->pieces.count = 0;
    for (int i = 0; i + 1 < path->count; i++) {
        if (radii[i] > 0)
            CW_PUSH(c->arena, c->pieces, cw_round_corner(path, i, radii[i], c->values.at + width * c->pieces.count));
        cw_piece straight = begin_piece(path, i, radii[i], c->values.at + width * c->pieces.count);
        straight.length -= radii[i] + radii[i + 1];
        if (straight.length > 1e-12 || radii[i] == 0)
            CW_PUSH(c->arena, c->pieces, straight);
        c->pieces.at[c->pieces.count - 1].ends_at_rest = radii[i + 1] == 0;
    }
    return CW_OK;
}

/* Over a stretch a joint's acceleration is linear, so it is within its limit if it is at both ends. With x the squared
 * speed at the start and y at the end, each such bound reads |y - slope x| <= width. */
typedef struct band {
    double slope, width;
} band;

/* Returns the count of bands, and lowers *most_x to what the speeds and the joints at rest allow. */
static int find_bands(const cw_curve *c, const cw_interval *s, const double *velocities, const double *accelerations,
                      band *bands, double *most_x) {
    const cw_piece *piece = &c->pieces.at[s->piece];
    int count = 0;
    for (int i = 0; i < c->dimension; i++)
        for (int end = 0; end < 2; end++) {
            const double slope = piece->slope[i] + piece->bend[i] * (s->from + end * s->length);
            const double gain = slope / (2 * s->length);
            const double of_y = gain + end * piece->bend[i];
            const double of_x = !end * piece->bend[i] - gain;
            if (slope != 0)
                *most_x = cw_min(*most_x, velocities[i] * velocities[i] / (slope * slope));
            if (fabs(of_y) > 1e-9)
                bands[count++] = (band){-of_x / of_y, accelerations[i] / fabs(of_y)};
            else if (of_x != 0)
                *most_x = cw_min(*most_x, accelerations[i] / fabs(of_x));
        }
    return count;
}

/* The greatest x from which some y from 0 to most_y lies in all the bands. */
static double fastest_start(const band *bands, int count, double most_x, double most_y) {
    for (const band *a = bands; a < bands + count; a++) {
        if (a->slope != 0)
            most_x = cw_min(most_x, (a->width + (a->slope > 0 ? most_y : 0)) / fabs(a->slope));
        for (const band *b = bands; b < a; b++)
            if (most_x * fabs(a->slope - b->slope) > a->width + b->width)
                most_x = (a->width + b->width) / fabs(a->slope - b->slope);
    }
    return most_x;
}

static cw_status cut_stretches(cw_curve *c) {
    double total = 0;
    for (int p = 0; p < c->pieces.count; p++)
        total += c->pieces.at[p].length;
    c->intervals.count = 0;
    for (int p = 0; p < c->pieces.count; p++) {
        const cw_piece *piece = &c->pieces.at[p];
        const int count =
            (piece->waypoint < 0 ? LEAST_STRAIGHT : LEAST_ROUND) + (int)(STRETCHES * piece->length / total);
        for (int k = 0; k < count && piece->length > 0; k++)
            CW_PUSH(c->arena, c->intervals,
                    (cw_interval){p, piece->length * k / count, piece->length / count,
                                  .end_speed2 = k + 1 == count && piece->ends_at_rest ? 0 : INFINITY});
    }
    return CW_OK;
}

/* Reachability analysis (Pham and Pham, 2018): backward for the speeds from which the arm can still stop, and then
 * forward as fast as those allow. */
cw_status cw_parameterise_curve(cw_curve *c, const double *velocity_limits, const double *acceleration_limits) {
    CW_TRY(cut_stretches(c));
    band bands[2 * CW_MAX_JOINTS];
    double speed2 = 0;
    for (int k = c->intervals.count - 1; k >= 0; k--) {
        cw_interval *s = &c->intervals.at[k];
        double most = 1e12;
        const int count = find_bands(c, s, velocity_limits, acceleration_limits, bands, &most);
        s->end_speed2 = cw_min(cw_min(s->end_speed2, speed2), most);
        speed2 =
            0.9999 * fastest_start(bands, count, most, s->end_speed2); /* So that the arm is never forced to rest. */
    }
    speed2 = 0;
    for (cw_interval *s = c->intervals.at; s < c->intervals.at + c->intervals.count; speed2 = s++->end_speed2) {
        s->speed2 = speed2;
        for (int i = find_bands(c, s, velocity_limits, acceleration_limits, bands, &(double){0}); i-- > 0;)
            s->end_speed2 = cw_clamp(bands[i].slope * speed2 + bands[i].width, 0, s->end_speed2);
        s->duration_s = 2 * s->length / cw_max(sqrt(speed2) + sqrt(s->end_speed2), 1e-300);
    }
    return CW_OK;
}
