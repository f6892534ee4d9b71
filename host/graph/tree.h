/* A tree of states, each joined to its parent by a straight segment. */
#ifndef CW_GRAPH_TREE_H
#define CW_GRAPH_TREE_H

#include "graph/nearest.h"
#include "graph/path.h"

typedef struct cw_tree {
    cw_nearest index;
    cw_doubles states; /* [parents.count][dimension] */
    cw_ints parents;   /* -1 for the root. */
} cw_tree;

/* Empties the tree, keeps its memory, and adds the root. With is_weighted, distances use the space's weights. */
cw_status cw_tree_reset(cw_tree *tree, cw_arena *arena, const cw_space *space, bool is_weighted, const double *root);

/* q must not lie in the tree's own memory, which may move. */
cw_status cw_tree_add(cw_tree *tree, int parent, const double *q);

static inline const double *cw_tree_state(const cw_tree *tree, int node) {
    return tree->states.at + (size_t)node * tree->index.space->dimension;
}

/* Returns the length of the straight segment from a to b, in the metric of the tree's index. */
static inline double cw_tree_distance(const cw_tree *tree, const double *a, const double *b) {
    if (tree->index.space->has_rotations)
        return cw_length_with_rotations(tree->index.space, tree->index.weights, a, b);
    double sum = 0;
    for (int i = 0; i < tree->index.space->dimension; i++) {
        const double gap = tree->index.weights[i] * (b[i] - a[i]);
        sum += gap * gap;
    }
    return sqrt(sum);
}

static inline int cw_tree_nearest(const cw_tree *tree, const double *q) {
    cw_neighbour nearest = {0};
    cw_nearest_find(&tree->index, q, 1, INFINITY, &nearest);
    return nearest.id;
}

/* Appends the path from the node up to the root. Wrapping joints are shifted by multiples of 2 pi to continue from the
 * path's last waypoint, if it has one. */
cw_status cw_tree_trace(const cw_tree *tree, int node, cw_path *path);

#endif
