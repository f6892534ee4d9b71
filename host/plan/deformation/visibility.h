/* The steps of a path deformation roadmap (Jaillet and Simeon, 2008). One state sees another if the straight edge
 * between them is free. Guards are nodes that cover the free space, and connectors are nodes that join guards. Each
 * of the two stages ends by its stopping rule, or returns CW_OK early when the builder's work budget is spent. */
#ifndef CW_PLAN_DEFORMATION_VISIBILITY_H
#define CW_PLAN_DEFORMATION_VISIBILITY_H

#include "plan/roadmap/roadmap.h"

/* The first stage, Visibility-PRM, covers the free space with a forest. */
cw_status cw_build_visibility_roadmap(cw_builder *builder);

/* The second stage adds cycles that cannot be deformed into known paths. *is_done tells whether its stopping rule
 * held. If not, another call goes on from where this one stopped. */
cw_status cw_add_useful_cycles(cw_builder *builder, bool *is_done);

/* Draws a free state. *q is valid until the next draw. */
cw_status cw_draw_free_state(cw_builder *builder, const double **q);

typedef enum cw_node_role { CW_GUARDS, CW_CONNECTORS } cw_node_role;

/* Fills map->deformation.nearby with the nodes of that role, nearest to q first. */
cw_status cw_list_nodes(cw_builder *builder, const double *q, cw_node_role role);

/* Covers a state that no guard sees. If a connector sees it, that connector becomes a guard, which saves a node.
 * Otherwise the state becomes a guard itself. */
cw_status cw_cover_state(cw_builder *builder, const double *q);

/* Adds q between two nodes that it sees. */
cw_status cw_add_connector(cw_builder *builder, const double *q, int first, int second);

/* Whether the edge from q to `other` is free. A joint that wraps takes the shorter direction. */
bool cw_is_visible(cw_builder *builder, const double *q, const double *other);

/* Removes redundant nodes and keeps every cycle. It renumbers the nodes, so it must not run during a query. */
cw_status cw_prune(cw_builder *builder);

#endif
