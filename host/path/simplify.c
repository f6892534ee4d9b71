/* A free edge costs far more to check than a blocked one, so changes are tried in the order of their gain, and only if
 * that is enough. */
#include "path/simplify.h"

#include "sensing/risk.h"
#include "validity/collision.h"
#include "validity/constraints.h"
#include "validity/validity.h"

enum { MOST_ROUNDS = 200, DRAWS = 40, MOST_STATES = 3 };

typedef struct simplifier {
    cw_search *search;
    const cw_space *space;
    cw_path *path;
    bool keeps_class;
    double least_share, least_gain; /* Of the path's length that a change must gain, and that in itself. */
    const double *along;            /* [path->count]: the length up to each waypoint. */
    double failures;                /* Of late. */
    int changes;
    double reach; /* Of a pull. */
    cw_checker checker;
} simplifier;

static bool is_free(const simplifier *s, const double *from, const double *to) {
    cw_search *search = s->search;
    cw_risk_model *a = search->risk_model;
    if (!a)
        return cw_edge_free(&s->checker, from, to);
    const bool keeps_to_data = a->views.count > 0 && search->checker.scene == a->given.scene;
    return (!keeps_to_data || cw_edge_free(&a->given, from, to)) &&
           cw_is_within(a, from, to, search->kept_z, search->kept_cell_risk);
}

/* For an edge that has been scouted, or is part of one that was free. */
static bool is_still_free(const simplifier *s, const double *from, const double *to) {
    simplifier hopeful = *s;
    hopeful.checker.rules.effort = CW_FULL_CHECK;
    return is_free(&hopeful, from, to);
}

static double uniform(const simplifier *s, double low, double high) {
    return cw_random_between(&s->search->random, low, high);
}

static bool may_sweep(const simplifier *s, const double *apex, const double *a, const double *b) {
    if (!s->keeps_class)
        return true;
    const size_t dimension = (size_t)s->space->dimension;
    double corners[3 * CW_MAX_JOINTS];
    bool is_free;
    cw_copy_state(s->space, corners, apex);
    cw_copy_state(s->space, corners + dimension, a);

    cw_copy_state(s->space, corners + 2 * dimension, b);
    cw_facet_checker facets = s->search->facets;
    facets.uses_spheres = facets.shortens_with_spheres;
    return cw_facets_free(&facets, corners, 1, false, &is_free) == CW_OK && is_free;
}

/* From the apex, over the waypoints from `first` to `last` and on to `end`. */
static bool may_sweep_along(const simplifier *s, const double *apex, int first, int last, const double *end) {
    for (int i = first; i <= last; i++)
        if (!may_sweep(s, apex, cw_waypoint(s->path, i), i < last ? cw_waypoint(s->path, i + 1) : end))
            return false;
    return true;
}

/* Takes the short way round, unless the class is to be kept; the rest of the path then loses the whole turns that this
 * saves. */
static cw_status try_to_skip(simplifier *s, int from, int to, bool *skipped) {
    double q[CW_MAX_JOINTS];
    cw_copy_state(s->space, q, cw_waypoint(s->path, to));
    if (!s->keeps_class)
        cw_unwrap(s->space, cw_waypoint(s->path, from), q);
    *skipped = is_free(s, cw_waypoint(s->path, from), q) &&
               may_sweep_along(s, cw_waypoint(s->path, from), from + 1, to - 1, q);
    if (!*skipped)
        return CW_OK;
    for (int k = 0; k < s->space->dimension; k++) {
        const double turns = s->space->axes[k].wraps ? q[k] - cw_waypoint(s->path, to)[k] : 0;
        for (int i = to; i < s->path->count; i++)
            cw_waypoint(s->path, i)[k] += turns;
    }
    return cw_path_splice(s->path, from + 1, to, NULL, 0);
}

/* From each waypoint to the farthest in sight; in a long path, to nearly the farthest. */
static cw_status skip_waypoints(simplifier *s) {
    for (int from = 0; from + 2 < s->path->count && !cw_interruption(s->search); from++) {
        bool skipped = false;
        for (int span = s->path->count - 1 - from; span > 1 && !skipped; span -= 1 + span / 16)
            CW_TRY(try_to_skip(s, from, from + span, &skipped));
    }
    return CW_OK;
}

/* Sets q to the state that far along the path, or to that end of its segment. Returns its segment. */
static int locate(const simplifier *s, double *along, bool at_waypoint, int end, double *q) {
    int segment = 0;
    while (segment + 2 < s->path->count && *along > s->along[segment + 1])
        segment++;
    const double length = s->along[segment + 1] - s->along[segment];
    if (at_waypoint) {
        cw_copy_state(s->space, q, cw_waypoint(s->path, segment + end));
        *along = s->along[segment + end];
    } else
        cw_interpolate(s->space, cw_waypoint(s->path, segment), cw_waypoint(s->path, segment + 1),
                       length > 0 ? cw_min((*along - s->along[segment]) / length, 1) : 0, q);
    return segment;
}

/* What a cut from a to b leaves of two segments is sampled, or observed, at other states than they were. */
static bool remnants_are_free(const simplifier *s, const double *before, const double *a, const double *b,
                              const double *after) {
    const bool has_noise = s->search->risk_model && s->search->risk_model->views.count > 0;
    return (cw_proves_subedges(&s->search->checker) && !has_noise) ||
           (is_still_free(s, before, a) && is_still_free(s, b, after));
}

/* Cuts as much off one corner as it can, by halving. A long cut seldom keeps the class, so random ones do little there.
 */
static cw_status trim_corner(simplifier *s, int index) {
    const double *before = cw_waypoint(s->path, index - 1);
    const double *corner = cw_waypoint(s->path, index);
    const double *after = cw_waypoint(s->path, index + 1);
    double ends[2 * CW_MAX_JOINTS];
    double *a = ends;
    double *b = ends + s->space->dimension;
    for (int halvings = 0;; halvings++) {
        cw_interpolate(s->space, corner, before, ldexp(0.8, -halvings), a);
        cw_interpolate(s->space, corner, after, ldexp(0.8, -halvings), b);
        const double gain = cw_segment_length(s->space, a, corner) + cw_segment_length(s->space, corner, b) -
                            cw_segment_length(s->space, a, b);
        if (gain <= s->least_gain / 4 || halvings == 8)
            return CW_OK;
        if (is_free(s, a, b) && may_sweep(s, a, corner, b) && remnants_are_free(s, before, a, b, after))
            return cw_path_splice(s->path, index, index + 1, ends, 2);
    }
}

/* A stretch of the path, and what would take its place. */
typedef struct change {
    int first, last; /* The segments in which it begins and ends. */
    bool begins_at_waypoint, ends_at_waypoint;
    int count; /* Of its states, with both ends. */
    double *states;
    double gain; /* Less a share for a second edge to prove. */
} change;

static double *state_of(const simplifier *s, const change *c, int index) {
    return c->states + (size_t)index * s->space->dimension;
}

/* Joins two random points of the path, which are often waypoints. */
static void draw_cut(simplifier *s, change *c) {
    const double length = s->along[s->path->count - 1];
    const double x = uniform(s, -0.1, 1.1);
    const double y = uniform(s, -0.1, 1.1);
    double from = cw_clamp(cw_min(x, y), 0, 1) * length;
    double to = cw_clamp(cw_max(x, y), 0, 1) * length;
    c->begins_at_waypoint = from == 0 || uniform(s, 0, 1) < 0.2;
    c->ends_at_waypoint = to == length || uniform(s, 0, 1) < 0.2;
    c->first = locate(s, &from, c->begins_at_waypoint, 0, state_of(s, c, 0));
    c->last = locate(s, &to, c->ends_at_waypoint, 1, state_of(s, c, 1));
    c->count = 2;
    c->gain = c->first < c->last ? to - from - cw_segment_length(s->space, state_of(s, c, 0), state_of(s, c, 1)) : 0;
}

/* Moves some joints of a waypoint toward the line between its neighbours. An obstacle seldom needs all of them. */
static void draw_pull(simplifier *s, change *c) {
    cw_random *random = &s->search->random;
    const int index = 1 + cw_random_index(random, s->path->count - 2);
    const int branch = s->space->axes[cw_random_index(random, s->space->dimension)].branch;
    const double *before = cw_waypoint(s->path, index - 1);
    const double *old = cw_waypoint(s->path, index);
    const double *after = cw_waypoint(s->path, index + 1);
    *c = (change){index - 1, index, true, true, 3, c->states};
    const double in = s->along[index] - s->along[index - 1];
    const double out = s->along[index + 1] - s->along[index];
    const double share = uniform(s, 0.35, 0.7);
    const double slide = uniform(s, -1, 1) * 0.2;
    double *q = state_of(s, c, 1);
    cw_interpolate(s->space, before, after, cw_clamp(in / (in + out + 1e-12) + slide, 0, 1), q);
    cw_interpolate(s->space, old, q, cw_min(uniform(s, 0.4, 1.2), 1) * s->reach, q);
    for (int k = 0; k < s->space->dimension; k++)
        if (s->space->axes[k].branch != branch || uniform(s, 0, 1) > share)
            q[k] = old[k];
    cw_normalise_rotations(s->space, q);
    cw_project_to_constraints(&s->checker, q);
    c->gain = (in + out - cw_segment_length(s->space, before, q) - cw_segment_length(s->space, q, after)) / 1.2;
    if (c->gain >= s->least_gain) {
        cw_copy_state(s->space, c->states, before);
        cw_copy_state(s->space, state_of(s, c, 2), after);
    }
}

static bool is_sound(const simplifier *s, const change *c) {
    const double *first = c->states;
    const double *last = state_of(s, c, c->count - 1);
    for (int i = 1; i < c->count && c->count > 2 && !s->search->risk_model; i++)
        if (!cw_edge_may_be_free(&s->checker, state_of(s, c, i - 1), state_of(s, c, i)))
            return false;
    for (int i = 1; i < c->count; i++)
        if (!(c->count > 2 ? is_still_free : is_free)(s, state_of(s, c, i - 1), state_of(s, c, i)))
            return false;
    if (c->count > 2)
        return may_sweep(s, first, cw_waypoint(s->path, c->last), state_of(s, c, 1)) &&
               may_sweep(s, last, cw_waypoint(s->path, c->last), state_of(s, c, 1));
    return remnants_are_free(s, cw_waypoint(s->path, c->first), first, last, cw_waypoint(s->path, c->last + 1)) &&
           may_sweep_along(s, first, c->first + 1, c->last, last);
}

static cw_status measure_path(simplifier *s) {
    cw_doubles *along = &s->search->memory->along;
    CW_RESERVE(s->search->arena, *along, s->path->count);
    along->at[0] = 0;
    s->along = along->at;
    for (int i = 1; i < s->path->count; i++)
        along->at[i] =
            along->at[i - 1] + cw_segment_length(s->space, cw_waypoint(s->path, i - 1), cw_waypoint(s->path, i));
    s->least_gain = s->least_share * s->along[s->path->count - 1] / cw_max(1, s->path->count / 10.0);
    return CW_OK;
}

/* Draws some changes and tries them, the best first, until one is free. One that gains too little counts as a small
 * failure. */
static cw_status make_best_change(simplifier *s) {
    CW_TRY(measure_path(s));
    change changes[DRAWS];
    int count = 0;
    for (size_t k = 0; k < DRAWS; k++) {
        change c = {.states = s->search->memory->changes.at + k * MOST_STATES * s->space->dimension};
        (uniform(s, 0, 1) < 0.35 ? draw_cut : draw_pull)(s, &c);
        if (!(c.gain >= s->least_gain && c.gain > 0)) {
            s->failures += 0.3;
            continue;
        }
        int place = count++;
        for (; place > 0 && changes[place - 1].gain < c.gain; place--)
            changes[place] = changes[place - 1];
        changes[place] = c;
    }
    for (const change *c = changes; c < changes + count && !cw_interruption(s->search); c++, s->failures++) {
        if (!is_sound(s, c))
            continue;
        s->failures *= 0.3;
        s->changes++;
        return cw_path_splice(s->path, c->first + 1, c->last + 1, state_of(s, c, c->begins_at_waypoint),
                              c->count - c->begins_at_waypoint - c->ends_at_waypoint);
    }
    return CW_OK;
}

cw_status cw_simplify(cw_search *search, cw_path *path, cw_effort effort) {
    static const double least_shares[] = {[CW_SIMPLIFY_QUICK] = 0.015,
                                          [CW_SIMPLIFY_WITHIN_CLASS] = 0.005,
                                          [CW_SIMPLIFY_THOROUGH] = 0.002,
                                          [CW_SIMPLIFY_FINE] = 0.0003};
    const bool is_quick = effort == CW_SIMPLIFY_QUICK;
    simplifier s = {search, search->space, path, effort == CW_SIMPLIFY_WITHIN_CLASS, least_shares[effort]};
    s.checker = is_quick ? cw_with_clearance_bias(&search->checker, search->clearance_bias, search->iterations)
                         : search->checker;
    CW_RESERVE(search->arena, search->memory->changes, (size_t)DRAWS * MOST_STATES * s.space->dimension);
    CW_TRY(skip_waypoints(&s));
    const int most_changes = is_quick ? 5 + 3 * (int)cw_max(path->count - 8, 0) : MOST_ROUNDS;
    const int patience = is_quick ? 42 : 70;
    for (int round = 0; round < MOST_ROUNDS && path->count > 2 && s.failures < patience && s.changes < most_changes &&
                        !cw_interruption(search);
         round++) {
        s.reach = effort >= CW_SIMPLIFY_THOROUGH ? ldexp(1, -cw_random_index(&search->random, 4)) : 1;
        CW_TRY(make_best_change(&s));
        for (int index = path->count - 2; index > 0 && s.keeps_class && round % 4 == 0; index--)
            CW_TRY(trim_corner(&s, index));
    }
    return skip_waypoints(&s);
}
