/* A roadmap's graph: adjacency lists, and a union-find structure for its connected components. */
#include "graph/graph.h"

void cw_graph_reset(cw_graph *graph, cw_arena *arena, const cw_space *space) {
    graph->arena = arena;
    graph->space = space;
    graph->nodes.count = graph->edges.count = 0;
    cw_nearest_reset(&graph->index, arena, space, false);
}

/* A node's `leader` is its parent in the union-find structure, and `next_member` links its component in a ring. */
cw_status cw_add_node(cw_graph *graph, const double *q) {
    const int node = graph->nodes.count;
    CW_RESERVE(graph->arena, graph->states, ((size_t)node + 1) * graph->space->dimension);
    cw_copy_state(graph->space, graph->states.at + (size_t)node * graph->space->dimension, q);
    CW_PUSH(graph->arena, graph->nodes, (cw_node){.first_edge = -1, .leader = node, .size = 1, .next_member = node});
    return cw_nearest_add(&graph->index, q);
}

int cw_component(cw_graph *graph, int node) {
    cw_node *nodes = graph->nodes.at;
    while (nodes[node].leader != node) {
        nodes[node].leader = nodes[nodes[node].leader].leader; /* Path halving. */
        node = nodes[node].leader;
    }
    return node;
}

static void unite(cw_graph *graph, const cw_edge *edge) {
    cw_node *a = &graph->nodes.at[cw_component(graph, edge->ends[0])];
    cw_node *b = &graph->nodes.at[cw_component(graph, edge->ends[1])];
    if (a == b)
        return;
    const int after_a = a->next_member;
    a->next_member = b->next_member;
    b->next_member = after_a;
    a->leader = b->leader = a->size >= b->size ? a->leader : b->leader;
    a->size = b->size = a->size + b->size;
}

void cw_rebuild_components(cw_graph *graph, bool with_unchecked) {
    for (int n = 0; n < graph->nodes.count; n++) {
        cw_node *node = &graph->nodes.at[n];
        node->leader = node->next_member = n;
        node->size = 1;
    }
    for (int e = 0; e < graph->edges.count; e++) {
        const cw_edge *edge = &graph->edges.at[e];
        if (edge->status == CW_EDGE_FREE || (with_unchecked && edge->status == CW_EDGE_UNCHECKED))
            unite(graph, edge);
    }
}

void cw_mark_edge(cw_graph *graph, int edge, cw_edge_status status) {
    cw_edge *marked = &graph->edges.at[edge];
    const bool may_disconnect = marked->status == CW_EDGE_FREE && status != CW_EDGE_FREE;
    marked->status = status;
    marked->checked_in = graph->call & CW_LAST_CALL;
    if (may_disconnect)
        cw_rebuild_components(graph, false);
    if (status == CW_EDGE_FREE)
        unite(graph, marked);
}

cw_status cw_add_edge(cw_graph *graph, int from, int to, cw_edge_status status) {
    cw_node *nodes = graph->nodes.at;
    const double length = cw_shortest_length(graph->space, cw_node_state(graph, from), cw_node_state(graph, to));
    CW_PUSH(
        graph->arena, graph->edges,
        (cw_edge){.ends = {from, to}, .next = {nodes[from].first_edge, nodes[to].first_edge}, .length = (float)length});
    nodes[from].first_edge = nodes[to].first_edge = graph->edges.count - 1;
    cw_mark_edge(graph, graph->edges.count - 1, status);
    return CW_OK;
}

int cw_find_edge(const cw_graph *graph, int from, int to) {
    CW_EACH_EDGE(e, graph, from)
        if (cw_other_end(&graph->edges.at[e], from) == to)
            return e;
    return -1;
}

cw_status cw_trace_nodes(const cw_graph *graph, const int *nodes, int count, cw_path *path) {
    const cw_space *space = graph->space;
    path->count = 0;
    for (int i = 0; i < count; i++) {
        /* Unwrap between the stored nodes, so that a rotation of exactly pi keeps the direction that was checked. */
        const double *before = cw_node_state(graph, nodes[i > 0 ? i - 1 : 0]);
        double q[CW_MAX_JOINTS];
        cw_nearest_image(space, before, cw_node_state(graph, nodes[i]), q);
        for (int k = 0; k < space->dimension && i > 0; k++)
            if (space->axes[k].wraps)
                q[k] += cw_waypoint(path, i - 1)[k] - before[k];
        CW_TRY(cw_path_splice(path, i, i, q, 1));
    }
    return CW_OK;
}
