/* Anytime optimisation as in AORRTC (Wilson, Thomason, Kingston and Gammell, 2025): search repeatedly within the best
 * length so far, sampling only states that could lie on such a path, and simplify what is found. */
#include "path/optimize.h"
#include "plan/endpoints.h"
#include "plan/tree/tree_planners.h"

/* A new path may be longer than the best by up to this fraction, since simplifying may save as much. */
#define MAX_SLACK 0.8
/* A path within this factor of the best is simplified thoroughly before the two are compared. */
#define PROMISING_RATIO 1.08
#define LENGTH_TOLERANCE 1e-9 /* A path within rounding error of the straight line cannot be improved. */

enum {
    /* The iterations of the first search; each later one gets one more. Many short searches gain more than a few long
     * ones. */
    FIRST_ITERATIONS = 60,
    ROUNDS_PER_SIMPLIFICATION = 24 /* The best path is simplified again once in this many searches. */
};

static cw_status keep_if_shorter(cw_path *best, const cw_path *candidate) {
    return cw_path_length(candidate) < cw_path_length(best)
               ? cw_path_splice(best, 0, best->count, candidate->values.at, candidate->count)
               : CW_OK;
}

static cw_status search_within(cw_search *search, const cw_endpoints *ends, int round, cw_path *best,
                               cw_path *candidate) {
    const double length = cw_path_length(best);
    search->length_bound = length * (1 + cw_random_between(&search->random, 0, MAX_SLACK));
    search->iterations = 0;
    search->options.max_iterations = FIRST_ITERATIONS + (uint64_t)round;
    candidate->count = 0;
    const cw_status status = cw_rrt_connect(search, ends->start, ends->goal, candidate);
    search->options.max_iterations = 0;
    CW_TRY(status);
    CW_TRY(cw_simplify(search, candidate, CW_SIMPLIFY_QUICK));
    if (cw_path_length(candidate) < PROMISING_RATIO * length)
        CW_TRY(cw_simplify(search, candidate, CW_SIMPLIFY_THOROUGH));
    return keep_if_shorter(best, candidate);
}

cw_status cw_optimize(cw_search *search, cw_path *path, const cw_path *other_goals, double deadline_s) {
    cw_path *candidate = &search->memory->rival; /* Scratch space for a second path. */
    cw_endpoints ends;
    cw_path_reset(candidate, search->arena, search->space);
    cw_copy_state(search->space, ends.start, cw_waypoint(path, 0));
    search->deadline_s = deadline_s;
    search->other_goals = NULL;
    search->options.max_iterations = 0;
    search->options.observer = NULL;
    for (int round = 0; cw_next_iterations(search, 0) == CW_OK && (path->count > 2 || other_goals); round++) {
        /* Every second round tries a random goal instead of the best path's. */
        const double *goal = other_goals && round % 2
                                 ? cw_waypoint(other_goals, cw_random_index(&search->random, other_goals->count))
                                 : cw_waypoint(path, path->count - 1);
        cw_nearest_image(search->space, ends.start, goal, ends.goal);
        if (round % ROUNDS_PER_SIMPLIFICATION == 0)
            CW_TRY(cw_simplify(search, path, round ? CW_SIMPLIFY_FINE : CW_SIMPLIFY_THOROUGH));
        if (cw_segment_length(search->space, ends.start, ends.goal) >= cw_path_length(path) - LENGTH_TOLERANCE)
            continue;
        if (search_within(search, &ends, round, path, candidate) == CW_OUT_OF_MEMORY)
            return CW_OUT_OF_MEMORY;
    }
    return CW_OK;
}
