/* RRT-Connect steered by its own local metrics, as Morales, Pearce and Amato suggest in their conclusions. In their
 * terms a site is a node that a step was tried from, a bubble is a group of nearby sites, and its obstruction is the
 * share of its attempts that failed. */
#include "plan/tree/rrt_connect.h"
#include "plan/tree/tree_planners.h"
#include "validity/constraints.h"

enum {
    ENOUGH_SITES = 4,   /* An open bubble with more sites than this is chosen proportionally less often. */
    MAX_DRAWS = 4,      /* More avoid explored space better, but each costs a nearest-neighbour search. */
    PRIOR_SUCCESSES = 8 /* Keeps a new bubble from counting as obstructed after one failure. */
};

#define OPEN_OBSTRUCTION 0.5 /* A bubble below this counts as open. A higher value would neglect narrow passages. */
/* The share of steps that hold some joints in a fully obstructed bubble, and each joint's chance of being held. Holding
 * more makes a step likelier to be free, but explores fewer directions. */
#define HOLDING_STEP_RATE 0.6
#define HELD_JOINT_RATE 0.4

static cw_bubble bubble_of(const cw_growing_tree *growing, int node) {
    const int bubble = cw_site_of(&growing->records->sites, node).bubble;
    return bubble < 0 ? (cw_bubble){0} : growing->records->sites.bubbles.at[bubble];
}

/* Whether to draw another node instead. A bubble with many sites and few failures is explored well enough. */
static bool should_redraw(cw_growing_tree *growing, int node) {
    const cw_bubble bubble = bubble_of(growing, node);
    return cw_obstruction(bubble.tally) < OPEN_OBSTRUCTION &&
           cw_random_index(&growing->search->random, bubble.sites) >= ENOUGH_SITES;
}

/* Among obstacles, a step is likelier to be free if some joints stay as they are. */
static void hold_some_joints(cw_growing_tree *growing, int node, double *q) {
    cw_search *search = growing->search;
    const double *origin = cw_tree_state(growing->tree, node);
    const int moved = cw_random_index(&search->random, search->space->dimension);
    for (int i = 0; i < search->space->dimension; i++)
        if (i != moved && cw_random_between(&search->random, 0, 1) < HELD_JOINT_RATE)
            q[i] = origin[i];
    cw_normalise_rotations(search->space, q);
}

/* Samples a step as RRT does, but avoids explored bubbles. The more obstructed the node's bubble is, the shorter the
 * step may be, down to half the range, and the fewer joints it moves. */
static int sample_adaptive_step(cw_growing_tree *growing, double *q) {
    cw_random *random = &growing->search->random;
    int node;
    int draws = 0;
    do {
        cw_sample_uniform(growing->search->space, random, q);
        node = cw_tree_nearest(growing->tree, q);
    } while (++draws < MAX_DRAWS && should_redraw(growing, node));

    cw_attempt_counts tally = bubble_of(growing, node).tally;
    tally.attempts += PRIOR_SUCCESSES;
    tally.successes += PRIOR_SUCCESSES;
    const double obstruction = cw_obstruction(tally);
    if (cw_random_between(random, 0, 1) < HOLDING_STEP_RATE * obstruction)
        hold_some_joints(growing, node, q);
    cw_steer(growing->tree, node, growing->range * (1 - cw_random_between(random, 0, obstruction / 2)), q);
    cw_project_to_constraints(&growing->search->checker, q);
    return node;
}

cw_status cw_adaptive(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_growing_tree from_start, from_goal;
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &from_start));
    cw_keep_sites(&from_start);
    CW_TRY(cw_init_tree(search, CW_FROM_GOAL, goal, &from_goal));
    cw_keep_sites(&from_goal);
    return cw_grow_together(&from_start, &from_goal, sample_adaptive_step, path);
}
