/* The planners that grow trees. Each has a file of its own. */
#ifndef CW_PLAN_TREE_TREE_PLANNERS_H
#define CW_PLAN_TREE_TREE_PLANNERS_H

#include "plan/search.h"

cw_plan_function cw_rrt_connect, cw_adaptive, cw_rrt, cw_est, cw_rpp;

/* Runs RRT-Connect on a device. Returns CW_NO_PATH to leave the query to the host. */
cw_plan_function cw_try_device;

#endif
