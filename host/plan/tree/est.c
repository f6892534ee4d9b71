/* Expansive Space Trees (Hsu, Latombe and Motwani, 1997): expand from where the tree is sparse. The paper counts each
 * node's neighbours. We save those searches by grouping the nodes into bubbles, which are spheres in joint space with a
 * radius of one range, and take a node's density to be the count in its bubble. */
#include "plan/tree/growth.h"
#include "plan/tree/tree_planners.h"

enum { DIRECTIONS = 3 }; /* Sampled for each step. More favour sparse space more, but each costs a search. */

/* Assigns each new node to a bubble, and links it into the circular list of that bubble's nodes. */
static cw_status update_densities(cw_growing_tree *growing) {
    cw_tree_records *records = growing->records;
    for (int node = records->next_in_bubble.count; node <= cw_newest_node(growing); node++) {
        CW_TRY(cw_open_site(&records->sites, growing->tree->states.at, node, growing->tree->parents.at[node]));
        CW_PUSH(growing->search->arena, records->next_in_bubble, node);
        const int bubble = records->sites.nodes.at[node].bubble;
        if (bubble == records->last_selected.count)
            CW_PUSH(growing->search->arena, records->last_selected, node);
        int *next = records->next_in_bubble.at;
        next[node] = next[records->last_selected.at[bubble]];
        next[records->last_selected.at[bubble]] = node;
    }
    return CW_OK;
}

/* Picks a node with a probability of 1 / density, as the paper does: a random bubble, and then its next node. */
static int select_node(cw_growing_tree *growing) {
    int *last = &growing->records->last_selected
                     .at[cw_random_index(&growing->search->random, growing->records->last_selected.count)];
    *last = growing->records->next_in_bubble.at[*last];
    return *last;
}

/* Samples a few steps from the node, and sets x_new to the end that has the lowest density. */
static void select_step(cw_growing_tree *growing, int node, double *x_new) {
    const cw_sites *sites = &growing->records->sites;
    int least_density = INT32_MAX;
    for (int k = 0; k < DIRECTIONS; k++) {
        double q[CW_MAX_JOINTS];
        cw_sample_step(growing, node, q);
        const int bubble = cw_find_bubble(sites, growing->tree->states.at, q);
        const int density = bubble < 0 ? 0 : sites->bubbles.at[bubble].sites;
        if (density < least_density) {
            least_density = density;
            cw_copy_state(growing->search->space, x_new, q);
        }
    }
}

cw_status cw_est(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_growing_tree growing;
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &growing));
    CW_TRY(cw_try_straight(&growing, goal));
    cw_sites_reset(&growing.records->sites, search->arena, search->space, growing.range);
    growing.records->next_in_bubble.count = growing.records->last_selected.count = 0;
    while (cw_should_continue(search)) {
        CW_TRY(cw_next_iterations(search, 1));
        CW_TRY(update_densities(&growing));
        const int x = select_node(&growing);
        double x_new[CW_MAX_JOINTS];
        select_step(&growing, x, x_new);
        cw_growth result;
        CW_TRY(cw_advance(&growing, x, x_new, &result));
        CW_TRY(cw_seek_goal(&growing, goal, result));
    }
    return cw_trace_path(&growing, NULL, path);
}
