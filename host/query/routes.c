/* Finds distinct routes. Two paths are in one class if one can be deformed into the other without a collision. Paths
 * are taken from a path deformation roadmap and shortened within their class, and the shortest of each class is kept.
 */
#include <clearway/routes.h>

#include "path/finish.h"
#include "plan/deformation/visibility.h"
#include "plan/endpoints.h"
#include "plan/setup.h"
#include "plan/tree/tree_planners.h"
#include "validity/validity.h"

enum {
    SPARE_CLASSES = 2, /* Classes found beyond those wanted, since shortening may change which are the shortest. */
    /* Paths tried for each wanted route. More find rarer classes, but take longer when there are no more. */
    ROADMAP_PATHS_PER_ROUTE = 12,
    TREE_PATHS_PER_ROUTE = 20,
    DETOUR_ITERATIONS = 2000 /* Bounds the time lost on a random state that cannot be reached. */
};

#define OVERTIME 0.1 /* After a time-out, this share of it is allowed for making routes from what was built. */

/* A class is represented by its shortest path so far, both before and after shortening. */
typedef struct cw_route_class {
    cw_path raw, shortened;
    double length;
} route_class;

typedef struct route_finder {
    cw_search search;
    cw_builder builder;
    route_class *classes; /* [wanted + SPARE_CLASSES + 1], shortest first. classes[count] holds the new path that is
                             being tried. */
    int count, wanted;
    double simplify_s;
} route_finder;

/* Sets *answer if a deforms into b. Skips the test if it is set already. */
static cw_status deforms(route_finder *finder, const cw_path *a, const cw_path *b, bool *answer) {
    cw_roadmap *map = finder->builder.map;
    return *answer ? CW_OK
                   : cw_test_deformation(&map->diagram, &map->arena, &finder->search.facets, a, b, false, answer);
}

static void move_class(route_finder *finder, int from, int to) {
    const route_class moved = finder->classes[from];
    for (const int step = to > from ? 1 : -1; from != to; from += step)
        finder->classes[from] = finder->classes[from + step];
    finder->classes[to] = moved;
}

static cw_status shorten_new_path(route_finder *finder) {
    route_class *new_path = &finder->classes[finder->count];
    const double began_s = cw_clock_s(finder->search.checker.workspace);
    cw_path_reset(&new_path->shortened, finder->search.arena, finder->search.space);
    CW_TRY(cw_path_splice(&new_path->shortened, 0, 0, cw_waypoint(&new_path->raw, 0), new_path->raw.count));
    CW_TRY(cw_finish_path(&finder->search, &new_path->shortened, true));
    new_path->length = cw_path_length(&new_path->shortened);
    finder->simplify_s += cw_clock_s(finder->search.checker.workspace) - began_s;
    return CW_OK;
}

/* Keeps the new path if it is shorter than every route that it deforms into, and removes those. Two shortened paths can
 * graze a corner so that the test misses their equivalence, so the raw paths are compared too. */
static cw_status classify_new_path(route_finder *finder) {
    bool is_same_class[CW_MAX_ROUTES + SPARE_CLASSES] = {0};
    const route_class *new_path = &finder->classes[finder->count];
    for (int c = 0; c < finder->count; c++) {
        const route_class *known = &finder->classes[c];
        CW_TRY(deforms(finder, &new_path->shortened, &known->shortened, &is_same_class[c]));
        CW_TRY(deforms(finder, &new_path->raw, &known->raw, &is_same_class[c]));
        CW_TRY(deforms(finder, &new_path->shortened, &known->raw, &is_same_class[c]));
        if (is_same_class[c] && known->length <= new_path->length)
            return CW_OK;
    }
    for (int c = finder->count - 1; c >= 0; c--)
        if (is_same_class[c])
            move_class(finder, c, finder->count--);
    int place = finder->count;
    while (place > 0 && finder->classes[place - 1].length > finder->classes[finder->count].length)
        place--;
    move_class(finder, finder->count++, place);
    return CW_OK;
}

static cw_status gather_roadmap_paths(route_finder *finder) {
    cw_builder *b = &finder->builder;
    cw_path_finder *ranked = &b->map->finder;
    for (int i = 0; i < ROADMAP_PATHS_PER_ROUTE * finder->wanted && finder->count < finder->wanted + SPARE_CLASSES;
         i++) {
        CW_TRY(i == 0 ? cw_first_ranked_path(ranked, &b->map->arena, b->graph, b->start, b->goal)
                      : cw_next_ranked_path(ranked, &b->map->arena, b->graph));

        if (ranked->path_nodes.count == 0 ||
            (finder->count > 0 && cw_clock_s(finder->search.checker.workspace) >
                                      finder->search.deadline_s + OVERTIME * finder->search.options.timeout_s))
            break;
        cw_path *raw = &finder->classes[finder->count].raw;
        cw_path_reset(raw, finder->search.arena, finder->search.space);
        CW_TRY(cw_trace_nodes(b->graph, ranked->path_nodes.at, ranked->path_nodes.count, raw));
        if (raw->count == 1)
            CW_TRY(cw_path_extend(raw, cw_node_state(b->graph, b->goal)));
        CW_TRY(shorten_new_path(finder));
        CW_TRY(classify_new_path(finder));
    }
    return CW_OK;
}

/* Plans through a random free state, since RRT-Connect would otherwise find much the same short path each time. */
static cw_status plan_detour(route_finder *finder, const cw_endpoints *ends, cw_path *path) {
    cw_search *search = &finder->search;
    cw_path *rest = &finder->classes[finder->count].shortened;
    double via[CW_MAX_JOINTS], goal[CW_MAX_JOINTS];
    do {
        CW_TRY(cw_next_iterations(search, 1));
        cw_sample_uniform(search->space, &search->random, via);
        cw_unwrap(search->space, ends->start, via);
    } while (!cw_state_free(&search->checker, via));
    CW_TRY(cw_rrt_connect(search, ends->start, via, path));
    cw_copy_state(search->space, via, cw_waypoint(path, path->count - 1));
    cw_nearest_image(search->space, via, ends->goal, goal);
    cw_path_reset(rest, search->arena, search->space);
    CW_TRY(cw_rrt_connect(search, via, goal, rest));
    return cw_path_splice(path, path->count - 1, path->count, cw_waypoint(rest, 0), rest->count);
}

static cw_status find_tree_path(route_finder *finder, const cw_endpoints *ends, bool is_detour, cw_path *path) {
    cw_search *search = &finder->search;
    cw_path_reset(path, search->arena, search->space);
    if (!is_detour)
        return cw_rrt_connect(search, ends->start, ends->goal, path);
    const uint64_t asked = search->options.max_iterations;
    const uint64_t bound = search->iterations + DETOUR_ITERATIONS;
    search->options.max_iterations = asked && asked < bound ? asked : bound;
    const cw_status status = plan_detour(finder, ends, path);
    search->options.max_iterations = asked;
    return status;
}

/* Adds routes from RRT-Connect. Its paths often differ where the roadmap seldom finds a new cycle, as for an arm in a
 * shelf. The first few are direct, and the rest are detours. */
static cw_status gather_tree_paths(route_finder *finder, const cw_endpoints *ends) {
    for (int i = 0; i < TREE_PATHS_PER_ROUTE * finder->wanted && finder->count < finder->wanted; i++) {
        const bool is_detour = i >= finder->wanted;
        const cw_status status = find_tree_path(finder, ends, is_detour, &finder->classes[finder->count].raw);
        if (status == CW_NO_PATH && is_detour)
            continue;
        if (status == CW_TIMEOUT || status == CW_NO_PATH ||
            cw_clock_s(finder->search.checker.workspace) > finder->search.deadline_s)
            return CW_OK;
        CW_TRY(status);
        CW_TRY(shorten_new_path(finder));
        CW_TRY(classify_new_path(finder));
    }
    return CW_OK;
}

/* Adds cycles to the roadmap in ever longer rounds, until there are enough routes or its stopping rule ends it. */
static cw_status find_routes(route_finder *finder, const cw_endpoints *ends, bool *ran_out) {
    cw_planner_memory *memory = finder->search.memory;
    if (!memory->classes)
        CW_ALLOCATE(finder->search.arena, memory->classes, CW_MAX_ROUTES + SPARE_CLASSES + 1);
    finder->classes = memory->classes;
    CW_TRY(cw_open_query(&finder->search, ends->start, ends->goal, &finder->builder));
    CW_TRY(cw_build_visibility_roadmap(&finder->builder));
    bool is_done = false;
    while (!is_done && !*ran_out && finder->count < finder->wanted) {
        cw_allow_more_work(&finder->builder);
        const cw_status status = cw_add_useful_cycles(&finder->builder, &is_done);
        *ran_out = status == CW_TIMEOUT || status == CW_NO_PATH;
        if (!*ran_out)
            CW_TRY(status);
        cw_hold_phase(&finder->search, CW_PHASE_EXTRACTION);
        CW_TRY(gather_roadmap_paths(finder));
        CW_TRY(gather_tree_paths(finder, ends));
        cw_release_phase(&finder->search);
    }
    finder->search.checker.workspace->phase_s[CW_PHASE_EXTRACTION] -= finder->simplify_s;
    return finder->count > 0 ? CW_OK : CW_NO_PATH;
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
    if (chosen.roadmap)
        return CW_REFUSE(error, "routes come from a roadmap of their own");
    route_finder finder = {.wanted = wanted};
    cw_endpoints ends;
    cw_status status = cw_begin_search(workspace, scene, &chosen, &finder.search, error);
    if (status == CW_OK)
        status = cw_validate_endpoints(&finder.search, start, goal, &ends, &shortest->contact, error);
    if (status == CW_OK)
        status = cw_explain_search(&finder.search, find_routes(&finder, &ends, &routes->ran_out), error);
    routes->roadmap = finder.builder.map;
    shortest->simplify_s = finder.simplify_s;
    shortest->plan_s = cw_clock_s(workspace) - began_s - finder.simplify_s;
    CW_TRY(cw_finish(status, error));
    cw_report_path(&finder.search, &finder.classes[0].shortened, shortest);
    for (; routes->count < finder.count && routes->count < wanted; routes->count++) {
        const route_class *found = &finder.classes[routes->count];
        routes->routes[routes->count] =
            (cw_route){cw_waypoint(&found->shortened, 0), found->shortened.count, found->length};
        workspace->last_plan.paths[workspace->last_plan.path_count++] = routes->routes[routes->count].waypoints;
    }
    return CW_OK;
}
