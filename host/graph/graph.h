/* The graph of a roadmap: free states, joined the short way round by edges that may not have been checked yet. */
#ifndef CW_GRAPH_GRAPH_H
#define CW_GRAPH_GRAPH_H

#include "graph/nearest.h"
#include "graph/path.h"

typedef enum cw_edge_status { CW_EDGE_UNCHECKED, CW_EDGE_FREE, CW_EDGE_BLOCKED } cw_edge_status;

typedef struct cw_edge {
    int ends[2];
    int next[2]; /* The next edge at each end; -1 past the last. */
    float length;
    cw_edge_status status;
    unsigned checked_in; /* The call that last found it free. */
} cw_edge;

typedef struct cw_node {
    int first_edge;
    bool is_guard;
    /* The components of the free edges, as a disjoint-set forest, each with its nodes in a ring. */
    int leader, size, next_member;
} cw_node;

typedef struct cw_graph {
    cw_arena *arena;
    const cw_space *space;
    cw_doubles states; /* [nodes.count][dimension] */
    CW_LIST(cw_node) nodes;
    CW_LIST(cw_edge) edges;
    cw_nearest index;
    unsigned call; /* Counts the calls that have used it. */
} cw_graph;

/* Empties the graph and keeps its memory. */
void cw_graph_reset(cw_graph *graph, cw_arena *arena, const cw_space *space);

/* q must not lie in the graph's own memory. The new node is the last. */
cw_status cw_add_node(cw_graph *graph, const double *q);
cw_status cw_add_edge(cw_graph *graph, int from, int to, cw_edge_status status);
void cw_mark_edge(cw_graph *graph, int edge, cw_edge_status status);

/* -1 if there is none. */
int cw_find_edge(const cw_graph *graph, int from, int to);

/* A node that stands for all that free edges join to this one. */
int cw_component(cw_graph *graph, int node);

/* Finds the components anew: of the free edges, or for a count of all that are not blocked. */
void cw_rebuild_components(cw_graph *graph, bool with_unchecked);

static inline const double *cw_node_state(const cw_graph *graph, int node) {
    return graph->states.at + (size_t)node * graph->space->dimension;
}
/* As a straight segment. */
static inline void cw_edge_ends(const cw_graph *graph, int edge, double *from, double *to) {
    cw_copy_state(graph->space, from, cw_node_state(graph, graph->edges.at[edge].ends[0]));
    cw_nearest_image(graph->space, from, cw_node_state(graph, graph->edges.at[edge].ends[1]), to);
}

static inline int cw_other_end(const cw_edge *edge, int node) { return edge->ends[edge->ends[0] == node]; }
static inline int cw_next_edge(const cw_edge *edge, int node) { return edge->next[edge->ends[1] == node]; }

#define CW_EACH_EDGE(e, graph, node)                                                                                   \
    for (int e = (graph)->nodes.at[node].first_edge; e >= 0; e = cw_next_edge(&(graph)->edges.at[e], node))

/* Makes the path run through these nodes. */
cw_status cw_trace_nodes(const cw_graph *graph, const int *nodes, int count, cw_path *path);

#endif
