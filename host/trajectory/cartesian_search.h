/* Searches for joint motions that take a link along its whole curve. The tracker holds the link and the curve. A name
 * that ends in _s is a value of the curve's parameter s, which is a length and not a time. */
#ifndef CW_TRAJECTORY_CARTESIAN_SEARCH_H
#define CW_TRAJECTORY_CARTESIAN_SEARCH_H

#include "trajectory/cartesian_tracker.h"

/* Sets the path to the farthest motion that it finds from the start, and *reached_s to where that ends. Returns
 * CW_NO_PATH if that is short of the curve's end, and the tracker's failure then says why. It gives up after `patience`
 * moves that get no farther. The arena holds its scratch memory. */
cw_status cw_search_along_curve(cw_arena *arena, cw_tracker *tracker, const double *start, int patience, cw_path *path,
                                double *reached_s);

#endif
