/* Grows a trapped tree by a local search for a direction in which a long edge is free. */
#ifndef CW_PLAN_TREE_DIRECTION_SEARCH_H
#define CW_PLAN_TREE_DIRECTION_SEARCH_H

#include "plan/tree/growth.h"

/* Tries to add one node. *result is CW_ADVANCED or CW_TRAPPED. */
cw_status cw_search_for_direction(cw_growing_tree *growing, cw_growth *result);

#endif
