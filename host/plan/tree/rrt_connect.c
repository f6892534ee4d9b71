/* RRT-Connect (Kuffner and LaValle, ICRA 2000). The paper's loop is rrt_connect_planner, and each of our changes to it
 * is a function above it. The changes to EXTEND are in extension.c. A coarse check tests a few states against the world
 * with spheres only, so it is quick but misses some collisions. The clearance bias rejects edges that pass close to an
 * obstacle, since those are slow to prove. A lazy checker only samples edges, and leaves their proof to the caller. */
#include "plan/tree/rrt_connect.h"
#include "plan/tree/tree_planners.h"
#include "validity/collision.h"

enum {
    /* The goals that a straight edge is tried to. More find more one-edge paths, but each is slow to check. */
    STRAIGHT_EDGE_GOALS = 4,
    REVERSED_CHOICE_ODDS = 200 /* The tree that is easier to grow is chosen once in this many iterations, on average. */
};

/* The share of CONNECTs that skip the coarse check. Above 0, so that a tree still advances along some blocked edges. */
#define UNSCREENED_CONNECT_RATE 0.2
/* Scales the default range (the longest step) when the heuristics are on. Shorter steps are free more often, but a path
 * needs more. */
#define HEURISTIC_RANGE_SCALE 0.7

/* Many queries need no search, so first try the straight edge to each of the nearest goals. */
static cw_status try_straight_edges(cw_growing_tree *from_start, const cw_growing_tree *from_goal) {
    for (int root = 0; root <= cw_newest_node(from_goal) && root < STRAIGHT_EDGE_GOALS; root++) {
        CW_TRY(cw_try_straight(from_start, cw_tree_state(from_goal->tree, root)));
        if (from_start->search->has_joined)
            break;
    }
    return CW_OK;
}

/* Turns on the changes that bias the search for speed. A caller who sets the range gets none, nor does cw_explore,
 * which grows trees to a node limit. */
static void enable_heuristics(cw_growing_tree *from_start, cw_growing_tree *from_goal) {
    cw_search *search = from_start->search;
    if (search->options.range != 0 || cw_is_exploring(search))
        return;
    from_start->uses_heuristics = from_goal->uses_heuristics = true;
    from_start->opposite = from_goal;
    from_goal->opposite = from_start;
    if (search->checker.is_lazy)
        return; /* It proves nothing, so neither a long step nor one close to an obstacle costs it more. */
    if (!cw_has_path_constraints(search))
        from_start->range = from_goal->range = HEURISTIC_RANGE_SCALE * from_start->range;
    search->clearance_bias = cw_choose_clearance_bias(&search->checker, cw_tree_state(from_start->tree, 0),
                                                      cw_tree_state(from_goal->tree, 0));
}

/* Edges that pass close to an obstacle are slow to prove. The search rejects them at first, and accepts them as it goes
 * on. */
static void update_clearance_bias(cw_search *search, const cw_checker *unbiased) {
    if (!unbiased->is_lazy)
        search->checker.rules = cw_with_clearance_bias(unbiased, search->clearance_bias, search->iterations).rules;
}

/* A tree's size times its nodes per attempt. It is low for a tree that is small and often trapped. */
static double ease_of_growth(const cw_growing_tree *growing) {
    return (double)growing->tree->parents.count * growing->tree->parents.count / growing->attempts;
}

/* Replaces the paper's SWAP. The search ends sooner if it works on the tree that is harder to grow. The other tree is
 * still chosen now and then, since the harder one may be unable to grow at all. */
static bool should_extend_goal_tree(const cw_growing_tree *from_start, const cw_growing_tree *from_goal) {
    const bool is_goal_harder = ease_of_growth(from_goal) <= ease_of_growth(from_start);
    const bool is_reversed = cw_random_index(&from_start->search->random, REVERSED_CHOICE_ODDS) == 0;
    return is_goal_harder != is_reversed;
}

/* Most CONNECTs fail, so we usually run one coarse check of the whole edge first, and skip the proofs if that hits.
 * Under path constraints the steps leave the straight edge, so the check would say nothing. A lazy checker's steps
 * cost no more than that check. */
static bool fails_coarse_check(const cw_growing_tree *growing, int q_near, const double *q) {
    cw_search *search = growing->search;
    const bool checks_first = growing->uses_heuristics && !search->checker.is_lazy &&
                              !cw_has_path_constraints(search) &&
                              cw_random_between(&search->random, 0, 1) > UNSCREENED_CONNECT_RATE;
    return checks_first && !cw_edge_may_be_free(&search->checker, cw_tree_state(growing->tree, q_near), q);
}

/* CONNECT from the paper: steps tree b toward the newest node of tree a. When a path is being optimised, a connection
 * that would exceed the length bound is not tried. */
static cw_status connect(cw_growing_tree *b, const cw_growing_tree *a) {
    const cw_search *search = b->search;
    const double *q_new = cw_tree_state(a->tree, cw_newest_node(a));
    const int q_near = cw_tree_nearest(b->tree, q_new);
    double q_unwrapped[CW_MAX_JOINTS];
    cw_nearest_image(search->space, cw_tree_state(b->tree, q_near), q_new, q_unwrapped);
    const bool is_too_long =
        cw_has_length_bound(search) &&
        cw_length_to(b, q_near, q_unwrapped) + cw_length_to(a, cw_newest_node(a), q_new) > search->length_bound;
    if (is_too_long || fails_coarse_check(b, q_near, q_unwrapped))
        return CW_OK;
    return cw_connect(b, q_near, q_new);
}

/* RRT_CONNECT_PLANNER from the paper. The loop ends once CONNECT has reached q_new. */
static cw_status rrt_connect_planner(cw_growing_tree *from_start, cw_growing_tree *from_goal, cw_extender *extend,
                                     const cw_checker *unbiased) {
    cw_search *search = from_start->search;
    while (cw_should_continue(search)) {
        CW_TRY(cw_next_iterations(search, 1));
        update_clearance_bias(search, unbiased);
        const bool extends_goal_tree = should_extend_goal_tree(from_start, from_goal);
        cw_growing_tree *a = extends_goal_tree ? from_goal : from_start;
        cw_growing_tree *b = extends_goal_tree ? from_start : from_goal;
        cw_growth result;
        CW_TRY(extend(a, &result));
        if (result != CW_TRAPPED)
            CW_TRY(connect(b, a));
    }
    return CW_OK;
}

cw_status cw_grow_together(cw_growing_tree *from_start, cw_growing_tree *from_goal, cw_extender *extend,
                           cw_path *path) {
    cw_search *search = from_start->search;
    CW_TRY(try_straight_edges(from_start, from_goal));
    if (search->has_joined)
        return cw_trace_path(from_start, NULL, path);
    enable_heuristics(from_start, from_goal);
    const cw_checker unbiased = search->checker;
    const cw_status status = rrt_connect_planner(from_start, from_goal, extend, &unbiased);
    search->checker = unbiased;
    return status == CW_OK ? cw_trace_path(from_start, from_goal, path) : status;
}

static cw_status extend_uniformly(cw_growing_tree *growing, cw_growth *result) {
    return cw_extend(growing, cw_steer_toward_sample, result);
}

cw_status cw_rrt_connect(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_growing_tree from_start, from_goal;
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &from_start));
    CW_TRY(cw_init_tree(search, CW_FROM_GOAL, goal, &from_goal));
    return cw_grow_together(&from_start, &from_goal, extend_uniformly, path);
}
