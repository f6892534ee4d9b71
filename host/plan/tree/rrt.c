/* RRT (LaValle and Kuffner, 2000), which Morales, Pearce and Amato call RRT-Expand. We try the straight edge first, and
 * a blocked step still adds its free part. */
#include "plan/tree/goal_bias.h"
#include "plan/tree/tree_planners.h"

cw_status cw_rrt(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_growing_tree growing;
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &growing));
    CW_TRY(cw_try_straight(&growing, goal));
    while (cw_should_continue(search)) {
        CW_TRY(cw_next_iterations(search, 1));
        double x_new[CW_MAX_JOINTS];
        /* RANDOM_STATE, NEAREST_NEIGHBOR and NEW_STATE from the paper. */
        const int x_near = cw_step_toward_sample(&growing, x_new);
        cw_growth result;
        /* The paper's add_vertex and add_edge. */
        CW_TRY(cw_advance(&growing, x_near, x_new, &result));
        CW_TRY(cw_seek_goal(&growing, goal, result));
    }
    return cw_trace_path(&growing, NULL, path);
}
