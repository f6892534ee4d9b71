/* Several really different ways from a start to a goal, from a path deformation roadmap. See docs/routes.md. */
#ifndef CLEARWAY_ROUTES_H
#define CLEARWAY_ROUTES_H

#include <clearway/roadmap.h>

#define CW_MAX_ROUTES 64

typedef struct cw_route {
    const double *waypoints; /* [waypoint_count][joint_count], as in cw_result. */
    int waypoint_count;
    double length;
} cw_route;

/* The workspace owns the waypoints and the roadmap until its next plan. */
typedef struct cw_routes {
    cw_route routes[CW_MAX_ROUTES]; /* Shortest first. */
    int count;
    bool ran_out; /* With fewer than were wanted: whether time or iterations ended the search, and not its own rule. */
    cw_roadmap *roadmap; /* That they came from, or NULL. */
} cw_routes;

/* Finds up to `wanted` routes, no two of which deform into each other. *shortest and the status are as from cw_plan:
 * CW_OK with one route or more. The planner is "pdr" whatever the options say, and they must hold no roadmap. */
CW_API cw_status cw_plan_routes(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                                int wanted, const cw_plan_options *options, cw_result *shortest, cw_routes *routes,
                                cw_error *error);

/* Whether every state of each edge can be reached in a straight line, the short way round, from an apex.
 * corners: [count][3][joint_count], the apex first; is_free: [count]. It reads the options' check, facet test and
 * resolution. With CW_FACETS_BALLS true is a proof; the fan checks only its spokes. */
CW_API cw_status cw_check_facets(cw_workspace *workspace, const cw_scene *scene, const double *corners, int count,
                                 const cw_plan_options *options, bool *is_free, cw_error *error);

/* Draws a roadmap, which may be NULL, and some routes, over two columns of the state. If those slide the whole robot
 * in a plane, the obstacles are drawn too. */
CW_API cw_status cw_draw_svg(const cw_scene *scene, const cw_roadmap *roadmap, const cw_route *routes, int route_count,
                             int x_column, int y_column, const char *file, cw_error *error);

#endif
