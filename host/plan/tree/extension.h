/* How the bidirectional planners grow a tree toward random states, and out of a pocket. */
#ifndef CW_PLAN_TREE_EXTENSION_H
#define CW_PLAN_TREE_EXTENSION_H

#include "plan/tree/growth.h"

/* Sets q to the end of a step to try, and returns the node that it leaves from. */
typedef int cw_step_sampler(cw_growing_tree *grower, double *q);

/* Tries to add one node, in whatever direction. The result is CW_TRAPPED or CW_ADVANCED. */
cw_status cw_extend(cw_growing_tree *grower, cw_step_sampler *propose, cw_growth *result);

/* RRT-Connect's loop, on two planted trees. */
cw_status cw_grow_together(cw_growing_tree *from_start, cw_growing_tree *from_goal, cw_step_sampler *propose,
                           cw_path *path);

#endif
