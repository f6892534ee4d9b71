/* Removes redundant nodes from a finished visibility roadmap. Its nodes come in random order, so later ones make some
 * earlier ones unnecessary. Guards are the nodes that cover the free space, and connectors join them. One state sees
 * another if the edge between them is free. */
#include "plan/deformation/visibility.h"

/* Returns how many of the node's edges are not blocked, and puts the first two in `edges`. */
static int unblocked_edges(const cw_graph *graph, int node, int edges[2]) {
    int count = 0;
    CW_EACH_EDGE(e, graph, node) {
        if (graph->edges.at[e].status == CW_EDGE_BLOCKED)
            continue;
        if (count < 2)
            edges[count] = e;
        count++;
    }
    return count;
}

/* A guard with one edge was added because no node saw it. It can be removed if a node of its component other than
 * its neighbour sees it. That node becomes a guard in its place. */
static bool try_to_replace_guard(cw_builder *builder, const bool *is_removed, int node, int neighbour) {
    for (int other = 0; other < builder->graph->nodes.count; other++) {
        if (other == node || other == neighbour || is_removed[other] ||
            cw_component(builder->graph, other) != cw_component(builder->graph, node))
            continue;
        if (cw_is_visible(builder, cw_node_state(builder->graph, node), cw_node_state(builder->graph, other))) {
            builder->graph->nodes.at[other].is_guard = true;
            return true;
        }
    }
    return false;
}

/* Replaces a connector by an edge between its two neighbours, if it sees all of that edge. The old path then deforms
 * into the new one, so no cycle is lost. */
static cw_status try_to_bypass(cw_builder *builder, int node, const int edges[2], bool *is_bypassed) {
    const int ends[] = {cw_other_end(&builder->graph->edges.at[edges[0]], node),
                        cw_other_end(&builder->graph->edges.at[edges[1]], node)};
    const size_t dimension = (size_t)builder->space->dimension;
    /* The triangle (facet) of the node and its neighbours. An image is a state with its continuous joints unwrapped. */
    double corners[3 * CW_MAX_JOINTS];
    double *first = corners + dimension;
    double *second = first + dimension;
    cw_copy_state(builder->space, corners, cw_node_state(builder->graph, node));
    cw_nearest_image(builder->space, corners, cw_node_state(builder->graph, ends[0]), first);
    cw_nearest_image(builder->space, corners, cw_node_state(builder->graph, ends[1]), second);
    const bool is_shortest_image =
        cw_segment_length(builder->space, first, second) <= cw_shortest_length(builder->space, first, second);
    *is_bypassed =
        is_shortest_image && cw_find_edge(builder->graph, ends[0], ends[1]) < 0 &&
        cw_is_visible(builder, cw_node_state(builder->graph, ends[0]), cw_node_state(builder->graph, ends[1]));
    if (*is_bypassed)
        CW_TRY(cw_facets_free(&builder->search->facets, corners, 1, false, is_bypassed));
    return *is_bypassed ? cw_add_edge(builder->graph, ends[0], ends[1], CW_EDGE_FREE) : CW_OK;
}

static cw_status try_to_remove(cw_builder *builder, bool *is_removed, int node) {
    int edges[2];
    const int count = unblocked_edges(builder->graph, node, edges);
    const bool is_guard = builder->graph->nodes.at[node].is_guard;
    if (count == 1)
        is_removed[node] = !is_guard || try_to_replace_guard(builder, is_removed, node,
                                                             cw_other_end(&builder->graph->edges.at[edges[0]], node));
    if (count == 2 && !is_guard)
        CW_TRY(try_to_bypass(builder, node, edges, &is_removed[node]));
    if (is_removed[node])
        for (int i = 0; i < count; i++)
            cw_mark_edge(builder->graph, edges[i], CW_EDGE_BLOCKED);
    return CW_OK;
}

static cw_status compact_graph(cw_builder *builder, const bool *is_removed) {
    const cw_graph old = *builder->graph;
    int *new_index;
    CW_ALLOCATE(&builder->map->arena, new_index, old.nodes.count);
    *builder->graph = (cw_graph){.call = old.call};
    cw_graph_reset(builder->graph, old.arena, old.space);
    for (int n = 0; n < old.nodes.count; n++) {
        if (is_removed[n])
            continue;
        new_index[n] = builder->graph->nodes.count;
        CW_TRY(cw_add_node(builder->graph, cw_node_state(&old, n)));
        builder->graph->nodes.at[new_index[n]].is_guard = old.nodes.at[n].is_guard;
    }
    for (int e = 0; e < old.edges.count; e++)
        if (old.edges.at[e].status == CW_EDGE_FREE)
            CW_TRY(cw_add_edge(builder->graph, new_index[old.edges.at[e].ends[0]], new_index[old.edges.at[e].ends[1]],
                               CW_EDGE_FREE));
    return CW_OK;
}

cw_status cw_prune(cw_builder *builder) {
    bool *is_removed;
    CW_ALLOCATE(&builder->map->arena, is_removed, builder->graph->nodes.count);
    bool has_changed = true;
    while (has_changed) {
        has_changed = false;
        for (int node = 0; node < builder->graph->nodes.count; node++) {
            if (is_removed[node])
                continue;
            CW_TRY(try_to_remove(builder, is_removed, node));
            has_changed |= is_removed[node];
        }
    }
    return compact_graph(builder, is_removed);
}
