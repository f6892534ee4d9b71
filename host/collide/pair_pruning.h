/* Pair pruning proves once, for an arm, where pairs of nearby links cannot collide, so that checks can skip them there.
 * These joint ranges are called skip ranges. The world pairs, which come first in the arm's list, are those of a moving
 * part of the robot and the obstacles. */
#ifndef CW_COLLIDE_PAIR_PRUNING_H
#define CW_COLLIDE_PAIR_PRUNING_H

#include "collide/arm_motion.h"

/* Sets the arm's skip ranges, and moves the pairs that have any to just after the world pairs. */
void cw_prune_pairs(cw_arm *arm);

/* Gives an arm with attached objects the skip ranges of the original arm that it was made from. */
void cw_inherit_skip_ranges(cw_arm *arm, const cw_arm *original);

/* Returns a bit for each of the first 32 pairs of links that is known to be free throughout the motion, even if each
 * joint is off it by up to `deviation`, in radians or metres. */
uint32_t cw_skipped_pairs(const cw_arm *arm, const cw_motion *motion, double deviation);

/* Returns whether a skip range proves one pair free between two fractions of the motion. */
bool cw_is_skipped_between(const cw_arm *arm, int pair, const cw_motion *motion, double from_u, double to_u,
                           double deviation);

#endif
