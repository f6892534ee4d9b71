/* RRT-Connect's loop, for planners that differ from it only in the steps that they sample. */
#ifndef CW_PLAN_TREE_RRT_CONNECT_H
#define CW_PLAN_TREE_RRT_CONNECT_H

#include "plan/tree/extension.h"

/* Grows two trees, which hold only their roots, until they meet. On CW_OK, path runs from the start to a goal. */
cw_status cw_grow_together(cw_growing_tree *from_start, cw_growing_tree *from_goal, cw_step_sampler *sample_step,
                           cw_path *path);

#endif
