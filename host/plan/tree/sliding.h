/* Grows a tree toward a target by sliding along the obstacles and joint limits that are in the way. */
#ifndef CW_PLAN_TREE_SLIDING_H
#define CW_PLAN_TREE_SLIDING_H

#include "plan/tree/growth.h"

/* Sliding needs the robot's shapes. It knows nothing of a validity callback, which still checks each step. */
static inline bool cw_can_slide(const cw_search *search) { return search->checker.scene->arm != NULL; }

/* Adds a chain of nodes from the node, until it comes no nearer to the target, which may lie beyond the joint limits.
 * *result is CW_ADVANCED if any was added, and else CW_TRAPPED. It adds none unless cw_can_slide. */
cw_status cw_slide(cw_growing_tree *growing, int node, const double *target, cw_growth *result);

#endif
