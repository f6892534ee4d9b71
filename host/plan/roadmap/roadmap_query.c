/* Answering a query from a roadmap (Burns and Brock, Figure 3), which grows until it can. */
#include <limits.h>

#include "plan/roadmap/roadmap.h"
#include "validity/validity.h"

/* The search prefers a checked edge to an unchecked one of half the length. It is greedy, as the simplifier follows. */
#define DOUBT 2.0
#define GREED 2.0

enum { FRONTIER_DRAWS = 8, NODES_BEFORE_EXPANSION = 256, LARGEST_EXPANSION = 256 };
enum { REPAIR_SAMPLES = 4, REPAIRS_A_ROUND = 8, SURPRISE_SAMPLES = 8, SURPRISES_A_SEARCH = 8 };

static int component_size(const cw_builder *b, int node) {
    return b->graph->nodes.at[cw_component(b->graph, node)].size;
}

/* In a changed scene the node itself may be blocked, which spares a search for each of its other edges. */
static void block_if_covered(cw_builder *b, int node) {
    if (node >= b->old_nodes || cw_state_free(&b->search->checker, cw_node_state(b->graph, node)))
        return;
    CW_EACH_EDGE(e, b->graph, node)
        cw_mark_edge(b->graph, e, CW_EDGE_BLOCKED);
}

static bool is_verified(const cw_builder *b, int edge) {
    return b->graph->edges.at[edge].status == CW_EDGE_FREE && b->graph->edges.at[edge].checked_in == b->graph->call;
}

/* The likeliest to fail goes first, so that little is spent on a way that fails: by the model, or else by length. */
static cw_status queue_edges(cw_builder *b, const cw_ints *path_nodes) {
    cw_roadmap *map = b->map;
    map->queue.count = 0;
    for (int i = 1; i < path_nodes->count; i++) {
        const int index = cw_find_edge(b->graph, path_nodes->at[i - 1], path_nodes->at[i]);
        if (is_verified(b, index))
            continue;
        const double *from = cw_node_state(b->graph, path_nodes->at[i - 1]);
        const double *to = cw_node_state(b->graph, path_nodes->at[i]);
        const bool is_predicted = b->strategy->edges == CW_PREDICT_EDGES;
        CW_TRY(cw_heap_push(&map->arena, &map->queue,
                            is_predicted ? cw_model_predict_edge(map->model, from, to).value
                                         : -b->graph->edges.at[index].length,
                            index));
    }
    return CW_OK;
}

/* One state often refutes an unchecked edge, and tells the model where it was wrong. */
static cw_status probe_edge(cw_builder *b, int edge, bool *may_be_free) {
    cw_batch *probe = &b->map->samples;
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_edge_ends(b->graph, edge, from, to);
    CW_TRY(cw_resize_batch(b, probe, 1));
    cw_interpolate(b->space, from, to, 0.5, probe->states.at);
    cw_check_batch(b, probe);
    *may_be_free = probe->is_free.at[0];
    return b->map->model && !*may_be_free ? cw_model_learn(b->map->model, probe->states.at, may_be_free, 1) : CW_OK;
}

/* Checks each edge of the way that this call has not: no file and no prediction is taken on trust. Sets *failed to one
 * that is blocked, or to -1. */
static cw_status verify_way(cw_builder *b, const cw_ints *path_nodes, int *failed) {
    CW_TRY(queue_edges(b, path_nodes));
    for (*failed = -1; b->map->queue.count > 0 && *failed < 0;) {
        const int edge = cw_heap_pop(&b->map->queue);
        double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
        bool is_free = true;
        if (b->graph->edges.at[edge].status == CW_EDGE_UNCHECKED)
            CW_TRY(probe_edge(b, edge, &is_free));
        cw_edge_ends(b->graph, edge, from, to);
        is_free = is_free && cw_edge_free(&b->search->checker, from, to);
        cw_mark_edge(b->graph, edge, is_free ? CW_EDGE_FREE : CW_EDGE_BLOCKED);
        if (!is_free)
            *failed = edge;
    }
    return CW_OK;
}

/* Samples along a failed edge and about it, to find a way round and to show the model its mistake. */
static cw_status repair(cw_builder *b, int edge) {
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_edge_ends(b->graph, edge, from, to);
    CW_TRY(cw_resize_batch(b, &b->map->samples, REPAIR_SAMPLES));
    for (int i = 0; i < REPAIR_SAMPLES; i++) {
        double *q = cw_batch_state(b, &b->map->samples, i);
        cw_interpolate(b->space, from, to, cw_random_between(&b->search->random, 0.2, 0.8), q);
        cw_sample_near(b->space, &b->search->random, 0.25 * b->graph->edges.at[edge].length * (i + 1) / REPAIR_SAMPLES,
                       q);
    }
    return cw_add_samples(b, INT_MAX);
}

/* Samples about each node that the model had not expected to be free, which follows a passage to its mouths. */
static cw_status follow_surprises(cw_builder *b) {
    cw_ints *surprises = &b->map->surprises;
    for (int s = 0; s < surprises->count && s < SURPRISES_A_SEARCH; s++) {
        const double *q = cw_node_state(b->graph, surprises->at[s]);
        cw_neighbour near[12];
        const int count = cw_nearest_find(&b->graph->index, q, CW_COUNT(near), INFINITY, near);
        const double room = count > 0 ? sqrt((double)near[count - 1].distance2) : 0;
        CW_TRY(cw_resize_batch(b, &b->map->samples, SURPRISE_SAMPLES));
        for (int i = 0; i < SURPRISE_SAMPLES; i++) {
            cw_copy_state(b->space, cw_batch_state(b, &b->map->samples, i), q);
            cw_sample_near(b->space, &b->search->random, room * cw_random_between(&b->search->random, 0.3, 1),
                           cw_batch_state(b, &b->map->samples, i));
        }
        CW_TRY(cw_add_samples(b, INT_MAX));
    }
    surprises->count = 0;
    return CW_OK;
}

/* Searches and verifies until a way holds, or none is left. Only the first few failures are repaired, so that growth
 * is resumed when repair does not help. */
static cw_status extract_path(cw_builder *b, cw_path *path) {
    cw_path_finder *finder = &b->map->finder;
    for (int failures = 0; b->has_unchecked || cw_is_solved(b); failures++) {
        CW_TRY(follow_surprises(b));
        const int from = b->smaller_end;
        const int to = b->start + b->goal - from;
        CW_TRY(cw_find_shortest_path(finder, &b->map->arena, b->graph, from, to, DOUBT, b->has_unchecked ? GREED : 1));
        if (finder->path_nodes.count == 0)
            return CW_OK;
        int failed;
        CW_TRY(verify_way(b, &finder->path_nodes, &failed));
        if (failed < 0) {
            if (from == b->goal)
                cw_reverse_nodes(&finder->path_nodes);
            return cw_trace_nodes(b->graph, finder->path_nodes.at, finder->path_nodes.count, path);
        }
        CW_TRY(cw_next_iterations(b->search, 1));
        const cw_edge edge = b->graph->edges.at[failed];
        block_if_covered(b, edge.ends[0]);
        block_if_covered(b, edge.ends[1]);
        if (failures < REPAIRS_A_ROUND && b->strategy->edges != CW_CHECK_EDGES)
            CW_TRY(repair(b, failed));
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
        if (distance < least) {
            least = distance;
            best = member;
        }
    }
    return best;
}

/* Kavraki's expansion step, for an end in a pocket that samples would hardly ever hit: steps out from its component. */
static cw_status expand(cw_builder *b, int count) {
    cw_roadmap *map = b->map;
    map->pairs.count = 0;
    CW_TRY(cw_resize_batch(b, &map->others, count));
    CW_TRY(cw_resize_batch(b, &map->samples, count));
    for (int i = 0; i < count; i++) {
        double *from = cw_batch_state(b, &map->others, i);
        double *to = cw_batch_state(b, &map->samples, i);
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
        if (!map->samples.is_free.at[i])
            continue;
        CW_TRY(cw_add_node(b->graph, cw_batch_state(b, &map->samples, i)));
        CW_TRY(cw_add_edge(b->graph, map->pairs.at[i].from, b->graph->nodes.count - 1, CW_EDGE_FREE));
    }
    return cw_connect_nodes(b, first, b->strategy->edges == CW_CHECK_EDGES ? CW_CHECK_EDGES : CW_DEFER_EDGES);
}

/* An end that a query has brought before is used again, so that a kept roadmap does not swell with repeats. */
static cw_status add_end(cw_builder *b, const double *q, int *node) {
    cw_neighbour nearest;
    const bool is_known = cw_nearest_find(&b->graph->index, q, 1, 1e-3, &nearest) &&
                          cw_segment_length(b->space, q, cw_node_state(b->graph, nearest.id)) == 0;
    *node = is_known ? nearest.id : b->graph->nodes.count;
    if (!is_known)
        CW_TRY(cw_add_node(b->graph, q));
    b->graph->nodes.at[*node].is_guard = true;
    return CW_OK;
}

cw_status cw_open_query(cw_search *search, const double *start, const double *goal, cw_builder *b) {
    if (!search->options.roadmap)
        CW_TRY(cw_reset_roadmap(search->checker.scene, search->planner, &search->memory->roadmap));
    CW_TRY(cw_open_builder(search, search->options.roadmap ? search->options.roadmap : search->memory->roadmap, b));
    CW_TRY(add_end(b, start, &b->start));
    CW_TRY(add_end(b, goal, &b->goal));
    b->smaller_end = b->goal;
    cw_allow_more_work(b);
    return b->strategy->edges == CW_IMPLY_EDGES ? CW_OK : cw_connect_nodes(b, b->old_nodes, CW_CHECK_EDGES);
}

/* Lists the nodes that the poorer end may reach, if those are so few that it seems cut off; else none. */
static cw_status find_pocket(cw_builder *b) {
    cw_ints *members = &b->map->members;
    members->count = 0;
    if (b->graph->nodes.count < NODES_BEFORE_EXPANSION)
        return CW_OK;
    CW_RESERVE(&b->map->arena, *members, b->graph->nodes.count);
    if (b->has_unchecked)
        cw_rebuild_components(b->graph, true);
    const int end = b->smaller_end = component_size(b, b->goal) <= component_size(b, b->start) ? b->goal : b->start;
    const int size = component_size(b, end);
    for (int node = end; members->count < size && 8 * size < b->graph->nodes.count;
         node = b->graph->nodes.at[node].next_member)
        members->at[members->count++] = node;
    if (b->has_unchecked)
        cw_rebuild_components(b->graph, false);
    return CW_OK;
}

static cw_status grow_for_query(cw_builder *b) {
    CW_TRY(find_pocket(b));
    if (b->map->members.count > 0)
        CW_TRY(expand(b, (int)cw_min(b->search->options.expansion * b->graph->nodes.count / 8, LARGEST_EXPANSION)));
    return cw_is_solved(b) ? CW_OK : cw_grow_roadmap(b, INT_MAX);
}

cw_status cw_plan_on_roadmap(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_builder b;
    CW_TRY(cw_open_query(search, start, goal, &b));
    if (b.strategy->build && b.old_nodes == 0 && !cw_is_solved(&b))
        CW_TRY(b.strategy->build(&b));
    for (;;) {
        cw_hold_phase(search, CW_PHASE_EXTRACTION);
        const cw_status status = extract_path(&b, path);
        cw_release_phase(search);
        CW_TRY(status);
        if (path->count > 0)
            return path->count > 1 ? CW_OK : cw_path_extend(path, goal);
        CW_TRY(grow_for_query(&b));
    }
}
