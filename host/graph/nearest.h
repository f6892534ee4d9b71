/* Nearest neighbours in a space with wrap-around: a k-d tree with tight boxes, whose leaves are scanned as vectors. */
#ifndef CW_GRAPH_NEAREST_H
#define CW_GRAPH_NEAREST_H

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
    CW_LIST(struct cw_cell) cells;
    cw_floats boxes;  /* [cells.count][2][width] */
    cw_floats points; /* [leaf][dimension][slot] */
    cw_ints ids;      /* [leaf][slot] */
} cw_nearest;

typedef struct cw_neighbour {
    int id;
    float distance2; /* The squared distance, in the index's metric. */
} cw_neighbour;

/* Empties the index and keeps its memory. It must be all zero before the first call, and always use the same arena. */
void cw_nearest_reset(cw_nearest *index, cw_arena *arena, const cw_space *space, bool is_weighted);

/* Ids count from 0 in the order of adding. */
cw_status cw_nearest_add(cw_nearest *index, const double *q);

/* Fills found, nearest first, and returns how many there are: k, unless fewer lie within the radius. */
int cw_nearest_find(const cw_nearest *index, const double *q, int k, double radius, cw_neighbour *found);

#endif
