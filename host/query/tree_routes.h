/* Finds routes with RRT-Connect. Its paths often differ where a roadmap seldom finds a new cycle, as for an arm in a
 * shelf. Routes are paths that cannot be deformed into each other, and `classes` holds those found so far. */
#ifndef CW_QUERY_TREE_ROUTES_H
#define CW_QUERY_TREE_ROUTES_H

#include "plan/endpoints.h"
#include "query/route_classes.h"

/* Tries direct paths and detours, until there are enough routes or its own budget is spent. It returns CW_TIMEOUT or
 * CW_NO_PATH if the search's time or iterations run out, and keeps what it has found. */
cw_status cw_gather_tree_routes(cw_route_classes *classes, const cw_endpoints *ends);

#endif
