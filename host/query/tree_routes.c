/* Plans candidate routes with RRT-Connect. It finds much the same short path each time, so most candidates are detours
 * through a via state, chosen to have few free edges to the known routes. A class is a set of paths that deform into
 * each other without collision. */
#include "query/tree_routes.h"

#include "plan/tree/tree_planners.h"
#include "validity/collision.h"
#include "validity/validity.h"

/* Paths tried for each wanted route. The first few are tried even if there are enough routes, since they may be
 * shorter. More find rarer classes, but take longer when there are no more. */
enum { MIN_PATHS_PER_ROUTE = 3, MAX_PATHS_PER_ROUTE = 48 };

/* The first FIRST_DIRECT_PER_ROUTE paths for each wanted route have no via state, and after that one in DIRECT_PERIOD.
 * These direct paths are seldom in a new class, but give the shortest routes. */
enum { FIRST_DIRECT_PER_ROUTE = 2, DIRECT_PERIOD = 4 };

/* Of VIA_DRAWS free states, the via state is the one that sees the fewest of PROBES_PER_ROUTE points on each route.
 * More make a new class likelier, and take longer to choose. */
enum { VIA_DRAWS = 48, PROBES_PER_ROUTE = 6 };

enum { DETOUR_ITERATIONS = 2000 }; /* Bounds the time lost on a via state that cannot be reached. */

/* Counts, up to `enough`, the points of the known routes whose edge to q passes a coarse check. */
static int count_views(const cw_route_classes *classes, const double *q, int enough) {
    const cw_search *search = classes->search;
    int views = 0;
    for (int probe = 0; probe < PROBES_PER_ROUTE; probe++)
        for (int c = 0; c < classes->count && views < enough; c++) {
            const cw_path *route = &classes->at[c].shortened;
            const double place = (probe + 0.5) / PROBES_PER_ROUTE * (route->count - 1);
            const int edge = (int)place;
            double point[CW_MAX_JOINTS];
            cw_interpolate(search->space, cw_waypoint(route, edge), cw_waypoint(route, edge + 1), place - edge, point);
            cw_unwrap(search->space, q, point);
            views += cw_edge_may_be_free(&search->checker, q, point);
        }
    return views;
}

static cw_status draw_free_state(cw_search *search, double *q) {
    do {
        CW_TRY(cw_next_iterations(search, 1));
        cw_sample_uniform(search->space, &search->random, q);
    } while (!cw_state_free(&search->checker, q));
    return CW_OK;
}

static cw_status choose_via(const cw_route_classes *classes, double *via) {
    CW_TRY(draw_free_state(classes->search, via));
    int fewest = count_views(classes, via, INT32_MAX);
    for (int draw = 1; draw < VIA_DRAWS && fewest > 0; draw++) {
        double q[CW_MAX_JOINTS];
        CW_TRY(draw_free_state(classes->search, q));
        const int views = count_views(classes, q, fewest);
        if (views < fewest)
            cw_copy_state(classes->search->space, via, q);
        fewest = views;
    }
    return CW_OK;
}

static cw_status plan_leg(cw_search *search, const double *from, const double *to, cw_path *leg) {
    double image[CW_MAX_JOINTS];
    cw_nearest_image(search->space, from, to, image);
    cw_path_reset(leg, search->arena, search->space);
    return cw_rrt_connect(search, from, image, leg);
}

static cw_status plan_detour(const cw_route_classes *classes, const cw_endpoints *ends, cw_path *path) {
    cw_search *search = classes->search;
    cw_path *rest = &search->memory->rival; /* A spare path, used as scratch. */
    double via[CW_MAX_JOINTS];
    CW_TRY(choose_via(classes, via));
    CW_TRY(plan_leg(search, ends->start, via, path));
    CW_TRY(plan_leg(search, cw_waypoint(path, path->count - 1), ends->goal, rest));
    return cw_path_splice(path, path->count - 1, path->count, cw_waypoint(rest, 0), rest->count);
}

static cw_status plan_bounded_detour(const cw_route_classes *classes, const cw_endpoints *ends, cw_path *path) {
    cw_search *search = classes->search;
    const uint64_t asked = search->options.max_iterations;
    const uint64_t bound = search->iterations + DETOUR_ITERATIONS;
    search->options.max_iterations = cw_cap_iterations(asked, bound);
    const cw_status status = plan_detour(classes, ends, path);
    search->options.max_iterations = asked;
    return status;
}

static bool is_worth_trying(const cw_route_classes *classes, int tried) {
    const int per_route = classes->count < classes->wanted ? MAX_PATHS_PER_ROUTE : MIN_PATHS_PER_ROUTE;
    return tried < per_route * classes->wanted && cw_has_room_for_route(classes);
}

cw_status cw_gather_tree_routes(cw_route_classes *classes, const cw_endpoints *ends) {
    cw_search *search = classes->search;
    cw_path *path = &search->memory->path;
    for (int i = 0; is_worth_trying(classes, i); i++) {
        CW_TRY(cw_next_iterations(search, 0));
        const bool is_direct = i < FIRST_DIRECT_PER_ROUTE * classes->wanted || i % DIRECT_PERIOD == 0;
        const cw_status status =
            is_direct ? plan_leg(search, ends->start, ends->goal, path) : plan_bounded_detour(classes, ends, path);
        if (status == CW_NO_PATH)
            continue;
        CW_TRY(status);
        CW_TRY(cw_offer_path(classes, path));
    }
    return CW_OK;
}
