/* The Randomized Path Planner (Barraquand and Latombe, 1991). It descends a potential, escapes local minima by Brownian
 * motions, and backtracks when those fail. The potential is in potential.c. `has_joined` says that the tree has reached
 * the goal, and CW_TRAPPED that a step added no node. */
#include "plan/tree/goal_bias.h"
#include "plan/tree/potential.h"
#include "plan/tree/tree_planners.h"
#include "validity/constraints.h"
#include "validity/validity.h"

enum {
    DESCENT_TRIES = 24,  /* Random neighbours tried before a state counts as a local minimum. */
    ESCAPE_TRIES = 8,    /* Brownian motions from one minimum before backtracking. */
    MAX_WALK_STEPS = 100 /* Longer motions leave deeper minima, but add more nodes. */
};

/* A fraction of the tree's longest step. Nearer neighbours pass tighter places, but add more nodes. */
#define LAST_NEIGHBOUR_DISTANCE 0.25
/* The least fall of the potential in a step, as a fraction of potential_resolution. Less finds a minimum more exactly,
 * but creeps toward it. */
#define MIN_DESCENT 0.25

typedef struct rpp_search {
    cw_growing_tree growing;
    cw_potential potential;
} rpp_search;

/* Potentials that differ by less than the shortest partial step belong to the same minimum. A blocked step may stop at
 * any of CW_STEP_PARTS evenly spaced states. */
static double potential_resolution(const rpp_search *rpp) { return rpp->growing.range / CW_STEP_PARTS; }

static double potential_at(const rpp_search *rpp, int node) {
    return cw_potential_at(&rpp->potential, cw_tree_state(rpp->growing.tree, node));
}

/* Sets q to a neighbour of the node. The first is straight toward the goal. The others lie in random directions, and
 * later ones are nearer, to fit a narrow place. */
static void sample_neighbour(rpp_search *rpp, int node, int tries, double *q) {
    cw_growing_tree *growing = &rpp->growing;
    if (tries == 0)
        cw_copy_state(growing->search->space, q, rpp->potential.goal);
    else
        cw_sample_step(growing, node, q);
    cw_steer(growing->tree, node, growing->range * pow(LAST_NEIGHBOUR_DISTANCE, (double)tries / DESCENT_TRIES), q);
    cw_project_to_constraints(&growing->search->checker, q);
}

/* Tries neighbours of lower potential, and moves *node to the first that it reaches. */
static cw_status step_down(rpp_search *rpp, int *node) {
    cw_growing_tree *growing = &rpp->growing;
    const double below = potential_at(rpp, *node) - MIN_DESCENT * potential_resolution(rpp);
    for (int tries = 0; tries < DESCENT_TRIES; tries++) {
        CW_TRY(cw_next_iterations(growing->search, 1));
        double q[CW_MAX_JOINTS];
        sample_neighbour(rpp, *node, tries, q);
        if (cw_potential_at(&rpp->potential, q) >= below)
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

/* The paper's gradient motion, which moves *node to a local minimum. From there the tree heads for the goal. */
static cw_status descend(rpp_search *rpp, int *node) {
    cw_growing_tree *growing = &rpp->growing;
    const double *goal = rpp->potential.goal;
    int last = -1;
    while (*node != last && cw_should_continue(growing->search)) {
        last = *node;
        const bool had_joined = growing->search->has_joined;
        CW_TRY(cw_connect_if_near(growing, last, goal));
        if (growing->search->has_joined != had_joined)
            *node = cw_newest_node(growing);
        else
            CW_TRY(step_down(rpp, node));
    }
    return cw_head_for_goal(growing, *node, goal);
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

static cw_status search_from_root(rpp_search *rpp, cw_arena *arena, const double *goal) {
    cw_search *search = rpp->growing.search;
    CW_TRY(cw_build_potential(search, arena, cw_tree_state(rpp->growing.tree, 0), goal, &rpp->potential));
    int minimum = 0;
    CW_TRY(descend(rpp, &minimum));
    while (cw_should_continue(search)) {
        const int last = minimum;
        /* Only a search for cw_explore goes on from the goal, where there is no lower minimum to escape to. */
        const bool is_at_goal = search->has_joined && potential_at(rpp, minimum) <= potential_resolution(rpp);
        if (!is_at_goal)
            CW_TRY(escape(rpp, &minimum));
        if (minimum == last)
            CW_TRY(backtrack(rpp, &minimum));
    }
    return CW_OK;
}

cw_status cw_rpp(cw_search *search, const double *start, const double *goal, cw_path *path) {
    rpp_search rpp;
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &rpp.growing));
    CW_TRY(cw_try_straight(&rpp.growing, goal));
    cw_arena arena = {0};
    const cw_status status = cw_should_continue(search) ? search_from_root(&rpp, &arena, goal) : CW_OK;
    cw_arena_free(&arena);
    return status == CW_OK ? cw_trace_path(&rpp.growing, NULL, path) : status;
}
