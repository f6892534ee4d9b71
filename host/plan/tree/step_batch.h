/* Screens a batch of possible steps with one coarse check of their ends, so that few edges need a full check. A coarse
 * check tests a few states against the world with spheres only, so it is quick but misses some collisions. */
#ifndef CW_PLAN_TREE_STEP_BATCH_H
#define CW_PLAN_TREE_STEP_BATCH_H

#include "plan/tree/growth.h"

enum { CW_BATCH_STEPS = 8 }; /* More steps find a free direction sooner, but each must be sampled. */

typedef struct cw_step_order {
    int steps[CW_BATCH_STEPS]; /* The order in which to try the steps. */
    uint32_t rejected;         /* Bit k is set if step k is not worth trying. */
} cw_step_order;

/* In all of these, ends is [CW_BATCH_STEPS][dimension]. */
cw_step_order cw_screen_steps(cw_growing_tree *growing, const double *ends);

/* Screens the steps, and also moves each end whose spheres overlap an obstacle out of it. The search's checker must be
 * lazy. */
cw_step_order cw_push_steps_clear(cw_growing_tree *growing, double *ends);

/* Returns a valid step from the node that leads to new space, or -1. No node of the tree may lie within `spacing` of
 * its end, plus `spacing_per_length` times its length. */
int cw_pick_novel_step(cw_growing_tree *growing, int node, const double *ends, const cw_step_order *order,
                       double spacing, double spacing_per_length);

#endif
