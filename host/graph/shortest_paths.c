#include "graph/shortest_paths.h"

typedef struct cw_visit {
    unsigned reached_in, closed_in, barred_in; /* Searches. A barred node is not stepped to from the first. */
    int from;
    double cost;
} cw_visit;

typedef struct cw_ranked_path {
    int first, count; /* In the pool. */
    int fork;         /* Where it leaves the way that it was found from. */
    double length;
    bool is_taken;
} cw_ranked_path;

static cw_status begin_search(cw_path_finder *f, cw_arena *arena, const cw_graph *graph) {
    if (++f->search == 0) {
        f->search = 1;
        f->visits.count = 0;
    }
    CW_RESERVE(arena, f->visits, graph->nodes.count);
    for (; f->visits.count < graph->nodes.count; f->visits.count++)
        f->visits.at[f->visits.count] = (cw_visit){0};
    f->heap.count = 0;
    return CW_OK;
}

static cw_status trace_back(const cw_path_finder *f, cw_arena *arena, int to, cw_ints *path_nodes) {
    int count = 0;
    for (int node = to; node >= 0; node = f->visits.at[node].from)
        count++;
    CW_RESERVE(arena, *path_nodes, count);
    path_nodes->count = count;
    for (int node = to; node >= 0; node = f->visits.at[node].from)
        path_nodes->at[--count] = node;
    return CW_OK;
}

static cw_status a_star(cw_path_finder *f, cw_arena *arena, const cw_graph *graph, int from, int to, double doubt,
                        double greed, cw_ints *path_nodes) {
    cw_visit *visits = f->visits.at;
    path_nodes->count = 0;
    visits[from] = (cw_visit){.reached_in = f->search, .from = -1};
    CW_TRY(cw_heap_push(arena, &f->heap, 0, from));
    while (f->heap.count > 0) {
        const int node = cw_heap_pop(&f->heap);
        if (node == to)
            return trace_back(f, arena, to, path_nodes);
        if (visits[node].closed_in == f->search)
            continue;
        visits[node].closed_in = f->search;
        CW_EACH_EDGE(e, graph, node) {
            const cw_edge *edge = &graph->edges.at[e];
            const int other = cw_other_end(edge, node);
            cw_visit *next = &visits[other];
            const double cost = visits[node].cost + edge->length * (edge->status == CW_EDGE_FREE ? 1 : doubt);
            if (edge->status == CW_EDGE_BLOCKED || next->closed_in == f->search ||
                (node == from && next->barred_in == f->search))
                continue;
            if (next->reached_in == f->search && next->cost <= cost)
                continue;
            next->reached_in = f->search;
            next->from = node;
            next->cost = cost;
            const double left = cw_shortest_length(graph->space, cw_node_state(graph, other), cw_node_state(graph, to));
            CW_TRY(cw_heap_push(arena, &f->heap, cost + greed * left, other));
        }
    }
    return CW_OK;
}

cw_status cw_find_shortest_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph, int from, int to,
                                double doubt, double greed) {
    CW_TRY(begin_search(finder, arena, graph));
    return a_star(finder, arena, graph, from, to, doubt, greed, &finder->path_nodes);
}

static bool begins_with(const cw_path_finder *f, const cw_ranked_path *path_nodes, const int *nodes, int count) {
    return path_nodes->count >= count &&
           memcmp(f->pool.at + path_nodes->first, nodes, (size_t)count * sizeof *nodes) == 0;
}

/* Keeps the current way as far as the fork, and then the spur. */
static cw_status add_candidate(cw_path_finder *f, cw_arena *arena, const cw_graph *graph, int fork) {
    cw_ranked_path path_nodes = {.first = f->pool.count, .count = fork + f->spur.count, .fork = fork};
    for (int i = 0; i < path_nodes.count; i++)
        CW_PUSH(arena, f->pool, i < fork ? f->path_nodes.at[i] : f->spur.at[i - fork]);
    const int *nodes = f->pool.at + path_nodes.first;
    for (int w = 0; w < f->ranked.count; w++)
        if (begins_with(f, &f->ranked.at[w], nodes, path_nodes.count))
            return CW_OK;
    for (int i = 1; i < path_nodes.count; i++)
        path_nodes.length += graph->edges.at[cw_find_edge(graph, nodes[i - 1], nodes[i])].length;
    CW_PUSH(arena, f->ranked, path_nodes);
    return CW_OK;
}

static cw_status take_shortest(cw_path_finder *f, cw_arena *arena) {
    cw_ranked_path *best = NULL;
    for (int w = 0; w < f->ranked.count; w++)
        if (!f->ranked.at[w].is_taken && (!best || f->ranked.at[w].length < best->length))
            best = &f->ranked.at[w];
    f->path_nodes.count = 0;
    if (!best)
        return CW_OK;
    best->is_taken = true;
    f->fork = best->fork;
    for (int i = 0; i < best->count; i++)
        CW_PUSH(arena, f->path_nodes, f->pool.at[best->first + i]);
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

/* Forks before the last way's own were tried with the way that it came from (Lawler's saving). */
cw_status cw_next_ranked_path(cw_path_finder *finder, cw_arena *arena, const cw_graph *graph) {
    const cw_ints *last = &finder->path_nodes;
    for (int fork = finder->fork; fork + 1 < last->count; fork++) {
        CW_TRY(begin_search(finder, arena, graph));
        for (int i = 0; i < fork; i++)
            finder->visits.at[last->at[i]].closed_in = finder->search;
        for (const cw_ranked_path *path_nodes = finder->ranked.at;
             path_nodes < finder->ranked.at + finder->ranked.count; path_nodes++)
            if (path_nodes->is_taken && begins_with(finder, path_nodes, last->at, fork + 1))
                finder->visits.at[finder->pool.at[path_nodes->first + fork + 1]].barred_in = finder->search;
        CW_TRY(a_star(finder, arena, graph, last->at[fork], last->at[last->count - 1], 1, 1, &finder->spur));
        if (finder->spur.count > 0)
            CW_TRY(add_candidate(finder, arena, graph, fork));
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
