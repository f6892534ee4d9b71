/* Screens a batch of possible steps with one coarse check of their ends, so that few edges need a full check. A coarse
 * check tests a few states against the world with spheres only, so it is quick but misses some collisions. */
#ifndef CW_PLAN_TREE_STEP_BATCH_H
#define CW_PLAN_TREE_STEP_BATCH_H

#include "plan/tree/growth.h"

enum { CW_BATCH_STEPS = 8 }; /* More steps find a free direction sooner, but each must be sampled. */

/* Returns a mask with bit k set if step k is not worth trying, and sets the order in which to try the steps.
 * ends: [CW_BATCH_STEPS][dimension]. order: [CW_BATCH_STEPS]. */
uint32_t cw_screen_steps(cw_growing_tree *growing, const double *ends, int *order);

/* Returns a valid step from the node that leads to new space, or -1. No node of the tree may lie within `spacing` of
 * its end, plus `spacing_per_length` times its length. ends: [CW_BATCH_STEPS][dimension]. */
int cw_pick_novel_step(cw_growing_tree *growing, int node, const double *ends, double spacing,
                       double spacing_per_length);

#endif
