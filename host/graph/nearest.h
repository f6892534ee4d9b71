/* Nearest neighbours in a space with wrap-around: a k-d tree with tight boxes, whose leaves are scanned as vectors. */
#ifndef CW_GRAPH_NEAREST_H
#define CW_GRAPH_NEAREST_H

#include "index.h"
#include "model/space.h"

typedef struct cw_nearest {
    cw_arena *arena;
    const cw_space *space;
    int width;  /* The dimension, rounded up to whole vectors. */
    bool wraps; /* Whether any axis wraps around. */
    int count;
    /* The space's own weights if the index is weighted. Otherwise 1, or 2 for a quaternion, whose chord is about half
     * its angle. */
    double weights[CW_MAX_JOINTS];
    float periods[CW_MAX_JOINTS];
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

/* Like cw_nearest_find, but a neighbour may be missed unless its squared distance is less than 1 / box_scale of the
 * k-th found. In many dimensions that spares most of the search. */
int cw_nearest_find_roughly(const cw_nearest *index, const double *q, int k, double radius, float box_scale,
                            cw_neighbour *found);

/* Fills found, nearest first, and returns how many there are: k, unless fewer lie within the radius. */
static inline int cw_nearest_find(const cw_nearest *index, const double *q, int k, double radius, cw_neighbour *found) {
    return cw_nearest_find_roughly(index, q, k, radius, 1, found);
}

#endif
