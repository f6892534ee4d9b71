/* The search tree that the tree planners grow, with its nearest-neighbour index. */
#include "graph/tree.h"

cw_status cw_tree_reset(cw_tree *tree, cw_arena *arena, const cw_space *space, bool is_weighted, const double *root) {
    cw_nearest_reset(&tree->index, arena, space, is_weighted);
    tree->parents.count = 0;
    return cw_tree_add(tree, -1, root);
}

cw_status cw_tree_add(cw_tree *tree, int parent, const double *q) {
    const size_t dimension = (size_t)tree->index.space->dimension;
    CW_RESERVE(tree->index.arena, tree->states, (tree->parents.count + 1) * dimension);
    cw_copy_state(tree->index.space, tree->states.at + tree->parents.count * dimension, q);
    CW_PUSH(tree->index.arena, tree->parents, parent);
    return cw_nearest_add(&tree->index, q);
}

cw_status cw_tree_trace(const cw_tree *tree, int node, cw_path *path) {
    const cw_space *space = path->space;
    double shift[CW_MAX_JOINTS], q[CW_MAX_JOINTS];
    cw_copy_state(space, shift, cw_tree_state(tree, node));
    if (path->count > 0)
        cw_unwrap(space, cw_waypoint(path, path->count - 1), shift);
    for (int i = 0; i < space->dimension; i++)
        shift[i] = space->axes[i].wraps ? shift[i] - cw_tree_state(tree, node)[i] : 0;
    /* The trees meet in one state, which the path has already. */
    for (node = path->count > 0 ? tree->parents.at[node] : node; node >= 0; node = tree->parents.at[node]) {
        for (int i = 0; i < space->dimension; i++)
            q[i] = cw_tree_state(tree, node)[i] + shift[i];
        CW_TRY(cw_path_splice(path, path->count, path->count, q, 1));
    }
    return CW_OK;
}
