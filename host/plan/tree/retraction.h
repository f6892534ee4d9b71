/* Grows a trapped tree by pulling the robot's end effectors back along straight lines in the workspace. */
#ifndef CW_PLAN_TREE_RETRACTION_H
#define CW_PLAN_TREE_RETRACTION_H

#include "plan/tree/growth.h"

/* Tries a step for each end effector. *result is CW_ADVANCED if any node was added, and else CW_TRAPPED. */
cw_status cw_retract_end_effectors(cw_growing_tree *growing, cw_growth *result);

#endif
