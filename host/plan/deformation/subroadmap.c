/* Tests whether the part of a roadmap that a sample sees is connected (Jaillet and Simeon, 2008). A sample sees a node
 * if the edge to it is free, and sees an edge if the triangle that they span, a facet, is free. Guards are the nodes
 * that cover the free space, and connectors join them. Facets are tested lazily: only those that are needed to join the
 * visible guards. A candidate is a sample q_v. Its n1 is the nearest guard that it sees, and its n2 is a visible guard
 * that the visible part does not join to n1, or CW_NO_NODE. */
#include "plan/deformation/candidates.h"
#include "plan/deformation/visibility.h"
#include "validity/validity.h"

/* A facet test counts as this many edge checks in the work budget. */
enum { WORK_PER_FACET = 16 };

/* In place of a parent edge. */
enum { UNREACHED = -1, ROOT = -2 };

/* A sample that sees fewer than two guards can add no cycle, so its connectors do not matter. */
static bool needs_nodes(const cw_candidate_node *candidate, cw_node_role role) {
    return role == CW_GUARDS || candidate->guards.count >= 2;
}

/* A connector can join visible guards only if two of its neighbours are visible, so most need no check. */
static bool may_join_guards(const cw_graph *graph, const cw_candidate_node *candidate, int connector) {
    int neighbours = 0;
    CW_EACH_EDGE(e, graph, connector) {
        const int other = cw_other_end(&graph->edges.at[e], connector);
        neighbours += !graph->nodes.at[other].is_guard || candidate->sees_node.at[other];
    }
    return neighbours >= 2;
}

/* Checks the edges from all samples to the nodes of that role. In map->pairs, `from` is a candidate and `to` a node. */
static cw_status find_visible_nodes(cw_builder *builder, cw_candidates *candidates, cw_node_role role) {
    cw_roadmap *map = builder->map;
    map->pairs.count = 0;
    for (int c = 0; c < candidates->count; c++) {
        if (!needs_nodes(&candidates->at[c], role))
            continue;
        CW_TRY(cw_list_nodes(builder, candidates->at[c].q_v, role));
        for (int i = 0; i < map->deformation.nearby.count; i++) {
            const int node = map->deformation.nearby.at[i];
            if (role == CW_GUARDS || may_join_guards(builder->graph, &candidates->at[c], node))
                CW_PUSH(&map->arena, map->pairs, (cw_node_pair){c, node});
        }
    }
    CW_TRY(cw_resize_batch(builder, &map->from, map->pairs.count));
    CW_TRY(cw_resize_batch(builder, &map->to, map->pairs.count));
    for (int i = 0; i < map->pairs.count; i++) {
        const double *q = candidates->at[map->pairs.at[i].from].q_v;
        cw_copy_state(builder->space, cw_batch_state(builder, &map->from, i), q);
        cw_nearest_image(builder->space, q, cw_node_state(builder->graph, map->pairs.at[i].to),
                         cw_batch_state(builder, &map->to, i));
    }
    cw_edges_free(&builder->search->checker, map->from.states.at, map->to.states.at, map->pairs.count,
                  map->to.is_free.at);
    builder->progress.work += (uint64_t)map->pairs.count;
    for (int i = 0; i < map->pairs.count; i++) {
        cw_candidate_node *candidate = &candidates->at[map->pairs.at[i].from];
        candidate->sees_node.at[map->pairs.at[i].to] = map->to.is_free.at[i];
        if (role == CW_GUARDS && map->to.is_free.at[i])
            CW_PUSH(&candidate->diagram.arena, candidate->guards, map->pairs.at[i].to);
    }
    return cw_interruption(builder->search);
}

/* Adds to the tree and its queue the visible nodes that this one reaches over an edge of that status. */
static void spread(const cw_graph *graph, const cw_candidate_node *candidate, int node, cw_edge_status status,
                   cw_candidates *candidates) {
    CW_EACH_EDGE(e, graph, node) {
        const int other = cw_other_end(&graph->edges.at[e], node);
        if (candidate->sees_edge.at[e] != status || !candidate->sees_node.at[other] ||
            candidates->parent_edges.at[other] != UNREACHED)
            continue;
        candidates->parent_edges.at[other] = e;
        candidates->queue.at[candidates->queue.count++] = other;
    }
}

/* Grows a tree from n1 over the edges that the sample may see. It takes an untested edge only when no tested one is
 * left. */
static void grow_tree(const cw_graph *graph, const cw_candidate_node *candidate, cw_candidates *candidates) {
    for (int n = 0; n < graph->nodes.count; n++)
        candidates->parent_edges.at[n] = UNREACHED;
    candidates->parent_edges.at[candidate->n1] = ROOT;
    candidates->queue.at[0] = candidate->n1;
    candidates->queue.count = 1;
    for (int tested = 0, untested = 0; untested < candidates->queue.count;) {
        if (tested < candidates->queue.count)
            spread(graph, candidate, candidates->queue.at[tested++], CW_EDGE_FREE, candidates);
        else
            spread(graph, candidate, candidates->queue.at[untested++], CW_EDGE_UNCHECKED, candidates);
    }
}

/* Sets n2 if some guard is out of reach. Otherwise it adds to map->pairs the untested edges on the tree's paths to the
 * guards; `from` is the candidate and `to` the edge. */
static cw_status list_needed_facets(cw_builder *builder, cw_candidates *candidates, int index) {
    cw_candidate_node *candidate = &candidates->at[index];
    int *parent_edges = candidates->parent_edges.at;
    grow_tree(builder->graph, candidate, candidates);
    for (int i = 1; i < candidate->guards.count && candidate->n2 == CW_NO_NODE; i++)
        if (parent_edges[candidate->guards.at[i]] == UNREACHED)
            candidate->n2 = candidate->guards.at[i];
    for (int i = 1; i < candidate->guards.count && candidate->n2 == CW_NO_NODE; i++)
        for (int node = candidate->guards.at[i]; parent_edges[node] != ROOT;) {
            const int edge = parent_edges[node];
            if (candidate->sees_edge.at[edge] == CW_EDGE_UNCHECKED)
                CW_PUSH(&builder->map->arena, builder->map->pairs, (cw_node_pair){index, edge});
            parent_edges[node] = ROOT; /* So that the next guard's path ends here. */
            node = cw_other_end(&builder->graph->edges.at[edge], node);
        }
    return CW_OK;
}

/* A sample sees a whole edge if the facet, the triangle of the two, is free. */
static cw_status test_facets(cw_builder *builder, cw_candidates *candidates) {
    cw_roadmap *map = builder->map;
    CW_TRY(cw_resize_batch(builder, &map->to, 3 * map->pairs.count));
    for (int i = 0; i < map->pairs.count; i++) {
        const int *ends = builder->graph->edges.at[map->pairs.at[i].to].ends;
        cw_copy_state(builder->space, cw_batch_state(builder, &map->to, 3 * i),
                      candidates->at[map->pairs.at[i].from].q_v);
        for (int k = 0; k < 2; k++)
            cw_copy_state(builder->space, cw_batch_state(builder, &map->to, 3 * i + 1 + k),
                          cw_node_state(builder->graph, ends[k]));
    }
    builder->progress.work += WORK_PER_FACET * (uint64_t)map->pairs.count;
    CW_TRY(cw_facets_free(&builder->search->facets, map->to.states.at, map->pairs.count, true, map->to.is_free.at));
    for (int i = 0; i < map->pairs.count; i++)
        candidates->at[map->pairs.at[i].from].sees_edge.at[map->pairs.at[i].to] =
            map->to.is_free.at[i] ? CW_EDGE_FREE : CW_EDGE_BLOCKED;
    return cw_interruption(builder->search);
}

static cw_status forget_visibility(const cw_graph *graph, cw_candidate_node *candidate) {
    CW_RESERVE(&candidate->diagram.arena, candidate->sees_node, graph->nodes.count);
    CW_RESERVE(&candidate->diagram.arena, candidate->sees_edge, graph->edges.count);
    for (int n = 0; n < graph->nodes.count; n++)
        candidate->sees_node.at[n] = false;
    for (int e = 0; e < graph->edges.count; e++)
        candidate->sees_edge.at[e] = CW_EDGE_UNCHECKED;
    candidate->guards.count = 0;
    candidate->n1 = candidate->n2 = CW_NO_NODE;
    return CW_OK;
}

cw_status cw_test_visible_subroadmaps(cw_builder *builder, cw_candidates *candidates) {
    CW_RESERVE(&candidates->batch.arena, candidates->parent_edges, builder->graph->nodes.count);
    CW_RESERVE(&candidates->batch.arena, candidates->queue, builder->graph->nodes.count);
    for (int c = 0; c < candidates->count; c++)
        CW_TRY(forget_visibility(builder->graph, &candidates->at[c]));
    CW_TRY(find_visible_nodes(builder, candidates, CW_GUARDS));
    CW_TRY(find_visible_nodes(builder, candidates, CW_CONNECTORS));
    for (int c = 0; c < candidates->count; c++)
        if (candidates->at[c].guards.count > 0)
            candidates->at[c].n1 = candidates->at[c].guards.at[0];
    do {
        builder->map->pairs.count = 0;
        for (int c = 0; c < candidates->count; c++)
            if (needs_nodes(&candidates->at[c], CW_CONNECTORS) && candidates->at[c].n2 == CW_NO_NODE)
                CW_TRY(list_needed_facets(builder, candidates, c));
        CW_TRY(test_facets(builder, candidates));
    } while (builder->map->pairs.count > 0);
    return CW_OK;
}
