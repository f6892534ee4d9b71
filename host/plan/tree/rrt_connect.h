/* RRT-Connect's loop, for planners that differ from it only in how they extend a tree. */
#ifndef CW_PLAN_TREE_RRT_CONNECT_H
#define CW_PLAN_TREE_RRT_CONNECT_H

#include "plan/tree/extension.h"

/* EXTEND of Kuffner and LaValle (2000). *result is CW_ADVANCED if it added a node, and else CW_TRAPPED. */
typedef cw_status cw_extender(cw_growing_tree *growing, cw_growth *result);

/* Grows two trees, which hold only their roots, until they meet. On CW_OK, path runs from the start to a goal. */
cw_status cw_grow_together(cw_growing_tree *from_start, cw_growing_tree *from_goal, cw_extender *extend, cw_path *path);

#endif
