/* Ways through a graph: the shortest by A*, and the next shortest by Yen's method. */
#ifndef CW_GRAPH_SHORTEST_PATHS_H
#define CW_GRAPH_SHORTEST_PATHS_H

#include "graph/graph.h"
#include "graph/heap.h"

/* All zero at first, and kept between searches. */
typedef struct cw_path_finder {
    CW_LIST(struct cw_visit) visits;
    unsigned search;
    cw_heap heap;
    cw_ints path_nodes; /* The nodes of the last way found; empty if there was none. */

    /* For Yen's method. */
    CW_LIST(struct cw_ranked_path) ranked;
    cw_ints pool, spur;
    int fork;
} cw_path_finder;

/* An unchecked edge costs `doubt` times its length. With a `greed` above 1 the search is quicker, and the way may be
 * that many times the shortest. Blocked edges are never taken. */
cw_status cw_find_shortest_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph, int from, int to,
                                double doubt, double greed);

/* The ways without loops, shortest first. The graph must not change between the calls. */
cw_status cw_first_ranked_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph, int from, int to);
cw_status cw_next_ranked_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph);

void cw_reverse_nodes(cw_ints *path_nodes);

#endif
