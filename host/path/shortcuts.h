/* One round of random changes that shorten a path. */
#ifndef CW_PATH_SHORTCUTS_H
#define CW_PATH_SHORTCUTS_H

#include "path/simplifier.h"

/* Samples some changes and makes the collision-free one that saves the most length, if any. A change is checked only
 * if it saves at least simplifier->min_gain, which this first sets in proportion to the path's current length. It also
 * updates the simplifier's counts of accepted and rejected changes. The path must have more than two waypoints. */
cw_status cw_make_best_change(cw_simplifier *simplifier);

#endif
