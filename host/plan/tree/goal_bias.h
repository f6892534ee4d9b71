/* How a planner with a single tree reaches the goal, which no random step would hit. To slide is to grow the tree along
 * the obstacles and joint limits that are in the way. */
#ifndef CW_PLAN_TREE_GOAL_BIAS_H
#define CW_PLAN_TREE_GOAL_BIAS_H

#include "plan/tree/growth.h"

/* Tries the edge from the node to the goal, if one step would reach it and the tree has not reached it before. */
cw_status cw_connect_if_near(cw_growing_tree *growing, int node, const double *goal);

/* Slides from the node toward the goal, and connects to it if it can. Does nothing in a search for cw_explore, or that
 * has reached the goal. */
cw_status cw_head_for_goal(cw_growing_tree *growing, int node, const double *goal);

/* Connects the newest node to the goal if it is near, and now and then heads for the goal anyway. goal may be NULL.
 * `last` is the outcome of the last step. */
cw_status cw_seek_goal(cw_growing_tree *growing, const double *goal, cw_growth last);

#endif
