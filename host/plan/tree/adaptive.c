/* RRT-Connect steered by its own exploration metrics, as Morales, Pearce and Amato suggest in the conclusions of
 * "Analysis of the Evolution of C-Space Models built through Incremental Exploration". In their terms a bubble is a
 * group of nearby nodes, and obstruction is the share of attempts that failed. A bubble's obstruction sets the range
 * (the longest step) there. The whole tree's recent obstruction says when it has stalled, and should slide along the
 * obstacles (sliding.c). A growth site is a node that the planner has tried to extend. */
#include "plan/tree/rrt_connect.h"
#include "plan/tree/sliding.h"
#include "plan/tree/tree_planners.h"

enum {
    PLAIN_ITERATIONS = 15, /* Many queries end within these, and RRT-Connect's own steps give them shorter paths. */
    PLAIN_LAZY_ITERATIONS = 60, /* A lazy checker makes plain steps cheaper, but not a slide's model. */
    PRIOR_SUCCESSES = 8,        /* Keeps a new bubble from counting as obstructed after one failure. */
    /* The search works on the tree with fewer nodes per attempt. A slide's nodes count as this many attempts each, or
     * one slide would make a trapped tree look like the easier one. */
    ATTEMPTS_PER_SLIDING_NODE = 4
};

/* The weight of the newest extension in the recent obstruction. More reacts sooner, but is noisier. */
#define NEWEST_WEIGHT 0.2
#define STALLED_OBSTRUCTION 0.55 /* A tree has stalled above this. Lower would slide where plain steps are cheaper. */
/* The fraction of a stalled tree's extensions that slide. The others keep the fallbacks of cw_extend. */
#define SLIDING_RATE 0.4
/* The most that a step is shortened, as a fraction of the range. Shorter steps gain too little. */
#define MAX_SHORTENING 0.5
/* The most that a joint's sampled interval grows, in multiples of its width. More steers more steps to the joint
 * limits. */
#define MAX_WIDENING 2

static double obstruction_near(const cw_growing_tree *growing, int node) {
    const cw_sites *sites = &growing->records->sites;
    const int bubble = cw_site_of(sites, node).bubble;
    const cw_attempt_counts tally = bubble < 0 ? (cw_attempt_counts){0} : sites->bubbles.at[bubble].tally;
    return cw_obstruction((cw_attempt_counts){tally.attempts + PRIOR_SUCCESSES, tally.successes + PRIOR_SUCCESSES});
}

/* An arm often leaves a tight place with some joints at their limits, from which uniform samples always pull away. So
 * this widens the ranges of revolute joints by that share. Widening a translation would only aim at a room's corners.
 */
static void sample_beyond_limits(cw_search *search, double widening, double *q) {
    cw_sample_uniform(search->space, &search->random, q);
    for (int i = 0; i < search->space->dimension; i++) {
        const cw_axis *axis = &search->space->axes[i];
        if (axis->is_angle)
            q[i] += widening * (q[i] - (axis->lower + axis->upper) / 2);
    }
}

/* Samples a step as RRT does. The more obstructed the tree is, the wider it samples. The more obstructed the node's
 * bubble is, the shorter the step may be. */
static int sample_adaptive_step(cw_growing_tree *growing, double *q) {
    cw_search *search = growing->search;
    sample_beyond_limits(search, MAX_WIDENING * growing->recent_obstruction, q);
    const int node = cw_tree_nearest(growing->tree, q);
    const double shortening = cw_random_between(&search->random, 0, MAX_SHORTENING * obstruction_near(growing, node));
    cw_steer(growing->tree, node, (1 - shortening) * growing->range, q);
    cw_confine_step(growing, node, q);
    return node;
}

static cw_status slide_toward_sample(cw_growing_tree *growing, cw_growth *result) {
    double q_rand[CW_MAX_JOINTS];
    sample_beyond_limits(growing->search, MAX_WIDENING, q_rand);
    const int newest = cw_newest_node(growing);
    CW_TRY(cw_slide(growing, cw_tree_nearest(growing->tree, q_rand), q_rand, result));
    growing->attempts += 1 + ATTEMPTS_PER_SLIDING_NODE * (cw_newest_node(growing) - newest);
    return CW_OK;
}

static bool should_slide(cw_growing_tree *growing) {
    return growing->recent_obstruction > STALLED_OBSTRUCTION && cw_can_slide(growing->search) &&
           cw_random_between(&growing->search->random, 0, 1) < SLIDING_RATE;
}

static cw_status extend_adaptively(cw_growing_tree *growing, cw_growth *result) {
    if (growing->search->iterations < (growing->search->checker.is_lazy ? PLAIN_LAZY_ITERATIONS : PLAIN_ITERATIONS))
        CW_TRY(cw_extend(growing, cw_steer_toward_sample, result));
    else if (should_slide(growing))
        CW_TRY(slide_toward_sample(growing, result));
    else
        CW_TRY(cw_extend(growing, sample_adaptive_step, result));
    growing->recent_obstruction += NEWEST_WEIGHT * ((*result == CW_TRAPPED) - growing->recent_obstruction);
    return CW_OK;
}

cw_status cw_adaptive(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_growing_tree from_start, from_goal;
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &from_start));
    cw_keep_sites(&from_start);
    CW_TRY(cw_init_tree(search, CW_FROM_GOAL, goal, &from_goal));
    cw_keep_sites(&from_goal);
    return cw_grow_together(&from_start, &from_goal, extend_adaptively, path);
}
