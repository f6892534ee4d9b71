/* The Randomized Path Planner (Barraquand and Latombe, 1991). It descends a potential, escapes local minima by Brownian
 * motions, and backtracks when those fail. Our potential is the distance to the goal in joint space. */
#include "plan/tree/growth.h"
#include "plan/tree/tree_planners.h"
#include "validity/validity.h"

enum {
    DESCENT_TRIES = 24,  /* Random neighbours tried before a state counts as a local minimum. */
    ESCAPE_TRIES = 8,    /* Brownian motions from one minimum before backtracking. */
    MAX_WALK_STEPS = 100 /* Longer motions leave deeper minima, but add more nodes. */
};

typedef struct rpp_search {
    cw_growing_tree growing;
    const double *goal;
} rpp_search;

static double potential(const rpp_search *rpp, const double *q) {
    return cw_shortest_length(rpp->growing.search->space, q, rpp->goal);
}

/* Potentials that differ by less than the shortest partial step belong to the same minimum. */
static double potential_resolution(const rpp_search *rpp) { return rpp->growing.range / CW_STEP_PARTS; }

static double potential_at(const rpp_search *rpp, int node) {
    return potential(rpp, cw_tree_state(rpp->growing.tree, node));
}

/* Tries random neighbours of lower potential, and moves *node to the first that it reaches. */
static cw_status step_down(rpp_search *rpp, int *node) {
    cw_growing_tree *growing = &rpp->growing;
    for (int k = 0; k < DESCENT_TRIES; k++) {
        CW_TRY(cw_next_iterations(growing->search, 1));
        double q[CW_MAX_JOINTS];
        cw_sample_step(growing, *node, q);
        if (potential(rpp, q) >= potential_at(rpp, *node))
            continue;
        const bool is_free = cw_edge_free(&growing->search->checker, cw_tree_state(growing->tree, *node), q);
        CW_TRY(cw_end_attempt(growing, *node, is_free ? q : NULL));
        if (is_free) {
            *node = cw_newest_node(growing);
            return CW_OK;
        }
    }
    return CW_OK;
}

/* The paper's gradient motion. Moves *node to a local minimum: straight toward the goal while that is free, and to a
 * lower neighbour where it is not. */
static cw_status descend(rpp_search *rpp, int *node) {
    cw_growing_tree *growing = &rpp->growing;
    int last = -1;
    while (*node != last && cw_should_continue(growing->search)) {
        const int newest = cw_newest_node(growing);
        CW_TRY(cw_connect(growing, *node, rpp->goal));
        if (cw_newest_node(growing) > newest)
            *node = cw_newest_node(growing);
        last = *node;
        if (cw_should_continue(growing->search))
            CW_TRY(step_down(rpp, node));
    }
    return CW_OK;
}

/* The paper's random motion from *node. The distance covered grows as the square root of the count of steps, so the
 * count is the square of a uniform draw. It ends early at a potential under `below`. */
static cw_status brownian_motion(rpp_search *rpp, int *node, double below) {
    cw_growing_tree *growing = &rpp->growing;
    const double share = cw_random_between(&growing->search->random, 0, 1);
    for (int steps = 1 + (int)(MAX_WALK_STEPS * share * share); steps > 0; steps--) {
        CW_TRY(cw_next_iterations(growing->search, 1));
        double q[CW_MAX_JOINTS];
        cw_growth result;
        cw_sample_step(growing, *node, q);
        CW_TRY(cw_advance(growing, *node, q, &result));
        if (result != CW_TRAPPED)
            *node = cw_newest_node(growing);
        if (potential_at(rpp, *node) < below)
            break;
    }
    return CW_OK;
}

/* Tries to move *minimum to a lower local minimum, by random motions that are each followed by a descent. */
static cw_status escape(rpp_search *rpp, int *minimum) {
    const double below = potential_at(rpp, *minimum) - potential_resolution(rpp);
    for (int k = 0; k < ESCAPE_TRIES; k++) {
        int node = *minimum;
        CW_TRY(brownian_motion(rpp, &node, below));
        CW_TRY(descend(rpp, &node));
        if (potential_at(rpp, node) < below || !cw_should_continue(rpp->growing.search)) {
            *minimum = node;
            return CW_OK;
        }
    }
    return CW_OK;
}

/* Picks one of the node's ancestors uniformly, by reservoir sampling. The root gives itself. */
static int random_ancestor(rpp_search *rpp, int node) {
    const int *parents = rpp->growing.tree->parents.at;
    int chosen = node;
    int seen = 0;
    for (int ancestor = parents[node]; ancestor >= 0; ancestor = parents[ancestor]) {
        seen++;
        if (cw_random_index(&rpp->growing.search->random, seen) == 0)
            chosen = ancestor;
    }
    return chosen;
}

/* The paper's backtracking: restarts with a random motion from a random point of the path so far. */
static cw_status backtrack(rpp_search *rpp, int *minimum) {
    *minimum = random_ancestor(rpp, *minimum);
    CW_TRY(brownian_motion(rpp, minimum, 0));
    return descend(rpp, minimum);
}

cw_status cw_rpp(cw_search *search, const double *start, const double *goal, cw_path *path) {
    rpp_search rpp = {.goal = goal};
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &rpp.growing));
    CW_TRY(cw_try_straight(&rpp.growing, goal));
    int minimum = 0;
    CW_TRY(descend(&rpp, &minimum));
    while (cw_should_continue(search)) {
        const int last = minimum;
        /* Only a search that explores goes on from the goal, where there is no lower minimum to escape to. */
        const bool is_at_goal = search->has_joined && potential_at(&rpp, minimum) <= potential_resolution(&rpp);
        if (!is_at_goal)
            CW_TRY(escape(&rpp, &minimum));
        if (minimum == last)
            CW_TRY(backtrack(&rpp, &minimum));
    }
    return cw_trace_path(&rpp.growing, NULL, path);
}
