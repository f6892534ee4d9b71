/* A path whose corners are rounded by parabolic blends, and its time-optimal parameterisation. */
#ifndef CW_TRAJECTORY_CURVE_H
#define CW_TRAJECTORY_CURVE_H

#include "trajectory/motion_limits.h"

/* A line or a blend: q + s slope + s^2 bend / 2, for s from 0 to its length. The slope is continuous from piece to
 * piece. */
typedef struct cw_piece {
    int waypoint; /* The corner that it rounds; -1 if it is straight. */
    double length;
    double *q, *slope, *bend; /* [dimension] */
    double max_speed;         /* A limit on ds/dt, on the piece and near it. It may be infinite. */
    double begins_s, ends_s;  /* When the motion enters and leaves it. */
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
    CW_LIST(struct cw_band) bands; /* Scratch memory of the parameterisation. */
    cw_ints band_ends;
} cw_curve;

/* Sets points, [3][dimension], to the Bezier points of the parabola that leaves the segments `radius` before and after
 * their corner. */
void cw_blend_points(const cw_space *space, const cw_corner *corner, double *points);

/* Sets the curve's pieces to the path from waypoint `first` to `last`. radii: [waypoints], above 0 between those two
 * and 0 at them. Consecutive waypoints must differ. */
cw_status cw_blend_path(cw_curve *curve, const cw_path *path, const double *radii, int first, int last);

/* What a parameterisation must keep to. */
typedef struct cw_pace {
    const cw_limits *limits;
    double accelerations[CW_MAX_JOINTS]; /* In place of those in the limits. */
    double effort_share;                 /* The usable share of the effort that gravity leaves to each joint. */
    double tool_speed_share;             /* The usable share of the limit on the tool's speed. */
    double near_s;                       /* A piece's max_speed holds for about this long before and after it. */
} cw_pace;

/* Sets the curve's intervals to the fastest motion from rest to rest, and the pieces' times. */
cw_status cw_parameterise_curve(cw_curve *curve, const cw_pace *pace);

static inline double cw_curve_duration_s(const cw_curve *curve) {
    return curve->pieces.at[curve->pieces.count - 1].ends_s;
}

/* Sets states, [steps - 1][dimension], to those that divide the motion into equal steps of time. */
void cw_sample_curve(const cw_curve *curve, int steps, double *states);

#endif
