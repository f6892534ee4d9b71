/* A visibility roadmap takes nodes in the order of chance, and later ones make some earlier ones needless. */
#include "plan/deformation/visibility.h"

/* Returns the node's count of edges, and sets the first two. */
static int live_edges(const cw_graph *graph, int node, int edges[2]) {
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

/* A guard at a dead end was added because no node saw it. It may go if one does now, besides its own connector. */
static bool hands_over(cw_builder *b, const bool *is_gone, int node, int neighbour) {
    for (int other = 0; other < b->graph->nodes.count; other++) {
        if (other == node || other == neighbour || is_gone[other] ||
            cw_component(b->graph, other) != cw_component(b->graph, node))
            continue;
        if (cw_is_visible(b, cw_node_state(b->graph, node), cw_node_state(b->graph, other)))
            return b->graph->nodes.at[other].is_guard = true;
    }
    return false;
}

/* A connector may give way to an edge between its two neighbours, if it sees all of that edge. */
static cw_status try_to_bypass(cw_builder *b, int node, const int edges[2], bool *is_bypassed) {
    const int ends[] = {cw_other_end(&b->graph->edges.at[edges[0]], node),
                        cw_other_end(&b->graph->edges.at[edges[1]], node)};
    const size_t dimension = (size_t)b->space->dimension;
    double corners[3 * CW_MAX_JOINTS];
    double *first = corners + dimension;
    double *second = first + dimension;
    cw_copy_state(b->space, corners, cw_node_state(b->graph, node));
    cw_nearest_image(b->space, corners, cw_node_state(b->graph, ends[0]), first);
    cw_nearest_image(b->space, corners, cw_node_state(b->graph, ends[1]), second);
    const bool is_short_way = cw_segment_length(b->space, first, second) <= cw_shortest_length(b->space, first, second);
    *is_bypassed = is_short_way && cw_find_edge(b->graph, ends[0], ends[1]) < 0 &&
                   cw_is_visible(b, cw_node_state(b->graph, ends[0]), cw_node_state(b->graph, ends[1]));
    if (*is_bypassed)
        CW_TRY(cw_facets_free(&b->search->facets, corners, 1, false, is_bypassed));
    return *is_bypassed ? cw_add_edge(b->graph, ends[0], ends[1], CW_EDGE_FREE) : CW_OK;
}

static cw_status try_to_drop(cw_builder *b, bool *is_gone, int node) {
    int edges[2];
    const int count = live_edges(b->graph, node, edges);
    const bool is_guard = b->graph->nodes.at[node].is_guard;
    if (count == 1)
        is_gone[node] = !is_guard || hands_over(b, is_gone, node, cw_other_end(&b->graph->edges.at[edges[0]], node));
    if (count == 2 && !is_guard)
        CW_TRY(try_to_bypass(b, node, edges, &is_gone[node]));
    for (int i = 0; i < count && is_gone[node]; i++)
        cw_mark_edge(b->graph, edges[i], CW_EDGE_BLOCKED);
    return CW_OK;
}

static cw_status keep_the_rest(cw_builder *b, const bool *is_gone) {
    const cw_graph old = *b->graph;
    int *new_index;
    CW_ALLOCATE(&b->map->arena, new_index, old.nodes.count);
    *b->graph = (cw_graph){.call = old.call};
    cw_graph_reset(b->graph, old.arena, old.space);
    for (int n = 0; n < old.nodes.count; n++) {
        if (is_gone[n])
            continue;
        new_index[n] = b->graph->nodes.count;
        CW_TRY(cw_add_node(b->graph, cw_node_state(&old, n)));
        b->graph->nodes.at[new_index[n]].is_guard = old.nodes.at[n].is_guard;
    }
    for (int e = 0; e < old.edges.count; e++)
        if (old.edges.at[e].status == CW_EDGE_FREE)
            CW_TRY(cw_add_edge(b->graph, new_index[old.edges.at[e].ends[0]], new_index[old.edges.at[e].ends[1]],
                               CW_EDGE_FREE));
    return CW_OK;
}

cw_status cw_prune(cw_builder *b) {
    bool *is_gone;
    CW_ALLOCATE(&b->map->arena, is_gone, b->graph->nodes.count);
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (int node = 0; node < b->graph->nodes.count; node++) {
            if (is_gone[node])
                continue;
            CW_TRY(try_to_drop(b, is_gone, node));
            has_changed |= is_gone[node];
        }
    }
    return keep_the_rest(b, is_gone);
}
