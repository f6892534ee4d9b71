/* The goal bias of the single trees. A goal in a shelf is seen from very few states, and the straight edge to it is
 * blocked from nearly all others. So the tree slides toward it, along the obstacles that are in the way. A slide adds a
 * chain of nodes until it comes no nearer to its target. CW_TRAPPED means that no node was added, and `has_joined` that
 * the tree has reached the goal. */
#include "plan/tree/goal_bias.h"
#include "plan/tree/sliding.h"
#include "validity/collision.h"

/* The tree heads for the goal once in this many iterations. A lower number would explore less. */
enum { GOAL_BIAS_ODDS = 4 };

/* A search for cw_explore should show the planner's own behaviour, so it has no goal bias. */
static bool has_goal_bias(const cw_search *search) { return !search->has_joined && !cw_is_exploring(search); }

static cw_status connect_if_in_sight(cw_growing_tree *growing, int node, const double *goal) {
    const double *q = cw_tree_state(growing->tree, node);
    double unwrapped[CW_MAX_JOINTS];
    cw_nearest_image(growing->search->space, q, goal, unwrapped);
    return cw_edge_may_be_free(&growing->search->checker, q, unwrapped) ? cw_connect(growing, node, goal) : CW_OK;
}

cw_status cw_head_for_goal(cw_growing_tree *growing, int node, const double *goal) {
    if (!has_goal_bias(growing->search))
        return CW_OK;
    cw_growth result;
    CW_TRY(cw_slide(growing, node, goal, &result));
    return connect_if_in_sight(growing, result == CW_TRAPPED ? node : cw_newest_node(growing), goal);
}

/* The node that is nearest to the goal is often on the wrong side of a wall. So the tree first slides toward a state
 * between the goal and a uniform sample, and approaches the goal from there. */
static cw_status approach_from_random_side(cw_growing_tree *growing, const double *goal, cw_growth last) {
    cw_search *search = growing->search;
    double q[CW_MAX_JOINTS];
    cw_sample_uniform(search->space, &search->random, q);
    cw_unwrap(search->space, goal, q);
    cw_interpolate(search->space, goal, q, cw_random_between(&search->random, 0, 1), q);
    cw_growth result;
    CW_TRY(cw_slide(growing, cw_tree_nearest(growing->tree, q), q, &result));
    const bool has_new_node = result != CW_TRAPPED || last != CW_TRAPPED;
    return has_new_node ? cw_head_for_goal(growing, cw_newest_node(growing), goal) : CW_OK;
}

cw_status cw_connect_if_near(cw_growing_tree *growing, int node, const double *goal) {
    double q[CW_MAX_JOINTS];
    cw_copy_state(growing->search->space, q, goal);
    const bool is_near = cw_steer(growing->tree, node, growing->range, q);
    return is_near && !growing->search->has_joined ? cw_connect(growing, node, goal) : CW_OK;
}

/* `last` is the outcome of the planner's latest step. */
cw_status cw_seek_goal(cw_growing_tree *growing, const double *goal, cw_growth last) {
    cw_search *search = growing->search;
    if (!goal)
        return CW_OK;
    if (last != CW_TRAPPED)
        CW_TRY(cw_connect_if_near(growing, cw_newest_node(growing), goal));
    if (!has_goal_bias(search) || cw_random_index(&search->random, GOAL_BIAS_ODDS) != 0)
        return CW_OK;
    return approach_from_random_side(growing, goal, last);
}
