/* Writes the points of a trajectory, and reads those that a caller gives. The retimer holds the spline and the arrays
 * of points while a path is timed. */
#ifndef CW_TRAJECTORY_POINTS_H
#define CW_TRAJECTORY_POINTS_H

#include "trajectory/retimer.h"

/* Samples the retimer's spline, whose first state is `start`, into the retimer's arrays. If `before` is not NULL, its
 * points come first, and its last one is the start. It must not point into those arrays. */
cw_status cw_write_points(cw_retimer *retimer, const cw_moving_state *start, const cw_trajectory *before,
                          cw_trajectory *trajectory, cw_error *error);

/* Refuses a trajectory that has no points, numbers that are not finite, or times that do not increase. */
cw_status cw_validate_points(const cw_space *space, const cw_trajectory *trajectory, cw_error *error);

/* Returns the last point at or before the time, or the first point if there is none. */
int cw_point_at(const cw_trajectory *trajectory, double time_s);

/* Returns the trajectory's points from `first` up to `end`, without copying them. */
cw_trajectory cw_slice_points(const cw_trajectory *trajectory, int dimension, int first, int end);

/* Does the work of cw_check_trajectory. `blocked` [dimension] is the first state that is not free. */
cw_status cw_validate_trajectory(const cw_checker *checker, const cw_trajectory *trajectory, double from_s,
                                 cw_contact *contact, double *blocked, cw_error *error);

/* Returns the time of a contact that cw_validate_trajectory found. */
static inline double cw_contact_time_s(const cw_trajectory *trajectory, const cw_contact *contact) {
    const double *time_s = trajectory->time_s + contact->segment;
    return contact->fraction > 0 ? time_s[0] + contact->fraction * (time_s[1] - time_s[0]) : time_s[0];
}

#endif
