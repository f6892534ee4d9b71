/* RRT (LaValle and Kuffner, 2000), which Morales, Pearce and Amato call RRT-Expand. */
#include "plan/tree/growth.h"
#include "plan/tree/tree_planners.h"

cw_status cw_rrt(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_growing_tree g;
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &g));
    CW_TRY(cw_try_straight(&g, goal));
    while (cw_should_continue(search)) {
        CW_TRY(cw_next_iterations(search, 1));
        double x_new[CW_MAX_JOINTS];
        const int x_near = cw_step_toward_sample(&g, x_new);
        cw_growth result;
        CW_TRY(cw_advance(&g, x_near, x_new, &result));
        CW_TRY(cw_seek_goal(&g, goal, result));
    }
    return cw_trace_path(&g, NULL, path);
}
