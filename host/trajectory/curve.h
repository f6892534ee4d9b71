/* A path whose corners are rounded by parabolic blends, and its time-optimal parameterisation. */
#ifndef CW_TRAJECTORY_CURVE_H
#define CW_TRAJECTORY_CURVE_H

#include "graph/path.h"

/* A line or a blend: q + s slope + s^2 bend / 2, for s from 0 to its length. The slope is continuous from piece to
 * piece, except at a stop. */
typedef struct cw_piece {
    int waypoint; /* The corner that it rounds; -1 if it is straight. */
    bool ends_at_rest;
    double length;
    double *q, *slope, *bend; /* [dimension] */
} cw_piece;

/* A short part of a piece, over which the second derivative of s in time is constant. */
typedef struct cw_interval {
    int piece;
    double from, length;       /* In the piece's parameter s. */
    double speed2, end_speed2; /* The square of ds/dt, at its start and at its end. */
    double duration_s;
} cw_interval;

typedef struct cw_curve {
    cw_arena *arena;
    int dimension;
    CW_LIST(cw_piece) pieces;
    cw_doubles values; /* The storage that the pieces point into. */
    CW_LIST(cw_interval) intervals;
} cw_curve;

/* Returns the parabola that leaves the path `radius` before the waypoint, and joins it as far after. It points into
 * values: [3][dimension]. */
cw_piece cw_round_corner(const cw_path *path, int waypoint, double radius, double *values);

/* Sets the curve's pieces. radii: [waypoints], with 0 for a stop. Consecutive waypoints must differ. */
cw_status cw_blend_path(cw_curve *curve, const cw_path *path, const double *radii);

static inline void cw_piece_state(const cw_piece *piece, int dimension, double s, double *q) {
    for (int i = 0; i < dimension; i++)
        q[i] = piece->q[i] + s * (piece->slope[i] + s * piece->bend[i] / 2);
}

/* Sets the curve's intervals to the fastest motion within the limits, which are each [dimension]. */
cw_status cw_parameterise_curve(cw_curve *curve, const double *velocity_limits, const double *acceleration_limits);

#endif
