/* RRT-Connect (Kuffner and LaValle, ICRA 2000). */
#include "plan/growth.h"

static int newest(const cw_grower *g) { return g->tree->parents.count - 1; }

static cw_status connect_tree(cw_grower *g, const double *q, cw_growth *result) {
    CW_TRY(cw_step_toward(g, cw_tree_nearest(g->tree, q), q, g->range, result));
    while (*result == CW_ADVANCED) {
        CW_TRY(cw_next_iterations(g->search, 1));
        CW_TRY(cw_step_toward(g, newest(g), q, g->range, result));
    }
    return CW_OK;
}

/* The paper's trees take turns. It is faster to work on the one that is smaller and has had to try harder. */
static double ease(const cw_grower *g) { return (double)g->tree->parents.count * g->tree->parents.count / g->attempts; }

cw_status cw_rrt_connect(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_grower from_start, from_goal;
    CW_TRY(cw_plant(search, &search->memory->trees[0], start, &from_start));
    CW_TRY(cw_plant(search, &search->memory->trees[1], goal, &from_goal));
    cw_growth result;
    CW_TRY(cw_step_toward(&from_start, 0, goal, INFINITY, &result));
    while (result != CW_REACHED) {
        CW_TRY(cw_next_iterations(search, 1));
        /* The easier tree still gets some turns, for the other may be unable to grow at all. */
        const bool goal_grows = (ease(&from_goal) <= ease(&from_start)) != (cw_random_index(&search->random, 200) == 0);
        cw_grower *a = goal_grows ? &from_goal : &from_start, *b = goal_grows ? &from_start : &from_goal;
        CW_TRY(cw_extend_at_random(a, &result));
        if (result != CW_TRAPPED) CW_TRY(connect_tree(b, cw_tree_state(a->tree, newest(a)), &result));
    }
    CW_TRY(cw_tree_trace(from_start.tree, newest(&from_start), path));
    cw_path_reverse(path);
    return cw_tree_trace(from_goal.tree, newest(&from_goal), path);
}
