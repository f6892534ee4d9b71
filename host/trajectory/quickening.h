/* Makes a motion quicker by shortcuts in time. */
#ifndef CW_TRAJECTORY_QUICKENING_H
#define CW_TRAJECTORY_QUICKENING_H

#include "trajectory/timer.h"

/* The work of a round, counted in coarse checks. More gives a quicker motion, but takes longer. A moving arm cannot
 * wait as long for its answer. */
enum { CW_USUAL_QUICKENING = 200, CW_HURRIED_QUICKENING = 90 };

/* Makes one round of shortcuts in the timer's spline, each within all the limits and proved free. The last kept_spans
 * spans stay as they are. The work is limited by counts, so the result depends only on the random numbers. */
cw_status cw_quicken(cw_timer *timer, int kept_spans, int work, cw_random *random);

#endif
