/* How the bidirectional planners grow a tree toward random states, and out of a pocket. */
#ifndef CW_PLAN_EXTENSION_H
#define CW_PLAN_EXTENSION_H

#include "plan/growth.h"

/* Sets q to the end of a step to try, and returns the node that it leaves from. */
typedef int cw_proposer(cw_grower *grower, double *q);

/* Tries to add one node, in whatever direction. The result is CW_TRAPPED or CW_ADVANCED. */
cw_status cw_extend(cw_grower *grower, cw_proposer *propose, cw_growth *result);

/* RRT-Connect's loop, on two planted trees. */
cw_status cw_grow_together(cw_grower *from_start, cw_grower *from_goal, cw_proposer *propose, cw_path *path);

#endif
