/* The state that uncertain-prm adds to a roadmap, and its entry points. They are implemented in uncertain_prm.c. An
 * edge's risk is its probability of collision under sensing errors. */
#ifndef CW_PLAN_ROADMAP_UNCERTAINTY_H
#define CW_PLAN_ROADMAP_UNCERTAINTY_H

#include <clearway/roadmap.h>

#include "plan/search.h"
#include "sensing/risk.h"

/* What A* keeps for one node. */
typedef struct cw_astar_node {
    int connected_at; /* How many nodes the roadmap had when this one was last connected to its neighbours. */
    bool is_closed;
    int parent_edge;
    double cost; /* The cost of the best path from the start. */
} cw_astar_node;

typedef struct cw_uncertainty_state {
    CW_LIST(cw_astar_node) nodes; /* [nodes of the graph] */
    cw_ints risky_edges;          /* The edges of the last path whose risk is not negligible. */
    int safe_draws;               /* Samples spent, over all queries, on looking for a path of negligible risk. */
} cw_uncertainty_state;

/* Plans with the search's risk model, and leaves the path's nodes in the roadmap's finder. The path is the best that
 * was found, whatever its risk. */
cw_plan_function cw_plan_with_risk;

/* Forgets the risk of each edge that depends on what lies in these boxes. */
void cw_forget_risks(cw_roadmap *map, const cw_risk_model *risk_model, const cw_bounds *boxes, int count);

#endif
