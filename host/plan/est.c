/* Expansive Space Trees (Hsu, Latombe and Motwani, 1997). */
#include "plan/growth.h"

/* A new node adds to the crowds of only its nearest neighbours, so that its cost stays level as the tree fills. */
enum { MOST_NEIGHBOURS = 16, DIRECTIONS = 2 };

/* Gives each new node its crowd: itself, and the others within one range. */
static cw_status count_crowds(cw_grower *g) {
    cw_ints *crowds = &g->notes->crowds;
    while (crowds->count <= cw_newest(g)) {
        cw_neighbour near[MOST_NEIGHBOURS];
        const int node = crowds->count;
        const int count =
            cw_nearest_find(&g->tree->index, cw_tree_state(g->tree, node), MOST_NEIGHBOURS, 1.001 * g->range, near);
        CW_PUSH(g->search->arena, *crowds, count > 0 ? count : 1);
        for (int i = 0; i < count; i++)
            if (near[i].id < node) crowds->at[near[i].id]++;
    }
    return CW_OK;
}

/* With a chance in inverse proportion to its crowd. */
static int select_node(cw_grower *g) {
    for (;;) {
        const int node = cw_random_index(&g->search->random, g->notes->crowds.count);
        if (cw_random_index(&g->search->random, g->notes->crowds.at[node]) == 0) return node;
    }
}

/* Of a few steps, the one that ends furthest from the tree. */
static void select_step(cw_grower *g, int node, double *x_new) {
    float most2 = -1;
    for (int k = 0; k < DIRECTIONS; k++) {
        double q[CW_MAX_JOINTS];
        cw_sample_step(g, node, q);
        cw_neighbour nearest = {0};
        cw_nearest_find(&g->tree->index, q, 1, 2 * g->range, &nearest);
        if (nearest.distance2 > most2) most2 = nearest.distance2, cw_copy_state(g->search->space, x_new, q);
    }
}

cw_status cw_est(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_grower g;
    CW_TRY(cw_plant(search, CW_FROM_START, start, &g));
    CW_TRY(cw_try_straight(&g, goal));
    g.notes->crowds.count = 0;
    while (cw_goes_on(search)) {
        CW_TRY(cw_next_iterations(search, 1));
        CW_TRY(count_crowds(&g));
        const int x_g = select_node(&g);
        double x_new[CW_MAX_JOINTS];
        select_step(&g, x_g, x_new);
        cw_growth result;
        CW_TRY(cw_advance(&g, x_g, x_new, &result));
        CW_TRY(cw_seek_goal(&g, goal, result));
    }
    return cw_trace_path(&g, NULL, path);
}
