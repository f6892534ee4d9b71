/* RRT-Connect (Kuffner and LaValle, ICRA 2000). */
#include "plan/extension.h"

enum { STRAIGHT_TRIES = 4 };

/* The paper's trees take turns. It is faster to work on the one that is smaller and has had to try harder. */
static double ease(const cw_grower *g) { return (double)g->tree->parents.count * g->tree->parents.count / g->attempts; }

cw_status cw_grow_together(cw_grower *from_start, cw_grower *from_goal, cw_proposer *propose, cw_path *path) {
    cw_search *search = from_start->search;
    for (int root = 0; root <= cw_newest(from_goal) && root < STRAIGHT_TRIES; root++) {
        CW_TRY(cw_try_straight(from_start, cw_tree_state(from_goal->tree, root)));
        if (search->has_joined) return cw_trace_path(from_start, NULL, path);
    }
    while (cw_goes_on(search)) {
        CW_TRY(cw_next_iterations(search, 1));
        /* The easier tree still gets some turns, for the other may be unable to grow at all. */
        const bool goal_grows = (ease(from_goal) <= ease(from_start)) != (cw_random_index(&search->random, 200) == 0);
        cw_grower *a = goal_grows ? from_goal : from_start, *b = goal_grows ? from_start : from_goal;
        cw_growth result;
        CW_TRY(cw_extend(a, propose, &result));
        const double *q_new = cw_tree_state(a->tree, cw_newest(a));
        if (result != CW_TRAPPED) CW_TRY(cw_connect(b, cw_tree_nearest(b->tree, q_new), q_new));
    }
    return cw_trace_path(from_start, from_goal, path);
}

cw_status cw_rrt_connect(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_grower from_start, from_goal;
    CW_TRY(cw_plant(search, CW_FROM_START, start, &from_start));
    CW_TRY(cw_plant(search, CW_FROM_GOAL, goal, &from_goal));
    return cw_grow_together(&from_start, &from_goal, cw_step_toward_sample, path);
}
