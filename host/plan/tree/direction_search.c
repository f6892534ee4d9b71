/* Finds a short free edge from a node, and then ever longer ones in nearly the same direction. Only an edge that was
 * lengthened is kept, since a tree cluttered with short edges wastes its attempts. */
#include "plan/tree/direction_search.h"
#include "plan/tree/step_batch.h"
#include "validity/constraints.h"

enum {
    BATCHES_PER_LENGTH = 6,    /* More find rarer directions, but take longer to fail. */
    FAILURES_PER_HALVING = 16, /* For every this many failed searches, the first edge may be half as long. */
    MAX_HALVINGS = 10
};

/* A fraction of the tree's longest step. A shorter first edge is easier to find, but takes longer to lengthen. */
#define FIRST_LENGTH 0.2
#define LENGTH_GROWTH 2 /* The factor of each lengthening. A larger one needs fewer, but each fails more often. */
/* A new end must be this many edge lengths from every node, or it would only find known space again. */
#define NODE_SPACING 0.3
#define FAILURES_KEPT 0.75 /* The share of the count of failures that is left after a success. */

/* The most noise that is added to a direction, a unit vector: much to find the first edge, and then little to stay in
 * its passage. */
#define MIN_SPREAD 0.1
#define FIRST_SPREAD 6.0
#define LATER_SPREAD 0.5

/* Sets q to a state at that distance from the origin, in the target's direction plus noise of up to `spread`. */
static void perturb_direction(cw_growing_tree *growing, const double *origin, const double *target, double distance,
                              double spread, double *q) {
    cw_search *search = growing->search;
    /* A uniform draw from -1 to 1 has a variance of 1/3, so this scales the noise vector to about the drawn length. */
    const double noise = cw_random_between(&search->random, MIN_SPREAD, spread) * sqrt(3.0 / search->space->dimension);
    cw_copy_state(search->space, q, target);
    cw_set_distance(growing->tree, origin, 1, q);
    for (int i = 0; i < search->space->dimension; i++)
        q[i] += cw_random_between(&search->random, -noise, noise) / growing->tree->index.weights[i];
    cw_set_distance(growing->tree, origin, distance, q);
    cw_clamp_state(search->space, q);
    cw_project_to_constraints(&search->checker, q);
}

/* Looks for a free edge of that length from the node, roughly toward `target`. On success, moves `target` to its end.
 */
static bool find_edge_near(cw_growing_tree *growing, int node, double *target, double length, double spread) {
    const cw_space *space = growing->search->space;
    const size_t dimension = (size_t)space->dimension;
    double ends[CW_BATCH_STEPS * CW_MAX_JOINTS];
    const double *origin = cw_tree_state(growing->tree, node);
    for (int batch = 0; batch < BATCHES_PER_LENGTH; batch++) {
        for (int k = 0; k < CW_BATCH_STEPS; k++)
            perturb_direction(growing, origin, target, length, spread, ends + k * dimension);
        const cw_step_order order = cw_screen_steps(growing, ends);
        /* This picks a free step whose end is at least that far from every node, or gives -1. */
        const int picked = cw_pick_novel_step(growing, node, ends, &order, NODE_SPACING * length, 0);
        if (picked >= 0) {
            cw_copy_state(space, target, ends + picked * dimension);
            return true;
        }
    }
    return false;
}

/* The longer these searches go on failing, the shorter some of them begin. */
static double sample_first_length(cw_growing_tree *growing) {
    const int max_halvings =
        (int)cw_min((double)growing->failed_direction_searches / FAILURES_PER_HALVING, MAX_HALVINGS);
    return ldexp(FIRST_LENGTH * growing->range, -cw_random_index(&growing->search->random, 1 + max_halvings));
}

cw_status cw_search_for_direction(cw_growing_tree *growing, cw_growth *result) {
    cw_search *search = growing->search;
    double q[CW_MAX_JOINTS];
    cw_sample_uniform(search->space, &search->random, q);
    const int node = cw_tree_nearest(growing->tree, q);
    cw_unwrap(search->space, cw_tree_state(growing->tree, node), q);
    double length = sample_first_length(growing);
    *result = CW_TRAPPED;
    bool is_free = find_edge_near(growing, node, q, length, FIRST_SPREAD);
    while (is_free && length < growing->range) {
        length = cw_min(LENGTH_GROWTH * length, growing->range);
        is_free = find_edge_near(growing, node, q, length, LATER_SPREAD);
        if (is_free)
            *result = CW_ADVANCED;
    }
    if (*result == CW_TRAPPED) {
        growing->failed_direction_searches++;
        return cw_end_attempt(growing, node, NULL);
    }
    growing->failed_direction_searches = (int)(FAILURES_KEPT * growing->failed_direction_searches);
    return cw_end_attempt(growing, node, q);
}
