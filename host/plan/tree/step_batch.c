/* Screens a batch of steps by their ends, one to a SIMD lane, and prefers the ends that have clearance. */
#include "plan/tree/step_batch.h"
#include "validity/collision.h"

/* Early in a search, this share of the batches rejects the ends that are near an obstacle. Edges to such ends are slow
 * to prove, but a narrow passage needs them. */
#define CLEARANCE_BIAS_RATE 0.4
enum { CLEARANCE_BIAS_ITERATIONS = 300 };

uint32_t cw_screen_steps(cw_growing_tree *growing, const double *ends, int *order) {
    cw_search *search = growing->search;
    uint32_t near_obstacle;
    const uint32_t blocked = cw_coarse_check_states(&search->checker, ends, CW_BATCH_STEPS, &near_obstacle);
    if (!growing->uses_heuristics)
        near_obstacle = 0;
    int count = 0;
    for (int k = 0; k < CW_BATCH_STEPS; k++)
        if (!(near_obstacle >> k & 1))
            order[count++] = k;
    for (int k = 0; k < CW_BATCH_STEPS; k++)
        if (near_obstacle >> k & 1)
            order[count++] = k;
    const bool needs_clearance = near_obstacle && search->iterations < CLEARANCE_BIAS_ITERATIONS &&
                                 cw_random_between(&search->random, 0, 1) < CLEARANCE_BIAS_RATE;
    return needs_clearance ? blocked | near_obstacle : blocked;
}

int cw_pick_novel_step(cw_growing_tree *growing, int node, const double *ends, double spacing,
                       double spacing_per_length) {
    cw_tree *tree = growing->tree;
    int order[CW_BATCH_STEPS];
    const uint32_t rejected = cw_screen_steps(growing, ends, order);
    for (int i = 0; i < CW_BATCH_STEPS; i++) {
        if (rejected >> order[i] & 1)
            continue;
        const double *q = ends + (size_t)order[i] * growing->search->space->dimension;
        const double radius = spacing + spacing_per_length * cw_tree_distance(tree, cw_tree_state(tree, node), q);
        cw_neighbour neighbour;
        if (!cw_nearest_find(&tree->index, q, 1, radius, &neighbour) && cw_step_is_valid(growing, node, q))
            return order[i];
    }
    return -1;
}
