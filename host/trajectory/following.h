/* Follows a path in time, with its corners rounded as widely as can be proved free. The retimer holds the path, the
 * limits and the spline that is being made. */
#ifndef CW_TRAJECTORY_FOLLOWING_H
#define CW_TRAJECTORY_FOLLOWING_H

#include "trajectory/retimer.h"

/* Extends the retimer's spline, which rests at the first waypoint of the retimer's path, to rest at the last. Whatever
 * leaves the path's segments is proved free. */
cw_status cw_follow_path(cw_retimer *retimer, cw_error *error);

#endif
