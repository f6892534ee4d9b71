/* The graph of a roadmap. Nodes are free states, or believed to be. An edge is the shortest motion between two of them,
 * allowing for joints that wrap around, and may not have been checked yet. */
#ifndef CW_GRAPH_GRAPH_H
#define CW_GRAPH_GRAPH_H

#include "graph/nearest.h"
#include "graph/path.h"

typedef enum cw_edge_status { CW_EDGE_UNCHECKED, CW_EDGE_FREE, CW_EDGE_BLOCKED } cw_edge_status;

/* Edges take most of a roadmap's memory, so an edge's status and the number of a call share one word. */
enum { CW_CALL_BITS = 30, CW_LAST_CALL = (1 << CW_CALL_BITS) - 1 };

typedef struct cw_edge {
    int ends[2];
    int next[2]; /* The next edge at each end; -1 past the last. */
    float length;
    float penalty; /* Added to the edge's cost in a graph search. An infinite penalty keeps the search off the edge. */
    cw_edge_status status : 2;
    unsigned checked_in : CW_CALL_BITS; /* The graph's `call` when the status was last set. */
} cw_edge;

typedef struct cw_node {
    int first_edge; /* The head of its adjacency list, or -1. */
    /* Whether it is a guard of a visibility roadmap: a node that is there to see new free space, and not to connect
     * others. */
    bool is_guard;
    /* Union-find over the free edges. `leader` is the parent in the forest, `size` counts a root's component, and
     * `next_member` links the nodes of a component in a ring. */
    int leader, size, next_member;
} cw_node;

typedef struct cw_graph {
    cw_arena *arena;
    const cw_space *space;
    cw_doubles states; /* [nodes.count][dimension] */
    CW_LIST(cw_node) nodes;
    CW_LIST(cw_edge) edges;
    cw_nearest index;
    unsigned call; /* Counts the API calls that have used the graph, up to CW_LAST_CALL. */
} cw_graph;

/* Empties the graph and keeps its memory. */
void cw_graph_reset(cw_graph *graph, cw_arena *arena, const cw_space *space);

/* q must not lie in the graph's own memory. The new node is the last. */
cw_status cw_add_node(cw_graph *graph, const double *q);
cw_status cw_add_edge(cw_graph *graph, int from, int to, cw_edge_status status);

/* Sets an edge's status, and updates the connected components. */
void cw_mark_edge(cw_graph *graph, int edge, cw_edge_status status);

/* Whether the edge was found free in the current API call. Older checks are not trusted, since the scene may have
 * changed. */
static inline bool cw_is_verified(const cw_graph *graph, int edge) {
    return graph->edges.at[edge].status == CW_EDGE_FREE && graph->edges.at[edge].checked_in == graph->call;
}

/* Returns the edge between two nodes, or -1 if there is none. */
int cw_find_edge(const cw_graph *graph, int from, int to);

/* Returns the representative node of this node's connected component. Only free edges connect. */
int cw_component(cw_graph *graph, int node);

/* Recomputes the components from the free edges. with_unchecked includes unchecked edges too, for counting. */
void cw_rebuild_components(cw_graph *graph, bool with_unchecked);

static inline const double *cw_node_state(const cw_graph *graph, int node) {
    return graph->states.at + (size_t)node * graph->space->dimension;
}

/* Copies an edge's two states, with `to` unwrapped so that the edge is the straight segment between them. */
static inline void cw_edge_ends(const cw_graph *graph, int edge, double *from, double *to) {
    cw_copy_state(graph->space, from, cw_node_state(graph, graph->edges.at[edge].ends[0]));
    cw_nearest_image(graph->space, from, cw_node_state(graph, graph->edges.at[edge].ends[1]), to);
}

static inline int cw_other_end(const cw_edge *edge, int node) { return edge->ends[edge->ends[0] == node ? 1 : 0]; }
static inline int cw_next_edge(const cw_edge *edge, int node) { return edge->next[edge->ends[1] == node ? 1 : 0]; }

#define CW_EACH_EDGE(e, graph, node)                                                                                   \
    for (int e = (graph)->nodes.at[node].first_edge; e >= 0; e = cw_next_edge(&(graph)->edges.at[e], node))

/* Replaces the path's waypoints with the states of these nodes, unwrapped. */
cw_status cw_trace_nodes(const cw_graph *graph, const int *nodes, int count, cw_path *path);

#endif
