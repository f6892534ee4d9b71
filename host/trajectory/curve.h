/* A path with its corners rounded by parabolas, and the fastest way along it. A piece is q + s slope + s^2 bend / 2 for
 * s from 0 to its length, and the slope runs on from piece to piece, except at a stop. */
#ifndef CW_TRAJECTORY_CURVE_H
#define CW_TRAJECTORY_CURVE_H

#include "graph/path.h"

typedef struct cw_piece {
    int waypoint; /* The corner that it rounds; -1 if it is straight. */
    bool ends_at_rest;
    double length;
    double *q, *slope, *bend; /* [dimension] */
} cw_piece;

/* A short stretch of a piece, over which the acceleration along it is constant. */
typedef struct cw_interval {
    int piece;
    double from, length;
    double speed2, end_speed2; /* Of s. */
    double duration_s;
} cw_interval;

typedef struct cw_curve {
    cw_arena *arena;
    int dimension;
    CW_LIST(cw_piece) pieces;
    cw_doubles values; /* That the pieces point into. */
    CW_LIST(cw_interval) intervals;
} cw_curve;

/* The parabola that leaves the path that far before the waypoint, and joins it as far after. values: [3][dimension] */
cw_piece cw_round_corner(const cw_path *path, int waypoint, double radius, double *values);

/* radii: [waypoints]; 0 for a stop. No two waypoints in a row are the same. */
cw_status cw_blend_path(cw_curve *curve, const cw_path *path, const double *radii);

static inline void cw_piece_state(const cw_piece *piece, int dimension, double s, double *q) {
    for (int i = 0; i < dimension; i++)
        q[i] = piece->q[i] + s * (piece->slope[i] + s * piece->bend[i] / 2);
}

/* Sets the stretches. limits: [dimension] */
cw_status cw_parameterise_curve(cw_curve *curve, const double *velocity_limits, const double *acceleration_limits);

#endif
