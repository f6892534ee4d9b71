/* Simplifies a path. It removes the waypoints that a straight edge can skip. The quick effort then tightens the path as
 * an elastic band, if it can. Otherwise it works in rounds until too many changes fail. Each round makes at most one
 * random change: a shortcut, or a pull, which moves a waypoint toward the line between its neighbours. With
 * keeps_class, every change keeps the path in its homotopy class. */
#include "path/simplify.h"

#include "path/shortcuts.h"
#include "path/tighten.h"

/* Limits on the effort. Larger ones give shorter paths, but take longer. */
enum {
    MAX_ROUNDS = 200,
    PATIENCE = 70,       /* Stop at this count of rejected changes. Each accepted change lowers the count. */
    QUICK_PATIENCE = 42, /* The same for CW_SIMPLIFY_QUICK. */
    /* The quick effort stops after QUICK_CHANGES, plus CHANGES_PER_WAYPOINT for each waypoint beyond
     * QUICK_WAYPOINTS. */
    QUICK_CHANGES = 5,
    QUICK_WAYPOINTS = 8,
    CHANGES_PER_WAYPOINT = 3,
    /* Pruning tries an edge past many waypoints. If that is blocked, the next edge passes one waypoint fewer, and one
     * fewer again for every this many that it spanned. */
    SPAN_RESOLUTION = 16,
    /* From CW_SIMPLIFY_THOROUGH up, a round scales its pulls by one of this many factors: 1, 1/2, 1/4 and so on. */
    PULL_SCALES = 4,
    MAX_TRIM_HALVINGS = 8 /* The cuts that trim_corner tries, each half as large as the last. */
};

/* The limits for cw_simplify_for_duration, whose path is short already. */
enum { DURATION_ROUNDS = 20, DURATION_PATIENCE = 100, DURATION_PULL_SCALES = 3 };
/* The least saving, as a fraction of the path's duration, for which a change is checked for collision. */
#define DURATION_GAIN_SHARE 0.005

enum { ROUNDS_PER_TRIM = 4 }; /* Trimming visits every corner, so it is not done in each round. */
#define FIRST_TRIM 0.8        /* The share of each side of a corner that the first cut tries to take. */
/* The least saving for which a corner is cut, as a fraction of that for a random change. */
#define MIN_TRIM_GAIN 0.25

/* Removes the waypoints between two others if the edge that joins those is free. Joints that wrap take the short arc,
 * unless the homotopy class must be kept, and the rest of the path then drops the revolutions that this saves. */
static cw_status try_to_prune(cw_simplifier *simplifier, int from, int to, bool *pruned) {
    double q[CW_MAX_JOINTS];
    cw_copy_state(simplifier->space, q, cw_waypoint(simplifier->path, to));
    if (!simplifier->keeps_class)
        cw_unwrap(simplifier->space, cw_waypoint(simplifier->path, from), q);
    *pruned = cw_new_edge_free(simplifier, cw_waypoint(simplifier->path, from), q) &&
              cw_may_cross_fan(simplifier, cw_waypoint(simplifier->path, from), from + 1, to - 1, q);
    if (!*pruned)
        return CW_OK;
    for (int k = 0; k < simplifier->space->dimension; k++) {
        const double shift_rad = simplifier->space->axes[k].wraps ? q[k] - cw_waypoint(simplifier->path, to)[k] : 0;
        for (int i = to; i < simplifier->path->count; i++)
            cw_waypoint(simplifier->path, i)[k] += shift_rad;
    }
    return cw_path_splice(simplifier->path, from + 1, to, NULL, 0);
}

/* Joins each waypoint to the farthest one that it can reach directly. In a long path, only some are tried. */
static cw_status prune_waypoints(cw_simplifier *simplifier) {
    for (int from = 0; from + 2 < simplifier->path->count && !cw_interruption(simplifier->search); from++) {
        bool pruned = false;
        for (int span = simplifier->path->count - 1 - from; span > 1 && !pruned; span -= 1 + span / SPAN_RESOLUTION)
            CW_TRY(try_to_prune(simplifier, from, from + span, &pruned));
    }
    return CW_OK;
}

/* Cuts off one corner, and halves the cut until it is free. Random shortcuts do little when the homotopy class must be
 * kept, since a long one seldom keeps it. */
static cw_status trim_corner(cw_simplifier *simplifier, int index) {
    const double *before = cw_waypoint(simplifier->path, index - 1);
    const double *corner = cw_waypoint(simplifier->path, index);
    const double *after = cw_waypoint(simplifier->path, index + 1);
    double ends[2 * CW_MAX_JOINTS];
    double *a = ends;
    double *b = ends + simplifier->space->dimension;
    for (int halvings = 0; halvings < MAX_TRIM_HALVINGS; halvings++) {
        cw_interpolate(simplifier->space, corner, before, ldexp(FIRST_TRIM, -halvings), a);
        cw_interpolate(simplifier->space, corner, after, ldexp(FIRST_TRIM, -halvings), b);
        const double gain = cw_segment_length(simplifier->space, a, corner) +
                            cw_segment_length(simplifier->space, corner, b) -
                            cw_segment_length(simplifier->space, a, b);
        if (gain <= MIN_TRIM_GAIN * simplifier->min_gain)
            return CW_OK;
        if (cw_new_edge_free(simplifier, a, b) && cw_may_cross_triangle(simplifier, a, corner, b) &&
            cw_remnants_are_free(simplifier, before, a, b, after))
            return cw_path_splice(simplifier->path, index, index + 1, ends, 2);
    }
    return CW_OK;
}

cw_status cw_prune_path(cw_search *search, const cw_checker *checker, cw_path *path) {
    return prune_waypoints(
        &(cw_simplifier){.search = search, .space = search->space, .path = path, .checker = *checker});
}

cw_status cw_simplify(cw_search *search, cw_path *path, cw_effort effort) {
    /* The least saving, as a fraction of the path's length, for which a change is checked for collision. */
    static const double min_gain_shares[] = {[CW_SIMPLIFY_QUICK] = 0.015,
                                             [CW_SIMPLIFY_WITHIN_CLASS] = 0.005,
                                             [CW_SIMPLIFY_THOROUGH] = 0.002,
                                             [CW_SIMPLIFY_FINE] = 0.0003};
    const bool is_quick = effort == CW_SIMPLIFY_QUICK;
    cw_simplifier simplifier = {.search = search,
                                .space = search->space,
                                .path = path,
                                .keeps_class = effort == CW_SIMPLIFY_WITHIN_CLASS,
                                .min_gain_share = min_gain_shares[effort]};
    /* The clearance bias rejects edges that pass close to an obstacle, since those are slow to prove. */
    simplifier.checker = is_quick ? cw_with_clearance_bias(&search->checker, search->clearance_bias, search->iterations)
                                  : search->checker;
    CW_TRY(prune_waypoints(&simplifier));
    bool is_tightened = false;
    if (is_quick && path->count > 2 && cw_can_tighten(search) && !cw_interruption(search))
        CW_TRY(cw_tighten(search, path, (cw_tightening){.is_coarse = true, .max_length = cw_path_length(path)},
                          &is_tightened));
    if (is_tightened)
        return CW_OK;
    const int max_changes =
        is_quick ? QUICK_CHANGES + CHANGES_PER_WAYPOINT * (int)cw_max(path->count - QUICK_WAYPOINTS, 0) : MAX_ROUNDS;
    const int patience = is_quick ? QUICK_PATIENCE : PATIENCE;
    for (int round = 0; round < MAX_ROUNDS && path->count > 2 && simplifier.failures < patience &&
                        simplifier.changes < max_changes && !cw_interruption(search);
         round++) {
        simplifier.pull_scale =
            effort >= CW_SIMPLIFY_THOROUGH ? ldexp(1, -cw_random_index(&search->random, PULL_SCALES)) : 1;
        CW_TRY(cw_make_best_change(&simplifier));
        if (simplifier.keeps_class && round % ROUNDS_PER_TRIM == 0)
            for (int index = path->count - 2; index > 0; index--)
                CW_TRY(trim_corner(&simplifier, index));
    }
    return prune_waypoints(&simplifier);
}

cw_status cw_simplify_for_duration(cw_search *search, cw_path *path, const double *seconds_per_unit) {
    cw_simplifier simplifier = {.search = search,
                                .space = search->space,
                                .path = path,
                                .min_gain_share = DURATION_GAIN_SHARE,
                                .seconds_per_unit = seconds_per_unit,
                                .checker = search->checker};
    for (int round = 0; round < DURATION_ROUNDS && path->count > 2 && simplifier.failures < DURATION_PATIENCE &&
                        !cw_interruption(search);
         round++) {
        simplifier.pull_scale = ldexp(1, -cw_random_index(&search->random, DURATION_PULL_SCALES));
        CW_TRY(cw_make_best_change(&simplifier));
    }
    return simplifier.changes > 0 ? prune_waypoints(&simplifier) : CW_OK;
}
