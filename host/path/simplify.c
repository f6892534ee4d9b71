/* A free edge costs far more to check than a blocked one, so no change is tried unless it would gain enough. */
#include "path/simplify.h"

#include "learn/risk.h"

/* Shares of the path's length that one change, and then a whole round, must gain. Halving both would shorten an arm's
 * paths by a twentieth, for half as much time again. Routes are compared by length, so they are worth more. */
#define LEAST_GAIN(keeps_class) ((keeps_class) ? 0.01 : 0.02)
#define LEAST_ROUND_GAIN(keeps_class) ((keeps_class) ? 0.01 : 0.06)

enum { MAX_ROUNDS = 12 };

typedef struct simplifier {
    cw_search *search;
    const cw_space *space;
    cw_path *path;
    bool keeps_class;
    double least_gain;
} simplifier;

static bool is_free(const simplifier *s, const double *from, const double *to) {
    cw_search *search = s->search;
    cw_assessor *a = search->assessor;
    if (!a) return cw_edge_free(&search->checker, from, to);
    const bool keeps_to_data = a->views.count > 0 && search->checker.scene == a->given.scene;
    return (!keeps_to_data || cw_edge_free(&a->given, from, to)) &&
           cw_is_within(a, from, to, search->kept_z, search->kept_cell_risk);
}
static double uniform(const simplifier *s, double low, double high) {
    return cw_random_between(&s->search->random, low, high);
}

static bool may_sweep(const simplifier *s, const double *apex, const double *a, const double *b) {
    if (!s->keeps_class) return true;
    const size_t dimension = (size_t)s->space->dimension;
    double corners[3 * CW_MAX_JOINTS];
    bool is_free;
    cw_copy_state(s->space, corners, apex), cw_copy_state(s->space, corners + dimension, a),
        cw_copy_state(s->space, corners + 2 * dimension, b);
    cw_facet_checker facets = s->search->facets;
    facets.uses_balls = facets.shortens_with_balls;
    return cw_facets_free(&facets, corners, 1, false, &is_free) == CW_OK && is_free;
}

/* From the apex, over the waypoints from `first` to `last` and on to `end`. */
static bool may_sweep_along(const simplifier *s, const double *apex, int first, int last, const double *end) {
    for (int i = first; i <= last; i++)
        if (!may_sweep(s, apex, cw_waypoint(s->path, i), i < last ? cw_waypoint(s->path, i + 1) : end)) return false;
    return true;
}

/* Takes the short way round, unless the class is to be kept; the rest of the path then loses the whole turns that this
 * saves. */
static cw_status try_to_skip(simplifier *s, int from, int to, bool *skipped) {
    double q[CW_MAX_JOINTS];
    cw_copy_state(s->space, q, cw_waypoint(s->path, to));
    if (!s->keeps_class) cw_unwrap(s->space, cw_waypoint(s->path, from), q);
    *skipped = is_free(s, cw_waypoint(s->path, from), q) &&
               may_sweep_along(s, cw_waypoint(s->path, from), from + 1, to - 1, q);
    if (!*skipped) return CW_OK;
    for (int k = 0; k < s->space->dimension; k++) {
        const double turns = s->space->axes[k].wraps ? q[k] - cw_waypoint(s->path, to)[k] : 0;
        for (int i = to; i < s->path->count; i++) cw_waypoint(s->path, i)[k] += turns;
    }
    return cw_path_splice(s->path, from + 1, to, NULL, 0);
}

/* From each waypoint to the farthest in sight; in a long path, to nearly the farthest. */
static cw_status skip_waypoints(simplifier *s) {
    for (int from = 0; from + 2 < s->path->count; from++) {
        bool skipped = false;
        for (int span = s->path->count - 1 - from; span > 1 && !skipped; span -= 1 + span / 16)
            CW_TRY(try_to_skip(s, from, from + span, &skipped));
    }
    return CW_OK;
}

/* Moves some joints of one waypoint toward the line between its neighbours. An obstacle seldom needs all of them. */
static void pull_waypoint(simplifier *s) {
    const int index = 1 + cw_random_index(&s->search->random, s->path->count - 2);
    const double *before = cw_waypoint(s->path, index - 1), *after = cw_waypoint(s->path, index + 1);
    double *waypoint = cw_waypoint(s->path, index), q[CW_MAX_JOINTS];
    const double in = cw_segment_length(s->space, before, waypoint), out = cw_segment_length(s->space, waypoint, after);
    cw_interpolate(s->space, before, after, in / (in + out + 1e-12), q);
    cw_interpolate(s->space, waypoint, q, uniform(s, 0.5, 1), q);
    const int branch = s->space->axes[cw_random_index(&s->search->random, s->space->dimension)].branch;
    const double share = uniform(s, 0.3, 0.7);
    for (int k = 0; k < s->space->dimension; k++)
        if (s->space->axes[k].branch != branch || uniform(s, 0, 1) > share) q[k] = waypoint[k];
    cw_normalise_rotations(s->space, q);
    cw_steer_upright(&s->search->checker, q);
    const double new_in = cw_segment_length(s->space, before, q), new_out = cw_segment_length(s->space, q, after);
    if (in + out - new_in - new_out < s->least_gain) return;
    if (is_free(s, new_in < new_out ? before : after, q) && is_free(s, new_in < new_out ? after : before, q) &&
        may_sweep(s, before, waypoint, q) && may_sweep(s, after, waypoint, q))
        cw_copy_state(s->space, waypoint, q);
}

/* Sets q to the state that far along the path, and returns its segment. */
static int locate(const cw_path *path, double along, double *q) {
    for (int segment = 0;; segment++) {
        const double *from = cw_waypoint(path, segment), *to = cw_waypoint(path, segment + 1);
        const double length = cw_segment_length(path->space, from, to);
        if (along <= length || segment + 2 == path->count) {
            cw_interpolate(path->space, from, to, length > 0 ? cw_min(along / length, 1) : 0, q);
            return segment;
        }
        along -= length;
    }
}

/* What a cut from a to b leaves of two segments is sampled, or observed, at other states than they were. */
static bool remnants_are_free(const simplifier *s, const double *before, const double *a, const double *b,
                              const double *after) {
    const bool has_noise = s->search->assessor && s->search->assessor->views.count > 0;
    return (cw_frees_parts(&s->search->checker) && !has_noise) || (is_free(s, before, a) && is_free(s, b, after));
}

/* Joins two random points of the path. One in six or so is an end. */
static cw_status cut_across(simplifier *s) {
    const double length = cw_path_length(s->path), x = uniform(s, -0.1, 1.1), y = uniform(s, -0.1, 1.1);
    const double from = cw_clamp(cw_min(x, y), 0, 1) * length, to = cw_clamp(cw_max(x, y), 0, 1) * length;
    double ends[2 * CW_MAX_JOINTS], *a = ends, *b = ends + s->space->dimension;
    const int first = locate(s->path, from, a), last = locate(s->path, to, b);
    if (first == last || to - from - cw_segment_length(s->space, a, b) < s->least_gain || !is_free(s, a, b))
        return CW_OK;
    if (!remnants_are_free(s, cw_waypoint(s->path, first), a, b, cw_waypoint(s->path, last + 1))) return CW_OK;
    if (!may_sweep_along(s, a, first + 1, last, b)) return CW_OK;
    return cw_path_splice(s->path, first + 1, last + 1, from == 0 ? b : a, (from > 0) + (to < length));
}

/* Cuts as much off one corner as it can, by halving. A long cut seldom keeps the class, so random ones do little there.
 */
static cw_status trim_corner(simplifier *s, int index) {
    const double *before = cw_waypoint(s->path, index - 1), *corner = cw_waypoint(s->path, index),
                 *after = cw_waypoint(s->path, index + 1);
    double ends[2 * CW_MAX_JOINTS], *a = ends, *b = ends + s->space->dimension;
    for (int halvings = 0;; halvings++) {
        cw_interpolate(s->space, corner, before, ldexp(0.8, -halvings), a);
        cw_interpolate(s->space, corner, after, ldexp(0.8, -halvings), b);
        const double gain = cw_segment_length(s->space, a, corner) + cw_segment_length(s->space, corner, b) -
                            cw_segment_length(s->space, a, b);
        if (gain <= s->least_gain / 4 || halvings == 8) return CW_OK;
        if (is_free(s, a, b) && may_sweep(s, a, corner, b) && remnants_are_free(s, before, a, b, after))
            return cw_path_splice(s->path, index, index + 1, ends, 2);
    }
}

cw_status cw_simplify(cw_search *search, cw_path *path, bool keeps_class) {
    simplifier s = {search, search->space, path, keeps_class, 0};
    CW_TRY(skip_waypoints(&s));
    for (int round = 0; round < MAX_ROUNDS && path->count > 2; round++) {
        const double before = cw_path_length(path);
        s.least_gain = LEAST_GAIN(keeps_class) * before / cw_max(1, path->count / 10.0);
        for (int k = 0; k < 3 * path->count * s.space->dimension / 7; k++) pull_waypoint(&s);
        for (int index = path->count - 2; index > 0 && keeps_class; index--) CW_TRY(trim_corner(&s, index));
        for (int k = 0; k < 3 + s.space->dimension + path->count / 2; k++) CW_TRY(cut_across(&s));
        CW_TRY(skip_waypoints(&s));
        if (cw_path_length(path) > (1 - LEAST_ROUND_GAIN(keeps_class)) * before) break;
    }
    return CW_OK;
}
