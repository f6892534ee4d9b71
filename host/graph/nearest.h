/* Nearest neighbours in a space with wrap-around: a k-d tree with tight boxes, whose leaves are scanned with SIMD
 * instructions. */
#ifndef CW_GRAPH_NEAREST_H
#define CW_GRAPH_NEAREST_H

#include "index.h"
#include "model/space.h"

typedef struct cw_nearest {
    cw_arena *arena;
    const cw_space *space;
    int width;  /* The dimension, rounded up to a multiple of 8 lanes. */
    bool wraps; /* Whether any axis wraps around. */
    int count;  /* The number of points. */
    /* Each coordinate is multiplied by its weight. A weighted index uses the space's weights. Otherwise they are 1, or
     * 2 for a quaternion, since the distance between two unit quaternions is about half the angle between their
     * rotations. */
    double weights[CW_MAX_JOINTS];
    float periods[CW_MAX_JOINTS]; /* The length after which each weighted axis wraps around. */
    CW_LIST(cw_kd_cell) cells;
    cw_floats boxes;  /* [cells.count][2][width] */
    cw_floats points; /* [leaf][dimension][slot] */
    cw_ints ids;      /* [leaf][slot] */
} cw_nearest;

/* The largest squared search radius. It is less than the distance to an empty slot, so that none is ever found. */
#define CW_MAX_RADIUS2 1e28

/* Empties the index and keeps its memory. It must be all zero before the first call, and always use the same arena. */
void cw_nearest_reset(cw_nearest *index, cw_arena *arena, const cw_space *space, bool is_weighted);

/* Ids count from 0 in the order of adding. */
cw_status cw_nearest_add(cw_nearest *index, const double *q);

/* Converts a state to the index's coordinates. point: [width]. */
void cw_nearest_point(const cw_nearest *index, const double *q, float *point);

/* An approximate cw_nearest_find. It skips a cell of the tree if box_scale times the squared distance to the cell's box
 * is at least the squared distance to the k-th neighbour found so far. In many dimensions, a box_scale above 1 saves
 * most of the search. */
int cw_nearest_find_roughly(const cw_nearest *index, const double *q, int k, double radius, float box_scale,
                            cw_neighbour *found);

/* Fills found, nearest first, and returns how many there are: k, unless fewer lie within the radius. */
static inline int cw_nearest_find(const cw_nearest *index, const double *q, int k, double radius, cw_neighbour *found) {
    return cw_nearest_find_roughly(index, q, k, radius, 1, found);
}

#endif
