/* Finds several distinct routes from a start to a goal, using a path deformation roadmap (Jaillet and Simeon, 2008).
 * Routes are paths that cannot be deformed into each other along straight free edges. See docs/routes.md. */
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
    /* If there are fewer than wanted: true if time or iterations ran out, false if the search finished. */
    bool ran_out;
    cw_roadmap *roadmap; /* The roadmap that they came from, or NULL. */
} cw_routes;

/* Finds up to `wanted` routes, no two of which can be deformed into each other. *shortest and the status are as from
 * cw_plan, with CW_OK if there is at least one route. The planner is always "pdr", and options->roadmap must be
 * NULL. */
CW_API cw_status cw_plan_routes(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                                int wanted, const cw_plan_options *options, cw_result *shortest, cw_routes *routes,
                                cw_error *error);

/* Finds the shortest of the stored routes that is still free in this scene, from the state where the robot now is. The
 * path joins that route by a straight edge, or first goes back along another route to their common start. *chosen is
 * the route's index. The status is CW_NO_PATH, and *chosen -1, if there is none. routes: [count]; those of
 * cw_plan_routes stay valid through this call. Of the options, only check, simplify and seed matter. */
CW_API cw_status cw_choose_route(cw_workspace *workspace, const cw_scene *scene, const cw_route *routes, int count,
                                 const double *state, const cw_plan_options *options, cw_result *result, int *chosen,
                                 cw_error *error);

/* Checks facets, which are triangles in joint space. A facet is free if its apex reaches every state of the opposite
 * edge in a straight line; joints that wrap take the shorter direction. corners: [count][3][joint_count], the apex
 * first; is_free: [count]. Only the options' check, facet_test and resolution are used. With CW_FACETS_BALLS, true is a
 * proof. The other tests check only a fan of edges from the apex, `resolution` apart. */
CW_API cw_status cw_check_facets(cw_workspace *workspace, const cw_scene *scene, const double *corners, int count,
                                 const cw_plan_options *options, bool *is_free, cw_error *error);

/* Draws a roadmap, which may be NULL, and some routes. x_column and y_column are the indices in a state of the two
 * values to plot. If those translate the whole robot in a plane, the obstacles are drawn too. */
CW_API cw_status cw_draw_svg(const cw_scene *scene, const cw_roadmap *roadmap, const cw_route *routes, int route_count,
                             int x_column, int y_column, const char *file, cw_error *error);

#endif
