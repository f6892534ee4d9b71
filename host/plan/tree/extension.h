/* EXTEND for the bidirectional planners: grows a tree toward random states, and out of narrow places. */
#ifndef CW_PLAN_TREE_EXTENSION_H
#define CW_PLAN_TREE_EXTENSION_H

#include "plan/tree/growth.h"

/* Sets q to the end of a step to try, and returns the node that the step leaves from. The end need not meet the path
 * constraints yet. */
typedef int cw_step_sampler(cw_growing_tree *growing, double *q);

/* Tries to grow the tree, in any direction. *result is CW_ADVANCED if a node was added, and else CW_TRAPPED. */
cw_status cw_extend(cw_growing_tree *growing, cw_step_sampler *sample_step, cw_growth *result);

#endif
