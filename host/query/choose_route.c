/* Chooses the shortest of some stored routes that is still free from where the robot now is. The robot joins a route by
 * a straight edge, or first goes back along another route to their common start. All edges are checked as one batch. */
#include <clearway/routes.h>

#include "path/finish.h"
#include "path/simplify.h"
#include "plan/endpoints.h"
#include "plan/setup.h"
#include "validity/validity.h"

/* Lengths that differ by less are taken as equal, so that rounding neither adds a waypoint nor chooses a route. */
#define SAME_LENGTH 1e-9

/* A route, with one more point where it passes nearest to the robot. */
typedef struct stored_route {
    cw_path points;
    int first_edge; /* Point i's edges in the batch are first_edge + 2 * i + ALONG, and the same + JOINING. */
} stored_route;

/* ALONG is the edge into a point from the point before it. JOINING is the edge into it from the robot's state. */
enum { ALONG, JOINING, EDGES_PER_POINT };

/* A path from the robot that joins a route, and follows it to one of its ends. */
typedef struct approach {
    int route, point; /* Where it joins the route. */
    double length;    /* Infinite if there is no such path. */
} approach;

typedef struct chooser {
    cw_search search;
    cw_arena arena;
    cw_endpoints ends; /* Only the start is set: it is the robot's state. */
    stored_route *routes;
    int count;
    cw_path from, to;
    bool *is_free;
} chooser;

static cw_status append(cw_path *path, const double *q) { return cw_path_splice(path, path->count, path->count, q, 1); }

/* Returns the fraction of the segment that is nearest to q. With a quaternion it is only roughly so. */
static double project(const cw_space *space, const double *a, const double *b, const double *q) {
    double middle[CW_MAX_JOINTS], image[CW_MAX_JOINTS];
    cw_interpolate(space, a, b, 0.5, middle);
    cw_nearest_image(space, middle, q, image);
    const double length = cw_segment_length(space, a, b);
    const double to_a = cw_segment_length(space, image, a);
    const double to_b = cw_segment_length(space, image, b);
    return length > 0 ? cw_clamp(0.5 + (to_a * to_a - to_b * to_b) / (2 * length * length), 0, 1) : 0;
}

static cw_status add_nearest_point(cw_path *points, const double *q) {
    const cw_space *space = points->space;
    double nearest[CW_MAX_JOINTS];
    double least = INFINITY;
    int place = 0; /* 0 if the nearest point is a waypoint already. */
    for (int i = 1; i < points->count; i++) {
        double point[CW_MAX_JOINTS];
        const double u = project(space, cw_waypoint(points, i - 1), cw_waypoint(points, i), q);
        cw_interpolate(space, cw_waypoint(points, i - 1), cw_waypoint(points, i), u, point);
        if (cw_shortest_length(space, q, point) >= least)
            continue;
        least = cw_shortest_length(space, q, point);
        place = u > 0 && u < 1 ? i : 0;
        cw_copy_state(space, nearest, point);
    }
    return place ? cw_path_splice(points, place, place, nearest, 1) : CW_OK;
}

static cw_status add_route(chooser *self, const cw_route *given, stored_route *route) {
    const cw_space *space = self->search.space;
    *route = (stored_route){{&self->arena, space}, self->from.count};
    CW_TRY(cw_path_splice(&route->points, 0, 0, given->waypoints, given->waypoint_count));
    CW_TRY(add_nearest_point(&route->points, self->ends.start));
    for (int i = 0; i < route->points.count; i++) {
        double image[CW_MAX_JOINTS];
        cw_nearest_image(space, self->ends.start, cw_waypoint(&route->points, i), image);
        CW_TRY(append(&self->from, cw_waypoint(&route->points, i > 0 ? i - 1 : 0)));
        CW_TRY(append(&self->to, cw_waypoint(&route->points, i)));
        CW_TRY(append(&self->from, self->ends.start));
        CW_TRY(append(&self->to, image));
    }
    return CW_OK;
}

/* Checks at full effort, as for validation, so that every edge that the search accepted in the routes is accepted
 * here. */
static cw_status check_edges(chooser *self, cw_error *error) {
    const cw_checker *given = &self->search.checker;
    cw_checker checker;
    CW_TRY(cw_make_checker(given->workspace, given->scene, &given->options, CW_TO_VALIDATE, &checker, error));
    CW_ALLOCATE(&self->arena, self->is_free, self->from.count);
    cw_edges_free(&checker, self->from.values.at, self->to.values.at, self->from.count, self->is_free);
    return CW_OK;
}

static bool is_free(const chooser *self, int route, int point, int kind) {
    return self->is_free[self->routes[route].first_edge + EDGES_PER_POINT * point + kind];
}

typedef enum direction { BACKWARD = -1, FORWARD = 1 } direction;

/* Finds the shortest path that joins a route and follows it in that direction to its end. *whole is the length of the
 * route if all of it is free, and otherwise infinite. */
static approach find_approach(const chooser *self, int route, direction heading, double *whole) {
    const cw_path *points = &self->routes[route].points;
    approach best = {route, .length = INFINITY};
    double along = 0;
    *whole = INFINITY;
    for (int passed = 0; passed < points->count; passed++) {
        const int i = heading == FORWARD ? points->count - 1 - passed : passed;
        const int edge = heading == FORWARD && passed > 0 ? i + 1 : i; /* The edge from this point toward the end. */
        if ((passed > 0 || heading == BACKWARD) && !is_free(self, route, edge, ALONG))
            return best;
        if (passed > 0)
            along += cw_segment_length(points->space, cw_waypoint(points, edge - 1), cw_waypoint(points, edge));
        const double length = cw_shortest_length(points->space, self->ends.start, cw_waypoint(points, i)) + along;
        if (is_free(self, route, i, JOINING) && length < best.length - SAME_LENGTH)
            best = (approach){route, i, length};
    }
    *whole = along;
    return best;
}

/* Returns the shortest path back to the start of this route, along any route that starts there too. */
static approach find_approach_back(const chooser *self, int route) {
    approach best = {.length = INFINITY};
    for (int other = 0; other < self->count; other++) {
        double whole;
        const approach back = find_approach(self, other, BACKWARD, &whole);
        const double apart = cw_shortest_length(self->search.space, cw_waypoint(&self->routes[route].points, 0),
                                                cw_waypoint(&self->routes[other].points, 0));
        if (apart <= SAME_LENGTH && back.length < best.length)
            best = back;
    }
    return best;
}

/* Appends a route's points from where the approach joins it to its end, shifted by whole revolutions to go on from the
 * path. */
static cw_status follow(const chooser *self, approach taken, direction heading, cw_path *path) {
    const cw_space *space = path->space;
    const cw_path *points = &self->routes[taken.route].points;
    const double *joined = cw_waypoint(points, taken.point);
    double image[CW_MAX_JOINTS];
    cw_nearest_image(space, cw_waypoint(path, path->count - 1), joined, image);
    const bool is_there = cw_segment_length(space, cw_waypoint(path, path->count - 1), image) <= SAME_LENGTH;
    for (int i = is_there ? taken.point + heading : taken.point; i >= 0 && i < points->count; i += heading) {
        double q[CW_MAX_JOINTS];
        for (int k = 0; k < space->dimension; k++)
            q[k] = cw_waypoint(points, i)[k] + (space->axes[k].wraps ? image[k] - joined[k] : 0);
        CW_TRY(append(path, q));
    }
    return CW_OK;
}

/* Sets *chosen to -1 if no route is free. A path that goes back to the start is shortened, if the options allow. */
static cw_status trace_shortest(chooser *self, cw_path *path, int *chosen) {
    approach back = {.length = INFINITY};
    approach onward = {.route = -1};
    double least = INFINITY;
    for (int route = 0; route < self->count; route++) {
        double whole;
        const approach direct = find_approach(self, route, FORWARD, &whole);
        const approach to_start = find_approach_back(self, route);
        const bool goes_back = to_start.length + whole < direct.length - SAME_LENGTH;
        const double length = goes_back ? to_start.length + whole : direct.length;
        if (!(length < least - SAME_LENGTH))
            continue;
        least = length;
        back = goes_back ? to_start : (approach){.length = INFINITY};
        onward = goes_back ? (approach){route, 0, whole} : direct;
    }
    *chosen = onward.route;
    if (*chosen < 0)
        return CW_OK;
    cw_path_reset(path, self->search.arena, self->search.space);
    CW_TRY(append(path, self->ends.start));
    if (back.length < INFINITY)
        CW_TRY(follow(self, back, BACKWARD, path));
    CW_TRY(follow(self, onward, FORWARD, path));
    if (path->count == 1)
        CW_TRY(append(path, self->ends.start));
    const double to_start =
        cw_shortest_length(path->space, self->ends.start, cw_waypoint(&self->routes[*chosen].points, 0));
    const bool passes_start = onward.point == 0 && to_start > SAME_LENGTH;
    return passes_start && self->search.options.simplify ? cw_simplify(&self->search, path, CW_SIMPLIFY_THOROUGH)
                                                         : CW_OK;
}

static cw_status choose(chooser *self, const cw_route *routes, const double *state, cw_result *result, int *chosen,
                        cw_error *error) {
    cw_search *search = &self->search;
    if (cw_has_sensing_errors(search) || search->options.roadmap || search->options.optimize_s > 0)
        return CW_REFUSE(error, "choosing a route takes no errors of sensing, roadmap or time to optimize");
    if (search->options.check.allow_contact_m > 0)
        return CW_REFUSE(error, "routes allow no contact at their ends");
    CW_TRY(cw_validate_endpoints(search, state, NULL, &self->ends, &result->contact, error));
    CW_ALLOCATE(&self->arena, self->routes, self->count);
    self->from = self->to = (cw_path){&self->arena, search->space};
    for (int r = 0; r < self->count; r++) {
        if (routes[r].waypoint_count < 1)
            return CW_REFUSE(error, "a route has no waypoints");
        CW_TRY(cw_validate_states(search->space, routes[r].waypoints, routes[r].waypoint_count, error));
        CW_TRY(add_route(self, &routes[r], &self->routes[r]));
    }
    CW_TRY(check_edges(self, error));
    CW_TRY(trace_shortest(self, &search->memory->path, chosen));
    if (*chosen < 0)
        return CW_FAIL(error, CW_NO_PATH, "no stored route is free from this state, of %d", self->count);
    cw_align_path(&search->memory->path);
    cw_report_path(search, &search->memory->path, result);
    return CW_OK;
}

cw_status cw_choose_route(cw_workspace *workspace, const cw_scene *scene, const cw_route *routes, int count,
                          const double *state, const cw_plan_options *options, cw_result *result, int *chosen,
                          cw_error *error) {
    const double began_s = cw_clock_s(workspace);
    *result = (cw_result){0};
    *chosen = -1;
    if (!routes || count < 1 || count > CW_MAX_ROUTES)
        return CW_REFUSE(error, "the count of routes must be from 1 to %d", CW_MAX_ROUTES);
    chooser self = {.count = count};
    cw_status status = cw_begin_search(workspace, scene, options, &self.search, error);
    if (status == CW_OK)
        status = choose(&self, routes, state, result, chosen, error);
    cw_arena_free(&self.arena);
    result->blocked = status == CW_INVALID_START ? self.search.blocked : NULL;
    result->plan_s = cw_clock_s(workspace) - began_s;
    return cw_finish(status, error);
}
