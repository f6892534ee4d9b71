/* The k-d tree of host/graph/nearest.c, as both the host and a device read it. */
#ifndef CW_KERNELS_INDEX_H
#define CW_KERNELS_INDEX_H

enum { CW_LEAF_SLOTS = 64 }; /* Points per leaf. Larger leaves mean fewer boxes to test but longer scans. */

typedef struct cw_kd_cell {
    int children; /* The first of two, whose index is odd; or 0 for a leaf. */
    int parent;
    int axis;
    float split;
    int leaf, count; /* For a leaf: its index in the tree's arrays of points and ids, and how many slots are filled. */
} cw_kd_cell;

typedef struct cw_neighbour {
    int id;
    float distance2; /* The squared distance, in the index's metric. */
} cw_neighbour;

/* The arguments of a launch that finds the k nearest neighbours of many points. */
typedef struct cw_neighbours_row {
    int dimension, width; /* The width is the dimension, rounded up to a multiple of 8. */
    int wraps, k;         /* `wraps` is 1 if any axis wraps around, as a continuous joint does. */
    float bound2;         /* No neighbour is as far as this. */
    float box_scale;      /* Multiplies the squared distance to a box. Above 1 the search is approximate. */
} cw_neighbours_row;

/* As the id of a point's first neighbour: the tree is too deep for the kernel, so the host must search. */
enum { CW_TOO_DEEP = -2 };

#endif
