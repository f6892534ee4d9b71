/* The steps that turn a path into a trajectory, for the calls that also plan the path. The retimer holds the limits,
 * the path and the spline that is made from it. A span is the part of that spline between two knots. */
#ifndef CW_TRAJECTORY_TIMING_H
#define CW_TRAJECTORY_TIMING_H

#include "trajectory/retimer.h"

/* Validates the options, and prepares the workspace's retimer for a motion from rest. */
cw_status cw_open_retimer(cw_workspace *workspace, const cw_scene *scene, const cw_timing_options *options,
                          cw_retimer **retimer, cw_error *error);

/* Sets *start to q with the options' velocity and acceleration. Returns whether it moves. */
bool cw_read_start(const cw_retimer *retimer, const double *q, cw_moving_state *start);

/* Refuses a path on which the joints cannot hold the arm against gravity: with CW_INVALID_START, CW_INVALID_GOAL or
 * CW_NO_PATH. */
cw_status cw_validate_path_holding(const cw_retimer *retimer, const double *waypoints, int count, cw_error *error);

/* Makes the retimer's spline: its braking, if there is one, and then the path from the waypoint `first` on. That
 * waypoint must be where the braking ends. */
cw_status cw_time_waypoints(cw_retimer *retimer, const double *waypoints, int first, int count, cw_error *error);

/* Returns how many spans at the spline's end come after the first stop that the caller asked for. */
int cw_spans_after_first_stop(const cw_retimer *retimer);

#endif
