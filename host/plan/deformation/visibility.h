/* The two stages of a path deformation roadmap (Jaillet and Simeon, 2008). Each ends by its own rule, or with CW_OK
 * and its count kept once the builder's work passes its limit. */
#ifndef CW_PLAN_DEFORMATION_VISIBILITY_H
#define CW_PLAN_DEFORMATION_VISIBILITY_H

#include "plan/roadmap/roadmap.h"

cw_status cw_build_visibility_roadmap(cw_builder *b);

/* *is_done: whether its rule ended it. */
cw_status cw_add_useful_cycles(cw_builder *b, bool *is_done);

/* A free state, which lasts until the next is drawn. */
cw_status cw_draw_free_state(cw_builder *b, const double **q);

/* Fills the map's `nearby` with its guards, or with its other nodes, nearest first. */
cw_status cw_list_nodes(cw_builder *b, const double *q, bool guards);

/* For a state that no guard sees: a connector that does becomes a guard, or else the state itself. */
cw_status cw_guard_state(cw_builder *b, const double *q);

/* Adds q between two nodes that it sees. */
cw_status cw_add_connector(cw_builder *b, const double *q, int first, int second);

/* Whether the short way from q to the other is free. */
bool cw_is_visible(cw_builder *b, const double *q, const double *other);

/* Drops needless nodes and keeps every cycle. It renumbers the nodes, so there must be no query. */
cw_status cw_prune(cw_builder *b);

#endif
