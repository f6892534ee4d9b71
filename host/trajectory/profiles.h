/* Motions that are built directly on a spline's knots: a move from rest to rest, and braking to rest. */
#ifndef CW_TRAJECTORY_PROFILES_H
#define CW_TRAJECTORY_PROFILES_H

#include "trajectory/motion_limits.h"

enum { CW_MAX_SAMPLES = 10000000 }; /* The most points of a trajectory, and so the most knots of a spline. */

/* Refuses a count of points that is too large, or is not a number. */
cw_status cw_validate_sample_count(double count, cw_error *error);

/* Returns the limits on the rates of a parameter that goes from 0 to 1 along the segment. */
cw_rates cw_rates_along(const cw_limits *limits, const double *from, const double *to);

/* Extends a spline that is at rest with the quickest straight move to rest at `to`, which must be elsewhere. */
cw_status cw_add_straight_move(cw_spline *spline, const cw_limits *limits, const double *to, cw_error *error);

/* Like cw_add_straight_move, but each joint has its own profile. So the move is not straight, and is as quick as its
 * slowest joint. */
cw_status cw_add_quickest_move(cw_spline *spline, const cw_limits *limits, const double *to);

/* Extends a spline that holds one state until it is at rest. With a stretch of 0, each joint stops as soon as it can.
 * Otherwise they stop together, after that many times the slowest one's time. */
cw_status cw_add_braking(cw_spline *spline, const cw_limits *limits, double stretch, cw_error *error);

#endif
