/* The loop of RRT-Connect (Kuffner and LaValle, ICRA 2000) for a search on a device, with some changes. It extends the
 * tree that is harder to grow, instead of alternating. It usually gives CONNECT a coarse check first. And a trapped
 * tree has two fallbacks: retraction, which moves an end effector along a straight line in the workspace, and direction
 * search, which finds a short free edge and then ever longer ones in nearly the same direction.
 *
 * The search is a state machine. Each step is a function that returns the next step. A step may first ask for a job,
 * such as a collision check, which the whole work-group does.
 *
 * A coarse check tests a few states against the world with spheres only, so it is quick but misses some collisions. */
#ifndef CW_KERNELS_RRT_CONNECT_H
#define CW_KERNELS_RRT_CONNECT_H

#include "retraction.h"

/* Failed extensions in a row before each fallback. Fewer leave a narrow place sooner, but waste time in the open. */
#define FAILURES_BEFORE_RETRACTION 1
#define FAILURES_BEFORE_DIRECTION_SEARCH 6

/* How often the tree that is easier to grow is chosen, since the harder one may be unable to grow. */
#define REVERSED_CHOICE_RATE 0.005F

/* The share of CONNECTs that skip the coarse check. Above 0, so that a tree still advances along some blocked edges. */
#define UNSCREENED_CONNECT_RATE 0.2F

/* An attempt (one whole search) also gives up once a lower-numbered one has succeeded, since its path would not be
 * used, or once the host has stopped its query. */
INLINE bool may_iterate(CW_LOCAL planner *p) {
    const int attempt = p->s.result.attempt;
    const int limit = min(CW_FIRST_ITERATIONS << attempt / CW_ATTEMPTS_PER_DOUBLING, p->query->max_iterations);
    return p->s.result.iterations < limit && !is_tree_full(p) && atomic_add(p->first_success, 0) > attempt;
}

/* Replaces the paper's SWAP. The search ends sooner if it works on the tree that is small and often trapped. */
INLINE int choose_tree(CW_LOCAL planner *p) {
    const tree a = p->s.trees[START_TREE];
    const tree b = p->s.trees[GOAL_TREE];
    const bool is_goal_harder = (long)(b.nodes * b.nodes) * a.attempts <= (long)(a.nodes * a.nodes) * b.attempts;
    return is_goal_harder != chance(p, REVERSED_CHOICE_RATE) ? GOAL_TREE : START_TREE;
}

INLINE int begin_iteration(CW_LOCAL planner *p) {
    p->s.growing = choose_tree(p);
    if (!may_iterate(p))
        return REPORT;
    p->s.result.iterations++;
    fade_clearance_bias(p); /* The bias rejects edges that pass close to an obstacle. */
    const int failures = p->s.trees[p->s.growing].failed_extensions;
    if (failures == FAILURES_BEFORE_RETRACTION && p->query->end_effector_count > 0)
        return after_job(p, PICK_NODE, BEGIN_RETRACTION);
    if (failures == FAILURES_BEFORE_DIRECTION_SEARCH)
        return after_job(p, PICK_NODE, BEGIN_DIRECTION_SEARCH);
    return after_picking_step(p, SCREEN_SAMPLES, AFTER_EXTEND);
}

/* If the tree has advanced, its newest node becomes the target of the other tree. */
INLINE int end_extension(CW_LOCAL planner *p) {
    CW_LOCAL tree *extended = &p->s.trees[p->s.growing];
    const bool starts_over = p->s.has_advanced || extended->failed_extensions == FAILURES_BEFORE_DIRECTION_SEARCH;
    extended->failed_extensions = starts_over ? 0 : extended->failed_extensions + 1;
    extended->attempts++;
    if (!p->s.has_advanced)
        return BEGIN_ITERATION;
    copy_state(p, target_state(p), node_state(p, p->s.growing, newest_node(p, p->s.growing)));
    p->s.growing = 1 - p->s.growing;
    return after_job(p, FIND_NEAREST, BEGIN_CONNECT);
}

/* CONNECT from the paper. Most attempts fail, so we usually run one coarse check of the whole edge first. */
INLINE int begin_connect(CW_LOCAL planner *p) {
    p->s.node = p->s.nearest[0];
    set_nearest_image(p, origin_state(p), target_state(p), target_state(p));
    if (chance(p, UNSCREENED_CONNECT_RATE))
        return CONNECT_STEP;
    return after_checking_edge(p, origin_state(p), target_state(p), CW_COARSE_CHECK, AFTER_CONNECT_SCREEN);
}

INLINE int after_connect_screen(CW_LOCAL planner *p) { return was_free(p) ? CONNECT_STEP : BEGIN_ITERATION; }

INLINE int connect_step(CW_LOCAL planner *p) {
    if (is_tree_full(p) || p->s.result.iterations > p->query->max_iterations)
        return REPORT;
    copy_state(p, end_state(p, 0), target_state(p));
    p->s.reaches = steer(p, origin_state(p), end_state(p, 0));
    return after_checking_edge(p, origin_state(p), end_state(p, 0), CW_COARSE_THEN_FULL_CHECK, AFTER_CONNECT_STEP);
}

INLINE int depth_of_newest(CW_LOCAL const planner *p, int which) {
    int depth = 0;
    NOT_UNROLLED
    for (int node = newest_node(p, which); node > 0; node = parents_of(p, which)[node])
        depth++;
    return depth;
}

/* Sets the path to run through the newest node of each tree, where they met. Returns the step that goes on. */
INLINE int trace_path(CW_LOCAL planner *p) {
    const int meeting = depth_of_newest(p, START_TREE);
    const int count = meeting + 1 + depth_of_newest(p, GOAL_TREE);
    if (count > CW_PATH_WAYPOINTS)
        return REPORT;
    int node = newest_node(p, START_TREE);
    NOT_UNROLLED
    for (int index = meeting; index >= 0; index--) {
        copy_state(p, waypoint(p, index), node_state(p, START_TREE, node));
        node = parents_of(p, START_TREE)[node];
    }
    node = newest_node(p, GOAL_TREE);
    const state met = node_state(p, GOAL_TREE, node);
    NOT_UNROLLED
    for (int index = meeting + 1; index < count; index++) {
        node = parents_of(p, GOAL_TREE)[node];
        FOR_AXES(p, i)
            waypoint(p, index)[i] =
                node_state(p, GOAL_TREE, node)[i] - unwrapping_offset(p, i, waypoint(p, meeting)[i], met[i]);
    }
    p->s.result.waypoints = count;
    p->s.result.search_states = p->s.result.states;
    atomic_min(p->first_success, p->s.result.attempt);
    p->s.is_last_pruning = false;
    return p->query->simplifies ? BEGIN_PRUNING : REPORT;
}

INLINE int after_connect_step(CW_LOCAL planner *p) {
    if (!was_free(p))
        return BEGIN_ITERATION;
    add_node(p, p->s.node, end_state(p, 0));
    if (p->s.reaches)
        return trace_path(p);
    p->s.node = newest_node(p, p->s.growing);
    p->s.result.iterations++;
    return CONNECT_STEP;
}

#endif
