/* Says why a link cannot go on along its curve. The tracker solves for the states that keep the link on that curve. */
#ifndef CW_TRAJECTORY_CARTESIAN_FAILURE_H
#define CW_TRAJECTORY_CARTESIAN_FAILURE_H

#include "trajectory/cartesian_tracker.h"

/* Describes the tracker's last failure in *why, and any collision in *contact. Returns its cause. */
cw_move_failure cw_explain_tracking(const cw_tracker *tracker, cw_contact *contact, cw_error *why);

#endif
