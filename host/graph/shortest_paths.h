/* Paths through a graph: the shortest by A*, and the next shortest by Yen's algorithm. */
#ifndef CW_GRAPH_SHORTEST_PATHS_H
#define CW_GRAPH_SHORTEST_PATHS_H

#include "graph/graph.h"
#include "graph/heap.h"

/* Scratch memory and the result of a search. Start from all zero, and reuse it between searches. */
typedef struct cw_path_finder {
    CW_LIST(struct cw_visit) visits;
    unsigned search; /* The number of the current search. */
    cw_heap heap;
    cw_ints path_nodes; /* The nodes of the last path found; empty if there was none. */

    /* For Yen's algorithm. Each new path leaves an earlier one at a spur node, and goes on to the goal by a spur
     * path. */
    CW_LIST(struct cw_ranked_path) ranked; /* The paths returned so far, and the candidates. */
    cw_ints pool, spur;                    /* The nodes of all ranked paths, and those of the latest spur path. */
    int spur_index;                        /* The position of the last path's spur node. */
} cw_path_finder;

/* Weighted A*, with the result in finder->path_nodes. An unchecked edge costs unchecked_cost times its length. A
 * heuristic_weight above 1 is quicker, but the path may be that many times the shortest. Blocked edges are never
 * used. */
cw_status cw_find_shortest_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph, int from, int to,
                                double unchecked_cost, double heuristic_weight);

/* These list the loopless paths, shortest first, in finder->path_nodes. The graph must not change between calls. */
cw_status cw_first_ranked_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph, int from, int to);
cw_status cw_next_ranked_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph);

void cw_reverse_nodes(cw_ints *path_nodes);

#endif
