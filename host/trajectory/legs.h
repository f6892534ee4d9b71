/* Times one leg of a path, which runs from one stop to the next. */
#ifndef CW_TRAJECTORY_LEGS_H
#define CW_TRAJECTORY_LEGS_H

#include "trajectory/retimer.h"

/* Returns about how long the arm takes along the waypoints, [count][dimension], if corners do not slow it. */
double cw_estimate_duration_s(const cw_limits *limits, const double *waypoints, int count);

/* Returns how far smoothing may move the arm from a blend (a rounded corner) whatever the timing option smoothing_m
 * allows. It is a share of the blend's distance from its corner. */
double cw_own_smoothing_m(const cw_retimer *retimer, const cw_piece *blend);

/* Extends the retimer's spline from waypoint `first` to `last` within all the limits, and sets the knots of the
 * waypoints between them. It proves nothing. Returns CW_NO_PATH if a joint's effort is too small at any speed. */
cw_status cw_add_leg(cw_retimer *retimer, int first, int last, cw_error *error);

#endif
