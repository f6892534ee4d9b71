/* Distinct routes: the ways through a path deformation roadmap, each shortened within its class, one for each class. */
#include <clearway/routes.h>

#include "path/finish.h"
#include "plan/deformation/visibility.h"
#include "plan/endpoints.h"
#include "plan/setup.h"
#include "plan/tree/tree_planners.h"
#include "validity/validity.h"

/* The shortest ways through the roadmap need not be the shortest once shortened, so a few more are found. */
enum { SPARE = 2, WAYS_A_ROUTE = 12, TREES_A_ROUTE = 20, DETOUR_ITERATIONS = 2000 };

/* A class is known by its shortest path so far, and by the way through the roadmap that first showed it. */
typedef struct cw_route_class {
    cw_path raw, shortened;
    double length;
} route_class;

typedef struct finder {
    cw_search search;
    cw_builder builder;
    route_class *classes; /* [wanted + SPARE + 1], shortest first; the one after the last is the candidate. */
    int count, wanted;
    double simplify_s;
} finder;

static cw_status deforms(finder *f, const cw_path *a, const cw_path *b, bool *answer) {
    cw_roadmap *map = f->builder.map;
    return *answer ? CW_OK : cw_test_deformation(&map->diagram, &map->arena, &f->search.facets, a, b, false, answer);
}

static void move_class(finder *f, int from, int to) {
    const route_class moved = f->classes[from];
    for (const int step = to > from ? 1 : -1; from != to; from += step)
        f->classes[from] = f->classes[from + step];
    f->classes[to] = moved;
}

static cw_status shorten_candidate(finder *f) {
    route_class *candidate = &f->classes[f->count];
    const double began_s = cw_clock_s(f->search.checker.workspace);
    cw_path_reset(&candidate->shortened, f->search.arena, f->search.space);
    CW_TRY(cw_path_splice(&candidate->shortened, 0, 0, cw_waypoint(&candidate->raw, 0), candidate->raw.count));
    CW_TRY(cw_finish_path(&f->search, &candidate->shortened, true));
    candidate->length = cw_path_length(&candidate->shortened);
    f->simplify_s += cw_clock_s(f->search.checker.workspace) - began_s;
    return CW_OK;
}

/* The candidate stays if it is shorter than every route that it deforms into, and those then go. Two taut paths can
 * graze a corner so that the diagram misses their likeness, so the slack ones are compared too. */
static cw_status judge_candidate(finder *f) {
    bool is_alike[CW_MAX_ROUTES + SPARE] = {0};
    const route_class *candidate = &f->classes[f->count];
    for (int c = 0; c < f->count; c++) {
        const route_class *known = &f->classes[c];
        CW_TRY(deforms(f, &candidate->shortened, &known->shortened, &is_alike[c]));
        CW_TRY(deforms(f, &candidate->raw, &known->raw, &is_alike[c]));
        CW_TRY(deforms(f, &candidate->shortened, &known->raw, &is_alike[c]));
        if (is_alike[c] && known->length <= candidate->length)
            return CW_OK;
    }
    for (int c = f->count - 1; c >= 0; c--)
        if (is_alike[c])
            move_class(f, c, f->count--);
    int place = f->count;
    while (place > 0 && f->classes[place - 1].length > f->classes[f->count].length)
        place--;
    move_class(f, f->count++, place);
    return CW_OK;
}

static cw_status gather_routes(finder *f) {
    cw_builder *b = &f->builder;
    cw_path_finder *ranked = &b->map->finder;
    for (int i = 0; i < WAYS_A_ROUTE * f->wanted && f->count < f->wanted + SPARE; i++) {
        CW_TRY(i == 0 ? cw_first_ranked_path(ranked, &b->map->arena, b->graph, b->start, b->goal)
                      : cw_next_ranked_path(ranked, &b->map->arena, b->graph));
        /* After a time-out there is a tenth as long again, to make routes of what was built. */
        if (ranked->path_nodes.count == 0 ||
            (f->count > 0 &&
             cw_clock_s(f->search.checker.workspace) > f->search.deadline_s + 0.1 * f->search.options.timeout_s))
            break;
        cw_path *raw = &f->classes[f->count].raw;
        cw_path_reset(raw, f->search.arena, f->search.space);
        CW_TRY(cw_trace_nodes(b->graph, ranked->path_nodes.at, ranked->path_nodes.count, raw));
        if (raw->count == 1)
            CW_TRY(cw_path_extend(raw, cw_node_state(b->graph, b->goal)));
        CW_TRY(shorten_candidate(f));
        CW_TRY(judge_candidate(f));
    }
    return CW_OK;
}

/* RRT-Connect finds much the same short path each time, unless it must pass a random state. That may be out of reach.
 */
static cw_status plan_detour(finder *f, const cw_endpoints *ends, cw_path *path) {
    cw_search *s = &f->search;
    cw_path *rest = &f->classes[f->count].shortened;
    double via[CW_MAX_JOINTS], goal[CW_MAX_JOINTS];
    do {
        CW_TRY(cw_next_iterations(s, 1));
        cw_sample_uniform(s->space, &s->random, via);
        cw_unwrap(s->space, ends->start, via);
    } while (!cw_state_free(&s->checker, via));
    CW_TRY(cw_rrt_connect(s, ends->start, via, path));
    cw_copy_state(s->space, via, cw_waypoint(path, path->count - 1));
    cw_nearest_image(s->space, via, ends->goal, goal);
    cw_path_reset(rest, s->arena, s->space);
    CW_TRY(cw_rrt_connect(s, via, goal, rest));
    return cw_path_splice(path, path->count - 1, path->count, cw_waypoint(rest, 0), rest->count);
}

static cw_status find_tree_path(finder *f, const cw_endpoints *ends, bool strays, cw_path *path) {
    cw_search *s = &f->search;
    cw_path_reset(path, s->arena, s->space);
    if (!strays)
        return cw_rrt_connect(s, ends->start, ends->goal, path);
    const uint64_t asked = s->options.max_iterations;
    const uint64_t bound = s->iterations + DETOUR_ITERATIONS;
    s->options.max_iterations = asked && asked < bound ? asked : bound;
    const cw_status status = plan_detour(f, ends, path);
    s->options.max_iterations = asked;
    return status;
}

/* Where samples seldom find a new cycle, as for an arm in a shelf, RRT-Connect's paths often differ by themselves. */
static cw_status gather_tree_paths(finder *f, const cw_endpoints *ends) {
    for (int i = 0; i < TREES_A_ROUTE * f->wanted && f->count < f->wanted; i++) {
        const bool strays = i >= f->wanted;
        const cw_status status = find_tree_path(f, ends, strays, &f->classes[f->count].raw);
        if (status == CW_NO_PATH && strays)
            continue;
        if (status == CW_TIMEOUT || status == CW_NO_PATH ||
            cw_clock_s(f->search.checker.workspace) > f->search.deadline_s)
            return CW_OK;
        CW_TRY(status);
        CW_TRY(shorten_candidate(f));
        CW_TRY(judge_candidate(f));
    }
    return CW_OK;
}

/* Adds cycles in ever longer spells, until there are enough routes or the roadmap's own rule ends it. */
static cw_status find_routes(finder *f, const cw_endpoints *ends, bool *ran_out) {
    cw_planner_memory *memory = f->search.memory;
    if (!memory->classes)
        CW_ALLOCATE(f->search.arena, memory->classes, CW_MAX_ROUTES + SPARE + 1);
    f->classes = memory->classes;
    CW_TRY(cw_open_query(&f->search, ends->start, ends->goal, &f->builder));
    CW_TRY(cw_build_visibility_roadmap(&f->builder));
    for (bool is_done = false; !is_done && !*ran_out && f->count < f->wanted;) {
        cw_allow_more_work(&f->builder);
        const cw_status status = cw_add_useful_cycles(&f->builder, &is_done);
        *ran_out = status == CW_TIMEOUT || status == CW_NO_PATH;
        if (!*ran_out)
            CW_TRY(status);
        cw_hold_phase(&f->search, CW_PHASE_EXTRACTION);
        CW_TRY(gather_routes(f));
        CW_TRY(gather_tree_paths(f, ends));
        cw_release_phase(&f->search);
    }
    f->search.checker.workspace->phase_s[CW_PHASE_EXTRACTION] -= f->simplify_s;
    return f->count > 0 ? CW_OK : CW_NO_PATH;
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
    finder f = {.wanted = wanted};
    cw_endpoints ends;
    cw_status status = cw_begin_search(workspace, scene, &chosen, &f.search, error);
    if (status == CW_OK)
        status = cw_validate_endpoints(&f.search, start, goal, &ends, &shortest->contact, error);
    if (status == CW_OK)
        status = cw_explain_search(&f.search, find_routes(&f, &ends, &routes->ran_out), error);
    routes->roadmap = f.builder.map;
    shortest->simplify_s = f.simplify_s;
    shortest->plan_s = cw_clock_s(workspace) - began_s - f.simplify_s;
    CW_TRY(cw_finish(status, error));
    cw_report_path(&f.search, &f.classes[0].shortened, shortest);
    for (; routes->count < f.count && routes->count < wanted; routes->count++) {
        const route_class *found = &f.classes[routes->count];
        routes->routes[routes->count] =
            (cw_route){cw_waypoint(&found->shortened, 0), found->shortened.count, found->length};
        workspace->last_plan.paths[workspace->last_plan.path_count++] = routes->routes[routes->count].waypoints;
    }
    return CW_OK;
}
