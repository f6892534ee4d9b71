/* Ways through a graph: the shortest by A*, and the next shortest by Yen's method. */
#ifndef CW_GRAPH_WAYS_H
#define CW_GRAPH_WAYS_H

#include "graph/graph.h"
#include "graph/heap.h"

/* All zero at first, and kept between searches. */
typedef struct cw_wayfinder {
    CW_LIST(struct cw_visit) visits;
    unsigned search;
    cw_heap heap;
    cw_ints way; /* The nodes of the last way found; empty if there was none. */

    /* For Yen's method. */
    CW_LIST(struct cw_way) ways;
    cw_ints pool, spur;
    int fork;
} cw_wayfinder;

/* An unchecked edge costs `doubt` times its length. With a `greed` above 1 the search is quicker, and the way may be
 * that many times the shortest. Blocked edges are never taken. */
cw_status cw_find_way(cw_wayfinder *finder, cw_arena *arena, const cw_graph *graph, int from, int to, double doubt,
                      double greed);

/* The ways without loops, shortest first. The graph must not change between the calls. */
cw_status cw_first_way(cw_wayfinder *finder, cw_arena *arena, const cw_graph *graph, int from, int to);
cw_status cw_next_way(cw_wayfinder *finder, cw_arena *arena, const cw_graph *graph);

void cw_reverse_way(cw_ints *way);

#endif
