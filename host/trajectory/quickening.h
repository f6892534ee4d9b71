/* Makes a motion quicker by shortcuts in time. */
#ifndef CW_TRAJECTORY_QUICKENING_H
#define CW_TRAJECTORY_QUICKENING_H

#include "trajectory/timer.h"

/* Makes one round of shortcuts in the timer's spline, each within all the limits and proved free. The last kept_spans
 * spans stay as they are. The work is limited by counts, so the result depends only on the random numbers. */
cw_status cw_quicken(cw_timer *timer, int kept_spans, cw_random *random);

#endif
