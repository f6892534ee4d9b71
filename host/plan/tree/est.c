/* Expansive Space Trees (Hsu, Latombe and Motwani, 1997): expand from where the tree is sparse, and keep a new node
 * only where it is sparse too. With six or more joints a tree is sparse nearly everywhere. So we choose where to expand
 * by the cells of a projection into the world, as KPIECE does (Sucan and Kavraki, 2008). */
#include "graph/heap.h"
#include "plan/tree/goal_bias.h"
#include "plan/tree/projection.h"
#include "plan/tree/tree_planners.h"

enum { MAX_NEIGHBOURS = 4 }; /* Counting more keeps the tree sparser, but a full space then accepts almost no node. */

/* A fraction of the tree's longest step. Smaller cells single out a passage better, but there are more to try. */
#define CELL_SIZE 0.5

typedef struct cell {
    cw_ints nodes;
    int selections;
} cell;

typedef struct est_search {
    cw_growing_tree growing;
    cw_arena arena;
    cw_projection projection;
    cell *cells;        /* [vertices of the projection's lattice] */
    cw_heap queue;      /* The cells that hold nodes, by how often they were selected. */
    cw_ints selections; /* [nodes] */
} est_search;

static cw_status sort_new_nodes(est_search *est) {
    for (int node = est->selections.count; node <= cw_newest_node(&est->growing); node++) {
        const int index = cw_cell_of(&est->projection, cw_tree_state(est->growing.tree, node));
        if (est->cells[index].nodes.count == 0)
            CW_TRY(cw_heap_push(&est->arena, &est->queue, 0, index));
        CW_PUSH(&est->arena, est->cells[index].nodes, node);
        CW_PUSH(&est->arena, est->selections, 0);
    }
    return CW_OK;
}

/* Takes the least tried cell, and the less tried of two random nodes in it. A cell that was just reached gets all the
 * attempts until it has had as many as the others, which carries the tree along a passage. */
static cw_status select_node(est_search *est, int *node) {
    cw_random *random = &est->growing.search->random;
    const int index = cw_heap_pop(&est->queue);
    cell *chosen = &est->cells[index];
    const int first = chosen->nodes.at[cw_random_index(random, chosen->nodes.count)];
    const int second = chosen->nodes.at[cw_random_index(random, chosen->nodes.count)];
    *node = est->selections.at[second] < est->selections.at[first] ? second : first;
    est->selections.at[*node]++;
    chosen->selections++;
    return cw_heap_push(&est->arena, &est->queue, chosen->selections, index);
}

/* Hsu et al. keep a state with a probability of 1 / w, where w counts the nodes near it. We square w, which crosses a
 * maze with half the nodes, and always keep the first state of a cell. */
static bool passes_density_test(est_search *est, const double *y) {
    if (est->cells[cw_cell_of(&est->projection, y)].nodes.count == 0)
        return true;
    cw_neighbour near[MAX_NEIGHBOURS];
    const int w = 1 + cw_nearest_find(&est->growing.tree->index, y, MAX_NEIGHBOURS, est->growing.range, near);
    return cw_random_index(&est->growing.search->random, w * w) == 0;
}

/* Tries a random step from x. Its density is tested first, since that costs less than a check. A blocked step keeps its
 * free part, if the end of that passes the test too. */
static cw_status expand(est_search *est, int x, cw_growth *result) {
    cw_growing_tree *growing = &est->growing;
    double y[CW_MAX_JOINTS];
    *result = CW_TRAPPED;
    cw_sample_step(growing, x, y);
    if (!passes_density_test(est, y))
        return CW_OK;
    /* The step is cut into CW_STEP_PARTS equal parts. This counts those that are free, from x on. */
    const int free_parts = cw_count_free_parts(growing, x, y);
    cw_interpolate(growing->search->space, cw_tree_state(growing->tree, x), y, (double)free_parts / CW_STEP_PARTS, y);
    if (free_parts == CW_STEP_PARTS || (free_parts > 0 && passes_density_test(est, y)))
        *result = CW_ADVANCED;
    return cw_end_attempt(growing, x, *result == CW_ADVANCED ? y : NULL);
}

static cw_status grow(est_search *est, const double *start, const double *goal) {
    cw_search *search = est->growing.search;
    est->projection = cw_make_projection(search->checker.scene, start, CELL_SIZE * est->growing.range);
    CW_ALLOCATE(&est->arena, est->cells, cw_vertex_count(&est->projection.lattice));
    while (cw_should_continue(search)) {
        CW_TRY(cw_next_iterations(search, 1));
        CW_TRY(sort_new_nodes(est));
        int x;
        CW_TRY(select_node(est, &x));
        cw_growth result;
        CW_TRY(expand(est, x, &result));
        CW_TRY(cw_seek_goal(&est->growing, goal, result));
    }
    return CW_OK;
}

cw_status cw_est(cw_search *search, const double *start, const double *goal, cw_path *path) {
    est_search est = {0};
    CW_TRY(cw_init_tree(search, CW_FROM_START, start, &est.growing));
    CW_TRY(cw_try_straight(&est.growing, goal));
    const cw_status status = cw_should_continue(search) ? grow(&est, start, goal) : CW_OK;
    cw_arena_free(&est.arena);
    return status == CW_OK ? cw_trace_path(&est.growing, NULL, path) : status;
}
