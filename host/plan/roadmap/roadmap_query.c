/* Answers a query from a roadmap, as in Lazy PRM (Bohlin and Kavraki, 2000): find a shortest path, check its edges,
 * repair the roadmap where one is blocked, and search again. The roadmap grows whenever no path is left. */
#include <limits.h>

#include "plan/roadmap/roadmap.h"
#include "validity/validity.h"

/* An unchecked edge costs this many times its length. A higher factor saves edge checks and gives longer paths. */
#define UNCHECKED_COST_FACTOR 2.0

/* Weighted A* is faster, and its longer paths matter little because they are simplified afterwards. */
#define HEURISTIC_WEIGHT 2.0

/* Samples around a blocked edge, and repairs between two rounds of growth. More mend a nearly free path sooner, but
 * waste more where there is no passage. */
enum { REPAIR_SAMPLES = 4 };
enum { REPAIRS_PER_ROUND = 8 };

/* Repair samples start from this part of the edge, away from its nodes, and move by up to this fraction of its
 * length. */
#define REPAIR_FROM 0.2
#define REPAIR_TO 0.8
#define REPAIR_REACH 0.25

/* A pocket is the component of the start or the goal, if it has less than 1 / POCKET_DIVISOR of the nodes. Pockets are
 * looked for only once the roadmap has NODES_BEFORE_EXPANSION nodes, since until then all components are small. */
enum { NODES_BEFORE_EXPANSION = 256 };
enum { POCKET_DIVISOR = 8 };

/* An expansion is a batch of short steps out of a pocket. It takes options.expansion steps for every EXPANSION_DIVISOR
 * nodes, up to a limit. More steps leave a pocket sooner, at the cost of uniform samples. */
enum { EXPANSION_DIVISOR = 8 };
enum { LARGEST_EXPANSION = 256 };

/* An expansion step covers this fraction of the distance to a random state. Short steps are free more often, and
 * long ones gain more. */
#define MIN_EXPANSION_STEP 0.05
#define MAX_EXPANSION_STEP 0.4

/* A step leaves from the nearest of this many random nodes of the pocket. More favour its boundary more strongly, and
 * cost more distance computations. */
enum { FRONTIER_DRAWS = 8 };

/* The nearest-neighbour index rounds to floats, so an equal state is looked for within this distance. */
#define SAME_STATE_RADIUS 1e-3

static int component_size(const cw_builder *builder, int node) {
    return builder->graph->nodes.at[cw_component(builder->graph, node)].size;
}

/* After the scene has changed, an old node may itself be in collision. Blocking all its edges at once saves a graph
 * search for each. */
static void block_edges_if_in_collision(cw_builder *builder, int node) {
    if (node >= builder->old_nodes || cw_state_free(&builder->search->checker, cw_node_state(builder->graph, node)))
        return;
    CW_EACH_EDGE(e, builder->graph, node)
        cw_mark_edge(builder->graph, e, CW_EDGE_BLOCKED);
}

/* Queues the path's unverified edges. The longest is the likeliest to be blocked and goes first, so that a bad path
 * costs few checks. */
static cw_status queue_edges(cw_builder *builder, const cw_ints *path_nodes) {
    cw_roadmap *map = builder->map;
    map->queue.count = 0;
    for (int i = 1; i < path_nodes->count; i++) {
        const int index = cw_find_edge(builder->graph, path_nodes->at[i - 1], path_nodes->at[i]);
        if (cw_is_verified(builder->graph, index))
            continue;
        CW_TRY(cw_heap_push(&map->arena, &map->queue, -builder->graph->edges.at[index].length, index));
    }
    return CW_OK;
}

/* Checks only the midpoint. That often shows an edge to be blocked. */
static cw_status check_midpoint(cw_builder *builder, int edge, bool *may_be_free) {
    cw_batch *probe = &builder->map->samples;
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_edge_ends(builder->graph, edge, from, to);
    CW_TRY(cw_resize_batch(builder, probe, 1));
    cw_interpolate(builder->space, from, to, 0.5, probe->states.at);
    cw_check_batch(builder, probe);
    *may_be_free = probe->is_free.at[0];
    return CW_OK;
}

/* Checks each edge of the path that this call has not checked yet, because a stored roadmap is not
 * trusted. Sets *failed to a blocked edge, or to -1 if all are free. */
static cw_status verify_path(cw_builder *builder, const cw_ints *path_nodes, int *failed) {
    CW_TRY(queue_edges(builder, path_nodes));
    *failed = -1;
    while (builder->map->queue.count > 0 && *failed < 0) {
        const int edge = cw_heap_pop(&builder->map->queue);
        double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
        bool is_free = true;
        if (builder->graph->edges.at[edge].status == CW_EDGE_UNCHECKED)
            CW_TRY(check_midpoint(builder, edge, &is_free));
        cw_edge_ends(builder->graph, edge, from, to);
        is_free = is_free && cw_edge_free(&builder->search->checker, from, to);
        cw_mark_edge(builder->graph, edge, is_free ? CW_EDGE_FREE : CW_EDGE_BLOCKED);
        if (!is_free)
            *failed = edge;
    }
    return CW_OK;
}

/* Samples around a blocked edge, to find a detour. */
static cw_status repair(cw_builder *builder, int edge) {
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_edge_ends(builder->graph, edge, from, to);
    CW_TRY(cw_resize_batch(builder, &builder->map->samples, REPAIR_SAMPLES));
    for (int i = 0; i < REPAIR_SAMPLES; i++) {
        double *q = cw_batch_state(builder, &builder->map->samples, i);
        cw_interpolate(builder->space, from, to, cw_random_between(&builder->search->random, REPAIR_FROM, REPAIR_TO),
                       q);
        cw_sample_near(builder->space, &builder->search->random,
                       REPAIR_REACH * builder->graph->edges.at[edge].length * (i + 1) / REPAIR_SAMPLES, q);
    }
    return cw_add_samples(builder, INT_MAX);
}

/* Searches and verifies until a path is free or none is left. Only the first few blocked edges are repaired, so that
 * the roadmap goes back to growing when repair does not help. */
static cw_status extract_path(cw_builder *builder, cw_path *path) {
    cw_path_finder *finder = &builder->map->finder;
    for (int failures = 0; builder->has_unchecked || cw_is_solved(builder); failures++) {
        const int from = builder->smaller_end;
        const int to = from == builder->goal ? builder->start : builder->goal;
        CW_TRY(cw_find_shortest_path(finder, &builder->map->arena, builder->graph, from, to, UNCHECKED_COST_FACTOR,
                                     builder->has_unchecked ? HEURISTIC_WEIGHT : 1));
        if (finder->path_nodes.count == 0)
            return CW_OK;
        int failed;
        CW_TRY(verify_path(builder, &finder->path_nodes, &failed));
        if (failed < 0) {
            if (from == builder->goal)
                cw_reverse_nodes(&finder->path_nodes);
            return cw_trace_nodes(builder->graph, finder->path_nodes.at, finder->path_nodes.count, path);
        }
        CW_TRY(cw_next_iterations(builder->search, 1));
        const cw_edge edge = builder->graph->edges.at[failed];
        block_edges_if_in_collision(builder, edge.ends[0]);
        block_edges_if_in_collision(builder, edge.ends[1]);
        if (failures < REPAIRS_PER_ROUND && builder->strategy->edges != CW_CHECK_EDGES)
            CW_TRY(repair(builder, failed));
    }
    return CW_OK;
}

/* Returns the nearest to q of a few random nodes of the pocket, which favours nodes on its boundary. */
static int frontier_node(cw_builder *builder, const double *q) {
    const cw_ints *pocket = &builder->map->pocket;
    int best = pocket->at[0];
    double best_distance = INFINITY;
    for (int draw = 0; draw < FRONTIER_DRAWS; draw++) {
        const int node = pocket->at[cw_random_index(&builder->search->random, pocket->count)];
        const double distance = cw_shortest_length(builder->space, q, cw_node_state(builder->graph, node));
        if (distance < best_distance) {
            best_distance = distance;
            best = node;
        }
    }
    return best;
}

/* The expansion step of Kavraki et al. (1996). It takes short steps out of a pocket that uniform samples would hardly
 * ever hit. */
static cw_status expand_pocket(cw_builder *builder, int count) {
    cw_roadmap *map = builder->map;
    map->pairs.count = 0;
    CW_TRY(cw_resize_batch(builder, &map->others, count));
    CW_TRY(cw_resize_batch(builder, &map->samples, count));
    for (int i = 0; i < count; i++) {
        double *from = cw_batch_state(builder, &map->others, i);
        double *to = cw_batch_state(builder, &map->samples, i);
        cw_sample_uniform(builder->space, &builder->search->random, to);
        CW_PUSH(&map->arena, map->pairs, (cw_node_pair){frontier_node(builder, to), CW_NO_NODE});
        cw_copy_state(builder->space, from, cw_node_state(builder->graph, map->pairs.at[i].from));
        cw_unwrap(builder->space, from, to);
        cw_interpolate(builder->space, from, to,
                       cw_random_between(&builder->search->random, MIN_EXPANSION_STEP, MAX_EXPANSION_STEP), to);
    }
    cw_enter_phase(builder->search, CW_PHASE_EDGES);
    cw_edges_free(&builder->search->checker, map->others.states.at, map->samples.states.at, count,
                  map->samples.is_free.at);
    const int first = builder->graph->nodes.count;
    for (int i = 0; i < count; i++) {
        if (!map->samples.is_free.at[i])
            continue;
        CW_TRY(cw_add_node(builder->graph, cw_batch_state(builder, &map->samples, i)));
        CW_TRY(cw_add_edge(builder->graph, map->pairs.at[i].from, builder->graph->nodes.count - 1, CW_EDGE_FREE));
    }
    return cw_connect_nodes(builder, first,
                            builder->strategy->edges == CW_CHECK_EDGES ? CW_CHECK_EDGES : CW_DEFER_EDGES);
}

/* Adds the start or the goal. One that an earlier query added is used again, so that repeated queries do not enlarge
 * a stored roadmap. */
static cw_status add_end(cw_builder *builder, const double *q, int *node) {
    cw_neighbour nearest;
    const bool is_known = cw_nearest_find(&builder->graph->index, q, 1, SAME_STATE_RADIUS, &nearest) &&
                          cw_segment_length(builder->space, q, cw_node_state(builder->graph, nearest.id)) == 0;
    *node = is_known ? nearest.id : builder->graph->nodes.count;
    if (!is_known)
        CW_TRY(cw_add_node(builder->graph, q));
    /* A visibility roadmap's guards are the nodes that cover the free space. */
    builder->graph->nodes.at[*node].is_guard = true;
    return CW_OK;
}

cw_status cw_open_query(cw_search *search, const double *start, const double *goal, cw_builder *builder) {
    /* A search for several goal states opens a query for each. What a model has learnt serves them all. */
    if (!search->options.roadmap && !(search->has_opened_roadmap && search->planner->strategy->has_model))
        CW_TRY(cw_reset_roadmap(search->checker.scene, search->planner, &search->memory->roadmap));
    search->has_opened_roadmap = true;
    CW_TRY(
        cw_open_builder(search, search->options.roadmap ? search->options.roadmap : search->memory->roadmap, builder));
    CW_TRY(add_end(builder, start, &builder->start));
    CW_TRY(add_end(builder, goal, &builder->goal));
    builder->smaller_end = builder->goal;
    cw_allow_more_work(builder);
    /* Implied edges are made only when the graph search expands their node. */
    if (builder->strategy->edges == CW_IMPLY_EDGES || builder->strategy->has_model)
        return CW_OK;
    return cw_connect_nodes(builder, builder->old_nodes, CW_CHECK_EDGES);
}

/* Fills map->pocket with the component of the start or the goal, whichever is smaller, if it is so small that it
 * seems cut off. Otherwise the list is left empty. Unchecked edges count as connections here. */
static cw_status find_pocket(cw_builder *builder) {
    cw_ints *pocket = &builder->map->pocket;
    pocket->count = 0;
    if (builder->graph->nodes.count < NODES_BEFORE_EXPANSION)
        return CW_OK;
    CW_RESERVE(&builder->map->arena, *pocket, builder->graph->nodes.count);
    if (builder->has_unchecked)
        cw_rebuild_components(builder->graph, true);
    builder->smaller_end = component_size(builder, builder->goal) <= component_size(builder, builder->start)
                               ? builder->goal
                               : builder->start;
    const int size = component_size(builder, builder->smaller_end);
    if (POCKET_DIVISOR * size < builder->graph->nodes.count)
        for (int node = builder->smaller_end; pocket->count < size; node = builder->graph->nodes.at[node].next_member)
            pocket->at[pocket->count++] = node;
    if (builder->has_unchecked)
        cw_rebuild_components(builder->graph, false);
    return CW_OK;
}

static cw_status grow_for_query(cw_builder *builder) {
    CW_TRY(find_pocket(builder));
    if (builder->map->pocket.count > 0)
        CW_TRY(expand_pocket(
            builder, (int)cw_min(builder->search->options.expansion * builder->graph->nodes.count / EXPANSION_DIVISOR,
                                 LARGEST_EXPANSION)));
    return cw_is_solved(builder) ? CW_OK : cw_grow_roadmap(builder, INT_MAX);
}

cw_status cw_plan_on_roadmap(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_builder builder;
    CW_TRY(cw_open_query(search, start, goal, &builder));
    if (cw_has_own_construction(builder.strategy) && builder.old_nodes == 0 && !cw_is_solved(&builder))
        CW_TRY(builder.strategy->build(&builder));
    for (;;) {
        cw_hold_phase(search, CW_PHASE_EXTRACTION);
        const cw_status status = extract_path(&builder, path);
        cw_release_phase(search);
        CW_TRY(status);
        if (path->count > 0)
            return path->count > 1 ? CW_OK : cw_path_extend(path, goal);
        CW_TRY(grow_for_query(&builder));
    }
}
