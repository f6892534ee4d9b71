/* One round of random changes that shorten a path. */
#ifndef CW_PATH_SHORTCUTS_H
#define CW_PATH_SHORTCUTS_H

#include "path/simplifier.h"

/* Samples some changes and makes the collision-free one that saves the most length, if any. Updates the simplifier's
 * min_gain, and its counts of changes and failures. The path must have more than two waypoints. */
cw_status cw_make_best_change(cw_simplifier *simplifier);

#endif
