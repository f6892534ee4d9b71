/* The Randomized Path Planner (Barraquand and Latombe, 1991). Its potential is the distance to the goal. */
#include "plan/tree/growth.h"
#include "plan/tree/tree_planners.h"
#include "validity/validity.h"

enum { DESCENT_TRIES = 24, ESCAPES = 8, LONGEST_WALK = 100 };

typedef struct walker {
    cw_growing_tree grower;
    const double *goal;
} walker;

static double potential(const walker *w, const double *q) {
    return cw_shortest_length(w->grower.search->space, q, w->goal);
}

static double potential_at(const walker *w, int node) { return potential(w, cw_tree_state(w->grower.tree, node)); }

/* Tries random neighbours of lower potential, and moves *node to the first that it reaches. */
static cw_status step_down(walker *w, int *node) {
    cw_growing_tree *g = &w->grower;
    for (int k = 0; k < DESCENT_TRIES; k++) {
        CW_TRY(cw_next_iterations(g->search, 1));
        double q[CW_MAX_JOINTS];
        cw_sample_step(g, *node, q);
        if (potential(w, q) >= potential_at(w, *node))
            continue;
        const bool is_free = cw_edge_free(&g->search->checker, cw_tree_state(g->tree, *node), q);
        CW_TRY(cw_end_attempt(g, *node, is_free ? q : NULL));
        if (is_free) {
            *node = cw_newest_node(g);
            return CW_OK;
        }
    }
    return CW_OK;
}

/* Moves *node to a local minimum: down the gradient while that is free, and sideways where it is not. */
static cw_status descend(walker *w, int *node) {
    cw_growing_tree *g = &w->grower;
    for (int last = -1; *node != last && cw_should_continue(g->search);) {
        const int newest = cw_newest_node(g);
        CW_TRY(cw_connect(g, *node, w->goal));
        last = *node = cw_newest_node(g) > newest ? cw_newest_node(g) : *node;
        if (cw_should_continue(g->search))
            CW_TRY(step_down(w, node));
    }
    return CW_OK;
}

/* The distance that it covers is the root of its steps, and is drawn evenly. It ends early below the given potential.
 */
static cw_status brownian_motion(walker *w, int *node, double below) {
    cw_growing_tree *g = &w->grower;
    const double share = cw_random_between(&g->search->random, 0, 1);
    for (int steps = 1 + (int)(LONGEST_WALK * share * share); steps > 0; steps--) {
        CW_TRY(cw_next_iterations(g->search, 1));
        double q[CW_MAX_JOINTS];
        cw_growth result;
        cw_sample_step(g, *node, q);
        CW_TRY(cw_advance(g, *node, q, &result));
        if (result != CW_TRAPPED)
            *node = cw_newest_node(g);
        if (potential_at(w, *node) < below)
            break;
    }
    return CW_OK;
}

/* Moves *minimum to a lower one, or leaves it. A gain within an eighth of a step is the same minimum again. */
static cw_status escape(walker *w, int *minimum) {
    const double below = potential_at(w, *minimum) - w->grower.range / 8;
    for (int k = 0; k < ESCAPES; k++) {
        int node = *minimum;
        CW_TRY(brownian_motion(w, &node, below));
        CW_TRY(descend(w, &node));
        if (potential_at(w, node) < below || !cw_should_continue(w->grower.search)) {
            *minimum = node;
            return CW_OK;
        }
    }
    return CW_OK;
}

static int random_ancestor(walker *w, int node) {
    int chosen = node;
    for (int seen = 1; (node = w->grower.tree->parents.at[node]) >= 0; seen++)
        if (cw_random_index(&w->grower.search->random, seen) == 0)
            chosen = node;
    return chosen;
}

cw_status cw_rpp(cw_search *search, const double *start, const double *goal, cw_path *path) {
    walker w = {.goal = goal};
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &w.grower));
    CW_TRY(cw_try_straight(&w.grower, goal));
    int minimum = 0;
    CW_TRY(descend(&w, &minimum));
    while (cw_should_continue(search)) {
        const int last = minimum;
        if (potential_at(&w, minimum) > w.grower.range / 8 || !search->has_joined)
            CW_TRY(escape(&w, &minimum));
        if (minimum != last)
            continue;
        minimum = random_ancestor(&w, minimum);
        CW_TRY(brownian_motion(&w, &minimum, 0));
        CW_TRY(descend(&w, &minimum));
    }
    return cw_trace_path(&w.grower, NULL, path);
}
