/* Finds the nearest neighbours of many states at once, on an OpenCL device or on the CPU's threads. */
#ifndef CW_GRAPH_NEAREST_BATCH_H
#define CW_GRAPH_NEAREST_BATCH_H

#include "backend/workspace.h"
#include "graph/nearest.h"

/* states: [count][dimension]; found: [count][k], nearest first, with a short list padded by an id of -1. The lists are
 * the same on every back end. In a large index of many dimensions they are approximate. */
void cw_nearest_find_batch(cw_workspace *workspace, const cw_nearest *index, const double *states, int count, int k,
                           cw_neighbour *found);

#endif
