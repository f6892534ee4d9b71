/* RRT-Connect (Kuffner and LaValle, ICRA 2000). */
#include "plan/tree/extension.h"
#include "plan/tree/tree_planners.h"
#include "validity/collision.h"

enum { STRAIGHT_TRIES = 4 };

/* The paper's trees take turns. It is faster to work on the one that is smaller and has had to try harder. */
static double ease(const cw_growing_tree *g) {
    return (double)g->tree->parents.count * g->tree->parents.count / g->attempts;
}

/* The paper's CONNECT. Its steps are dear and seldom used, so a tuned search mostly takes them only if a scout sees a
 * way. */
static cw_status connect(cw_growing_tree *g, const cw_growing_tree *other) {
    cw_search *s = g->search;
    const double *q_new = cw_tree_state(other->tree, cw_newest_node(other));
    const int q_near = cw_tree_nearest(g->tree, q_new);
    double q[CW_MAX_JOINTS];
    cw_nearest_image(s->space, cw_tree_state(g->tree, q_near), q_new, q);
    if (s->length_bound > 0 &&
        cw_length_to(g, q_near, q) + cw_length_to(other, cw_newest_node(other), q_new) > s->length_bound)
        return CW_OK;
    const bool scouts = g->other && s->options.check.upright_count == 0 && cw_random_between(&s->random, 0, 1) > 0.2;
    return scouts && !cw_edge_may_be_free(&s->checker, cw_tree_state(g->tree, q_near), q)
               ? CW_OK
               : cw_connect(g, q_near, q_new);
}

static cw_status grow(cw_growing_tree *from_start, cw_growing_tree *from_goal, cw_step_sampler *propose,
                      const cw_checker *plain) {
    cw_search *search = from_start->search;
    while (cw_should_continue(search)) {
        CW_TRY(cw_next_iterations(search, 1));
        search->checker.rules = cw_with_clearance_bias(plain, search->clearance_bias, search->iterations).rules;
        /* The easier tree still gets some turns, for the other may be unable to grow at all. */
        const bool goal_grows = (ease(from_goal) <= ease(from_start)) != (cw_random_index(&search->random, 200) == 0);
        cw_growing_tree *a = goal_grows ? from_goal : from_start;
        cw_growing_tree *b = goal_grows ? from_start : from_goal;
        cw_growth result;
        CW_TRY(cw_extend(a, propose, &result));
        if (result != CW_TRAPPED)
            CW_TRY(connect(b, a));
    }
    return CW_OK;
}

cw_status cw_grow_together(cw_growing_tree *from_start, cw_growing_tree *from_goal, cw_step_sampler *propose,
                           cw_path *path) {
    cw_search *search = from_start->search;
    for (int root = 0; root <= cw_newest_node(from_goal) && root < STRAIGHT_TRIES; root++) {
        CW_TRY(cw_try_straight(from_start, cw_tree_state(from_goal->tree, root)));
        if (search->has_joined)
            return cw_trace_path(from_start, NULL, path);
    }
    const cw_checker plain = search->checker;
    if (search->options.range == 0 && search->node_limit == 0) {
        from_start->other = from_goal;
        from_goal->other = from_start;
        if (search->options.check.upright_count == 0)
            from_start->range = from_goal->range = 0.7 * from_start->range;
        search->clearance_bias =
            cw_choose_clearance_bias(&plain, cw_tree_state(from_start->tree, 0), cw_tree_state(from_goal->tree, 0));
    }
    const cw_status status = grow(from_start, from_goal, propose, &plain);
    search->checker = plain;
    return status == CW_OK ? cw_trace_path(from_start, from_goal, path) : status;
}

cw_status cw_rrt_connect(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_growing_tree from_start, from_goal;
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &from_start));
    CW_TRY(cw_init_tree(search, CW_FROM_GOAL, goal, &from_goal));
    return cw_grow_together(&from_start, &from_goal, cw_step_toward_sample, path);
}
