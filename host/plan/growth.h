/* How a tree grows toward random states, and out of a pocket. */
#ifndef CW_PLAN_GROWTH_H
#define CW_PLAN_GROWTH_H

#include "plan/search.h"

typedef enum cw_growth { CW_TRAPPED, CW_ADVANCED, CW_REACHED } cw_growth;

typedef struct cw_grower {
    cw_search *search;
    cw_tree *tree;
    double range;
    double attempts;
    int failed_extensions, failed_climbs; /* Of late. */
} cw_grower;

cw_status cw_plant(cw_search *search, cw_tree *tree, const double *root, cw_grower *grower);

/* Tries one step of at most `range` from the node toward the target. */
cw_status cw_step_toward(cw_grower *grower, int node, const double *target, double range, cw_growth *result);

/* Tries to add one node, in whatever direction. The result is CW_TRAPPED or CW_ADVANCED. */
cw_status cw_extend_at_random(cw_grower *grower, cw_growth *result);

#endif
