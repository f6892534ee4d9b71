/* Brings a moving arm to rest, on a curve that is proved free. The retimer holds the limits and the splines of the
 * motion that is being timed. */
#ifndef CW_TRAJECTORY_STOPPING_H
#define CW_TRAJECTORY_STOPPING_H

#include "trajectory/retimer.h"

/* Refuses a velocity or an acceleration that is not finite, or is beyond the joint's own limit. */
cw_status cw_validate_rates(const cw_limits *limits, const cw_moving_state *state, cw_error *error);

/* Sets the retimer's braking spline, the free path along it (lead_in), and its samples per knot. Returns
 * CW_INVALID_START if the arm cannot stop. Unless contact is NULL, *contact and the error then say why, and `blocked`
 * [dimension] is the state that is not free. */
cw_status cw_stop_arm(cw_retimer *retimer, const cw_moving_state *start, cw_contact *contact, double *blocked,
                      cw_error *error);

#endif
