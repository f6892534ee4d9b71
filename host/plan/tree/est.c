/* Expansive Space Trees (Hsu, Latombe and Motwani, 1997). A node's density is the count of nodes in its bubble. */
#include "plan/tree/growth.h"
#include "plan/tree/tree_planners.h"

enum { DIRECTIONS = 3 };

/* Puts each new node in a bubble, and in the ring of that bubble's nodes. */
static cw_status join_bubbles(cw_growing_tree *g) {
    cw_tree_records *notes = g->notes;
    for (int node = notes->next_in_bubble.count; node <= cw_newest_node(g); node++) {
        CW_TRY(cw_open_site(&notes->sites, g->tree->states.at, node, g->tree->parents.at[node]));
        CW_PUSH(g->search->arena, notes->next_in_bubble, node);
        const int bubble = notes->sites.nodes.at[node].bubble;
        if (bubble == notes->last_selected.count)
            CW_PUSH(g->search->arena, notes->last_selected, node);
        int *next = notes->next_in_bubble.at;
        next[node] = next[notes->last_selected.at[bubble]];
        next[notes->last_selected.at[bubble]] = node;
    }
    return CW_OK;
}

/* Any bubble, and then its nodes in turn: so a node's chance is in inverse proportion to its density. */
static int select_node(cw_growing_tree *g) {
    int *last = &g->notes->last_selected.at[cw_random_index(&g->search->random, g->notes->last_selected.count)];
    return *last = g->notes->next_in_bubble.at[*last];
}

/* Of a few steps, the one that ends where the density is least. */
static void select_step(cw_growing_tree *g, int node, double *x_new) {
    const cw_sites *sites = &g->notes->sites;
    for (int k = 0, least = INT32_MAX; k < DIRECTIONS; k++) {
        double q[CW_MAX_JOINTS];
        cw_sample_step(g, node, q);
        const int bubble = cw_find_bubble(sites, g->tree->states.at, q);
        const int density = bubble < 0 ? 0 : sites->bubbles.at[bubble].sites;
        if (density < least) {
            least = density;
            cw_copy_state(g->search->space, x_new, q);
        }
    }
}

cw_status cw_est(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_growing_tree g;
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &g));
    CW_TRY(cw_try_straight(&g, goal));
    cw_sites_reset(&g.notes->sites, search->arena, search->space, g.range);
    g.notes->next_in_bubble.count = g.notes->last_selected.count = 0;
    while (cw_should_continue(search)) {
        CW_TRY(cw_next_iterations(search, 1));
        CW_TRY(join_bubbles(&g));
        const int x_g = select_node(&g);
        double x_new[CW_MAX_JOINTS];
        select_step(&g, x_g, x_new);
        cw_growth result;
        CW_TRY(cw_advance(&g, x_g, x_new, &result));
        CW_TRY(cw_seek_goal(&g, goal, result));
    }
    return cw_trace_path(&g, NULL, path);
}
