/* Finds distinct routes. Paths come from a path deformation roadmap (Jaillet and Simeon, 2008) and from RRT-Connect.
 * Paths that deform into each other without collision form a class. Each path is shortened within its class, and the
 * shortest of each class is kept. */
#include <clearway/routes.h>

#include "path/finish.h"
#include "plan/deformation/visibility.h"
#include "plan/setup.h"
#include "query/tree_routes.h"

/* The roadmap's paths that are tried for each wanted route. More find rarer classes, but take longer. */
enum { ROADMAP_PATHS_PER_ROUTE = 12 };

/* With more joints than this, trees find routes far sooner than a roadmap covers the space, so they go first. */
enum { MAX_ROADMAP_FIRST_JOINTS = 3 };

#define OVERTIME 0.1 /* After a time-out, this share of its length is allowed for extracting routes. */

typedef struct route_finder {
    cw_search search;
    cw_endpoints ends;
    cw_builder builder;
    cw_route_classes classes;
} route_finder;

static bool has_run_out(cw_status status) { return status == CW_TIMEOUT || status == CW_NO_PATH; }

static bool lacks_routes(const route_finder *finder) { return finder->classes.count < finder->classes.wanted; }

static cw_status gather_roadmap_routes(route_finder *finder) {
    cw_search *search = &finder->search;
    cw_builder *b = &finder->builder;
    cw_path_finder *ranked = &b->map->finder;
    cw_path *path = &search->memory->path;
    const double last_s = search->deadline_s + OVERTIME * search->options.timeout_s;
    for (int i = 0; i < ROADMAP_PATHS_PER_ROUTE * finder->classes.wanted && cw_has_room_for_route(&finder->classes);
         i++) {
        CW_TRY(i == 0 ? cw_first_ranked_path(ranked, &b->map->arena, b->graph, b->start, b->goal)
                      : cw_next_ranked_path(ranked, &b->map->arena, b->graph));
        if (ranked->path_nodes.count == 0 ||
            (finder->classes.count > 0 && cw_clock_s(search->checker.workspace) > last_s))
            break;
        cw_path_reset(path, search->arena, search->space);
        CW_TRY(cw_trace_nodes(b->graph, ranked->path_nodes.at, ranked->path_nodes.count, path));
        if (path->count == 1)
            CW_TRY(cw_path_extend(path, cw_node_state(b->graph, b->goal)));
        CW_TRY(cw_offer_path(&finder->classes, path));
    }
    return CW_OK;
}

/* Adds cycles to the roadmap in ever longer rounds, until there are enough routes, or its stopping rule or the search's
 * budget ends it. */
static cw_status search_roadmap(route_finder *finder) {
    CW_TRY(cw_build_visibility_roadmap(&finder->builder));
    for (bool is_done = false; !is_done && lacks_routes(finder);) {
        cw_allow_more_work(&finder->builder);
        const cw_status status = cw_add_useful_cycles(&finder->builder, &is_done);
        cw_hold_phase(&finder->search, CW_PHASE_EXTRACTION);
        if (status == CW_OK || has_run_out(status))
            CW_TRY(gather_roadmap_routes(finder));
        CW_TRY(status);
        if (lacks_routes(finder))
            CW_TRY(cw_gather_tree_routes(&finder->classes, &finder->ends));
    }
    return CW_OK;
}

static cw_status find_routes(route_finder *finder, int wanted, bool *ran_out) {
    cw_search *search = &finder->search;
    CW_TRY(cw_open_route_classes(search, wanted, &finder->classes));
    CW_TRY(cw_open_query(search, finder->ends.start, finder->ends.goal, &finder->builder));
    cw_hold_phase(search, CW_PHASE_EXTRACTION);
    cw_status status = CW_OK;
    if (search->space->dimension > MAX_ROADMAP_FIRST_JOINTS)
        status = cw_gather_tree_routes(&finder->classes, &finder->ends);
    if (status == CW_OK && lacks_routes(finder))
        status = search_roadmap(finder);
    cw_release_phase(search);
    search->checker.workspace->phase_s[CW_PHASE_EXTRACTION] -= finder->classes.simplify_s;
    *ran_out = has_run_out(status);
    if (finder->classes.count > 0)
        return *ran_out ? CW_OK : status;
    return status == CW_OK ? CW_NO_PATH : status;
}

cw_status cw_plan_routes(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                         int wanted, const cw_plan_options *options, cw_result *shortest, cw_routes *routes,
                         cw_error *error) {
    const double began_s = cw_clock_s(workspace);
    cw_plan_options chosen = options ? *options : cw_default_plan_options();
    chosen.planner = "pdr";
    *shortest = (cw_result){0};
    *routes = (cw_routes){0};
    if (wanted < 1 || wanted > CW_MAX_ROUTES)
        return CW_REFUSE(error, "the count of routes must be from 1 to %d", CW_MAX_ROUTES);
    if (chosen.errors.cells.error > 0 || chosen.errors.position_m > 0)
        return CW_REFUSE(error, "routes take no errors of sensing");
    if (!goal || chosen.check.upright_count)
        return CW_REFUSE(error, "routes need a goal in joint space, and take no bounds along the path");
    if (chosen.check.allow_contact_m > 0)
        return CW_REFUSE(error, "routes allow no contact at their ends");
    if (chosen.roadmap)
        return CW_REFUSE(error, "routes come from a roadmap of their own");
    route_finder finder = {0};
    cw_status status = cw_begin_search(workspace, scene, &chosen, &finder.search, error);
    if (status == CW_OK)
        status = cw_validate_endpoints(&finder.search, start, goal, &finder.ends, &shortest->contact, error);
    if (status == CW_OK)
        status = cw_explain_search(&finder.search, find_routes(&finder, wanted, &routes->ran_out), error);
    cw_close_route_classes(&finder.classes);
    routes->roadmap = finder.builder.map;
    shortest->simplify_s = finder.classes.simplify_s;
    shortest->plan_s = cw_clock_s(workspace) - began_s - finder.classes.simplify_s;
    CW_TRY(cw_finish(status, error));
    cw_report_path(&finder.search, &finder.classes.at[0].shortened, shortest);
    for (; routes->count < finder.classes.count && routes->count < wanted; routes->count++) {
        const cw_route_class *found = &finder.classes.at[routes->count];
        routes->routes[routes->count] =
            (cw_route){cw_waypoint(&found->shortened, 0), found->shortened.count, found->length};
        workspace->last_plan.paths[workspace->last_plan.path_count++] = routes->routes[routes->count].waypoints;
    }
    return CW_OK;
}
