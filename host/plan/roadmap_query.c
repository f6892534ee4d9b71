/* Answering a query from a roadmap (Burns and Brock, Figure 3), which grows until it can. */
#include <limits.h>

#include "plan/roadmap.h"

/* The search prefers a checked edge to an unchecked one of half the length. It is greedy, as the simplifier follows. */
#define DOUBT 2.0
#define GREED 2.0

enum { REPAIR_SAMPLES = 4, REPAIRS_A_ROUND = 8, FRONTIER_DRAWS = 8 };

static int component_size(const cw_builder *b, int node) {
    return b->graph->nodes.at[cw_component(b->graph, node)].size;
}

/* The end that has less of the roadmap joined to it. */
static int poorer_end(const cw_builder *b) {
    return component_size(b, b->goal) <= component_size(b, b->start) ? b->goal : b->start;
}

/* In a changed scene the node itself may be blocked, which spares a search for each of its other edges. */
static void block_if_covered(cw_builder *b, int node) {
    if (node >= b->old_nodes || cw_state_free(&b->search->checker, cw_node_state(b->graph, node))) return;
    CW_EACH_EDGE(e, b->graph, node) cw_mark_edge(b->graph, e, CW_EDGE_BLOCKED);
}

/* Checks each edge of the way that this call has not: no file and no prediction is taken on trust. Sets *failed to the
 * first that is blocked, or -1. A device takes them together, and the CPU stops at the first failure. */
static cw_status verify_way(cw_builder *b, const cw_ints *way, int *failed) {
    cw_roadmap *map = b->map;
    const bool together = b->search->checker.workspace->options.backend == CW_BACKEND_OPENCL;
    *failed = -1;
    map->pairs.count = 0;
    for (int i = 1; i < way->count && *failed < 0; i++) {
        const cw_edge *edge = &b->graph->edges.at[cw_find_edge(b->graph, way->at[i - 1], way->at[i])];
        if (edge->status != CW_EDGE_FREE || edge->checked_in != b->graph->call)
            CW_PUSH(&map->arena, map->pairs, (cw_node_pair){way->at[i - 1], way->at[i]});
        if (together && i + 1 < way->count) continue;
        CW_TRY(cw_check_pairs(b));
        for (int p = map->pairs.count - 1; p >= 0; p--) {
            const int checked = cw_find_edge(b->graph, map->pairs.at[p].from, map->pairs.at[p].to);
            cw_mark_edge(b->graph, checked, map->to.is_free.at[p] ? CW_EDGE_FREE : CW_EDGE_BLOCKED);
            if (!map->to.is_free.at[p]) *failed = checked;
        }
        map->pairs.count = 0;
    }
    return CW_OK;
}

/* Samples along a failed edge and about it, to find a way round and to show the model its mistake. */
static cw_status repair(cw_builder *b, cw_edge edge) {
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_copy_state(b->space, from, cw_node_state(b->graph, edge.ends[0]));
    cw_copy_state(b->space, to, cw_node_state(b->graph, edge.ends[1]));
    cw_unwrap(b->space, from, to);
    CW_TRY(cw_resize_batch(b, &b->map->samples, REPAIR_SAMPLES));
    for (int i = 0; i < REPAIR_SAMPLES; i++) {
        double *q = cw_batch_state(b, &b->map->samples, i);
        cw_interpolate(b->space, from, to, cw_random_between(&b->search->random, 0.2, 0.8), q);
        cw_sample_near(b->space, &b->search->random, 0.5 * edge.length * i / (REPAIR_SAMPLES - 1), q);
    }
    return cw_add_samples(b, INT_MAX);
}

/* Searches and verifies until a way holds, or none is left. Only the first few failures are repaired, so that growth
 * is resumed when repair does not help. */
static cw_status extract_path(cw_builder *b, cw_path *path) {
    cw_wayfinder *finder = &b->map->finder;
    for (int failures = 0; b->has_unchecked || cw_is_solved(b); failures++) {
        const int from = poorer_end(b), to = b->start + b->goal - from;
        CW_TRY(cw_find_way(finder, &b->map->arena, b->graph, from, to, DOUBT, b->has_unchecked ? GREED : 1));
        if (finder->way.count == 0) return CW_OK;
        int failed;
        CW_TRY(verify_way(b, &finder->way, &failed));
        if (failed < 0) {
            if (from == b->goal) cw_reverse_way(&finder->way);
            return cw_trace_nodes(b->graph, finder->way.at, finder->way.count, path);
        }
        CW_TRY(cw_next_iterations(b->search, 1));
        const cw_edge edge = b->graph->edges.at[failed];
        block_if_covered(b, edge.ends[0]), block_if_covered(b, edge.ends[1]);
        if (failures < REPAIRS_A_ROUND && b->strategy->edges != CW_CHECK_EDGES) CW_TRY(repair(b, edge));
    }
    return CW_OK;
}

/* Of a few members, the nearest to q, which favours those on the rim. */
static int frontier_member(cw_builder *b, const double *q) {
    const cw_ints *members = &b->map->members;
    int best = members->at[0];
    double least = INFINITY;
    for (int draw = 0; draw < FRONTIER_DRAWS; draw++) {
        const int member = members->at[cw_random_index(&b->search->random, members->count)];
        const double distance = cw_shortest_length(b->space, q, cw_node_state(b->graph, member));
        if (distance < least) least = distance, best = member;
    }
    return best;
}

/* Kavraki's expansion step, for an end in a pocket that samples would hardly ever hit: steps out from its component. */
static cw_status expand(cw_builder *b, int end, int count) {
    cw_roadmap *map = b->map;
    cw_ints *members = &map->members;
    members->count = map->pairs.count = 0;
    for (int node = end; members->count == 0 || node != end; node = b->graph->nodes.at[node].next_member)
        CW_PUSH(&map->arena, *members, node);
    CW_TRY(cw_resize_batch(b, &map->others, count));
    CW_TRY(cw_resize_batch(b, &map->samples, count));
    for (int i = 0; i < count; i++) {
        double *from = cw_batch_state(b, &map->others, i), *to = cw_batch_state(b, &map->samples, i);
        cw_sample_uniform(b->space, &b->search->random, to);
        CW_PUSH(&map->arena, map->pairs, (cw_node_pair){frontier_member(b, to), -1});
        cw_copy_state(b->space, from, cw_node_state(b->graph, map->pairs.at[i].from));
        cw_unwrap(b->space, from, to);
        cw_interpolate(b->space, from, to, cw_random_between(&b->search->random, 0.05, 0.4), to);
    }
    cw_enter_phase(b->search, CW_PHASE_EDGES);
    cw_edges_free(&b->search->checker, map->others.states.at, map->samples.states.at, count, map->samples.is_free.at);
    const int first = b->graph->nodes.count;
    for (int i = 0; i < count; i++) {
        if (!map->samples.is_free.at[i]) continue;
        CW_TRY(cw_add_node(b->graph, cw_batch_state(b, &map->samples, i)));
        CW_TRY(cw_add_edge(b->graph, map->pairs.at[i].from, b->graph->nodes.count - 1, CW_EDGE_FREE));
    }
    return cw_connect_nodes(b, first, CW_CHECK_EDGES);
}

/* An end that a query has brought before is used again, so that a kept roadmap does not swell with repeats. */
static cw_status add_end(cw_builder *b, const double *q, int *node) {
    cw_neighbour nearest;
    const bool is_known = cw_nearest_find(&b->graph->index, q, 1, 1e-3, &nearest) &&
                          cw_segment_length(b->space, q, cw_node_state(b->graph, nearest.id)) == 0;
    *node = is_known ? nearest.id : b->graph->nodes.count;
    if (!is_known) CW_TRY(cw_add_node(b->graph, q));
    b->graph->nodes.at[*node].is_guard = true;
    return CW_OK;
}

static cw_status add_ends(cw_builder *b, const double *start, const double *goal) {
    CW_TRY(add_end(b, start, &b->start));
    CW_TRY(add_end(b, goal, &b->goal));
    return cw_connect_nodes(b, b->old_nodes, CW_CHECK_EDGES);
}

static cw_status grow_for_query(cw_builder *b) {
    const int nodes = b->graph->nodes.count, end = poorer_end(b), size = component_size(b, end);
    if (nodes >= 64 && 8 * size < nodes)
        CW_TRY(expand(b, end, (int)cw_min(b->search->options.expansion * nodes / 8, 4096)));
    return cw_is_solved(b) ? CW_OK : cw_grow_roadmap(b, INT_MAX);
}

cw_status cw_plan_on_roadmap(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_roadmap *map = search->options.roadmap;
    if (!map) {
        CW_TRY(cw_reset_roadmap(search->checker.scene, search->planner, &search->memory->roadmap));
        map = search->memory->roadmap;
    }
    cw_builder b;
    CW_TRY(cw_open_builder(search, map, &b));
    CW_TRY(add_ends(&b, start, goal));
    for (;;) {
        cw_hold_phase(search, CW_PHASE_EXTRACTION);
        const cw_status status = extract_path(&b, path);
        cw_release_phase(search);
        CW_TRY(status);
        if (path->count > 0) return path->count > 1 ? CW_OK : cw_path_extend(path, goal);
        CW_TRY(grow_for_query(&b));
    }
}
