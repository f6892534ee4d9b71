/* Makes a motion quicker by shortcuts in time. The retimer holds the motion as a spline, whose polynomial pieces are
 * called spans. */
#ifndef CW_TRAJECTORY_QUICKENING_H
#define CW_TRAJECTORY_QUICKENING_H

#include "trajectory/retimer.h"

/* The budget of one call to cw_quicken, counted in coarse collision checks. More gives a quicker motion, but takes
 * longer. The hurried budget is for an arm that is already moving, and cannot wait as long. */
enum { CW_USUAL_QUICKENING = 200, CW_HURRIED_QUICKENING = 90 };

/* Makes one round of shortcuts in the retimer's spline, each within all the limits and proved free. The last kept_spans
 * spans stay as they are. The work is limited by counts, so the result depends only on the random numbers. */
cw_status cw_quicken(cw_retimer *retimer, int kept_spans, int work, cw_random *random);

#endif
