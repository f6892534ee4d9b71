/* A* and Yen's k shortest paths (Yen, 1971) on a roadmap's graph. */
#include "graph/shortest_paths.h"

/* What A* knows of one node. */
typedef struct cw_visit {
    /* The numbers of the last searches in which the node was reached, closed and barred. Comparing them with the
     * current number avoids clearing flags between searches. A barred node may not be entered directly from the
     * search's start, which is how Yen's algorithm removes an edge. */
    unsigned reached_in, closed_in, barred_in;
    int from; /* The predecessor, or -1 for the start. */
    double cost;
} cw_visit;

typedef struct cw_ranked_path {
    int first, count; /* Its nodes, as a range of the finder's pool. */
    int spur_index;   /* The position of Yen's spur node, where it leaves the path that it was derived from. */
    double length;
    bool is_taken; /* Whether it has been returned. If not, it is a candidate. */
} cw_ranked_path;

static cw_status begin_search(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph) {
    if (++finder->search == 0) {
        finder->search = 1;
        finder->visits.count = 0;
    }
    CW_RESERVE(arena, finder->visits, graph->nodes.count);
    for (; finder->visits.count < graph->nodes.count; finder->visits.count++)
        finder->visits.at[finder->visits.count] = (cw_visit){0};
    finder->heap.count = 0;
    return CW_OK;
}

static cw_status trace_back(const cw_path_finder *finder, cw_arena *arena, int to, cw_ints *path_nodes) {
    int count = 0;
    for (int node = to; node >= 0; node = finder->visits.at[node].from)
        count++;
    CW_RESERVE(arena, *path_nodes, count);
    path_nodes->count = count;
    for (int node = to; node >= 0; node = finder->visits.at[node].from)
        path_nodes->at[--count] = node;
    return CW_OK;
}

static cw_status a_star(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph, int from, int to,
                        double unchecked_cost, double heuristic_weight, cw_ints *path_nodes) {
    cw_visit *visits = finder->visits.at;
    path_nodes->count = 0;
    visits[from] = (cw_visit){.reached_in = finder->search, .from = -1};
    CW_TRY(cw_heap_push(arena, &finder->heap, 0, from));
    while (finder->heap.count > 0) {
        const int node = cw_heap_pop(&finder->heap);
        if (node == to)
            return trace_back(finder, arena, to, path_nodes);
        if (visits[node].closed_in == finder->search)
            continue;
        visits[node].closed_in = finder->search;
        CW_EACH_EDGE(e, graph, node) {
            const cw_edge *edge = &graph->edges.at[e];
            const int other = cw_other_end(edge, node);
            cw_visit *next = &visits[other];
            const double cost =
                visits[node].cost + edge->length * (edge->status == CW_EDGE_FREE ? 1 : unchecked_cost) + edge->penalty;
            if (edge->status == CW_EDGE_BLOCKED || isinf(edge->penalty) || next->closed_in == finder->search ||
                (node == from && next->barred_in == finder->search))
                continue;
            if (next->reached_in == finder->search && next->cost <= cost)
                continue;
            next->reached_in = finder->search;
            next->from = node;
            next->cost = cost;
            const double heuristic =
                cw_shortest_length(graph->space, cw_node_state(graph, other), cw_node_state(graph, to));
            CW_TRY(cw_heap_push(arena, &finder->heap, cost + heuristic_weight * heuristic, other));
        }
    }
    return CW_OK;
}

cw_status cw_find_shortest_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph, int from, int to,
                                double unchecked_cost, double heuristic_weight) {
    CW_TRY(begin_search(finder, arena, graph));
    return a_star(finder, arena, graph, from, to, unchecked_cost, heuristic_weight, &finder->path_nodes);
}

static bool begins_with(const cw_path_finder *finder, const cw_ranked_path *path, const int *nodes, int count) {
    return path->count >= count && memcmp(finder->pool.at + path->first, nodes, (size_t)count * sizeof *nodes) == 0;
}

/* Adds the candidate that follows the current path to the spur node and then the spur path, unless it is known. */
static cw_status add_candidate(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph, int spur_index) {
    cw_ranked_path path = {
        .first = finder->pool.count, .count = spur_index + finder->spur.count, .spur_index = spur_index};
    for (int i = 0; i < path.count; i++)
        CW_PUSH(arena, finder->pool, i < spur_index ? finder->path_nodes.at[i] : finder->spur.at[i - spur_index]);
    const int *nodes = finder->pool.at + path.first;
    for (int w = 0; w < finder->ranked.count; w++)
        if (begins_with(finder, &finder->ranked.at[w], nodes, path.count))
            return CW_OK;
    for (int i = 1; i < path.count; i++)
        path.length += graph->edges.at[cw_find_edge(graph, nodes[i - 1], nodes[i])].length;
    CW_PUSH(arena, finder->ranked, path);
    return CW_OK;
}

static cw_status take_shortest(cw_path_finder *finder, cw_arena *arena) {
    cw_ranked_path *best = NULL;
    for (int w = 0; w < finder->ranked.count; w++)
        if (!finder->ranked.at[w].is_taken && (!best || finder->ranked.at[w].length < best->length))
            best = &finder->ranked.at[w];
    finder->path_nodes.count = 0;
    if (!best)
        return CW_OK;
    best->is_taken = true;
    finder->spur_index = best->spur_index;
    for (int i = 0; i < best->count; i++)
        CW_PUSH(arena, finder->path_nodes, finder->pool.at[best->first + i]);
    return CW_OK;
}

cw_status cw_first_ranked_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph, int from, int to) {
    finder->ranked.count = finder->pool.count = 0;
    CW_TRY(begin_search(finder, arena, graph));
    CW_TRY(a_star(finder, arena, graph, from, to, 1, 1, &finder->spur));
    if (finder->spur.count > 0)
        CW_TRY(add_candidate(finder, arena, graph, 0));
    return take_shortest(finder, arena);
}

/* Nodes before the last path's own spur node are not tried as spur nodes, since they were tried for the path that it
 * was derived from (Lawler, 1972). */
cw_status cw_next_ranked_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph) {
    const cw_ints *last = &finder->path_nodes;
    for (int spur_index = finder->spur_index; spur_index + 1 < last->count; spur_index++) {
        CW_TRY(begin_search(finder, arena, graph));
        for (int i = 0; i < spur_index; i++)
            finder->visits.at[last->at[i]].closed_in = finder->search;
        for (const cw_ranked_path *path = finder->ranked.at; path < finder->ranked.at + finder->ranked.count; path++)
            if (path->is_taken && begins_with(finder, path, last->at, spur_index + 1))
                finder->visits.at[finder->pool.at[path->first + spur_index + 1]].barred_in = finder->search;
        CW_TRY(a_star(finder, arena, graph, last->at[spur_index], last->at[last->count - 1], 1, 1, &finder->spur));
        if (finder->spur.count > 0)
            CW_TRY(add_candidate(finder, arena, graph, spur_index));
    }
    return take_shortest(finder, arena);
}

void cw_reverse_nodes(cw_ints *path_nodes) {
    for (int i = 0, j = path_nodes->count - 1; i < j; i++, j--) {
        const int kept = path_nodes->at[i];
        path_nodes->at[i] = path_nodes->at[j];
        path_nodes->at[j] = kept;
    }
}
