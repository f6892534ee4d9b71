/* Pairs of links that can be skipped. */
#ifndef CW_COLLIDE_PAIR_PRUNING_H
#define CW_COLLIDE_PAIR_PRUNING_H

#include "collide/arm_motion.h"

void cw_prune_pairs(cw_arm *arm);

void cw_inherit_skip_ranges(cw_arm *arm, const cw_arm *plain);

/* A bit for each of the first 32 pairs of links that is known to be free throughout the motion, with its joints off it
 * by up to `straying`. */
uint32_t cw_skipped_pairs(const cw_arm *arm, const cw_motion *motion, double deviation);

/* The same of one pair, over a part of the motion. */
bool cw_is_skipped_between(const cw_arm *arm, int pair, const cw_motion *motion, double from_u, double to_u,
                           double deviation);

#endif
