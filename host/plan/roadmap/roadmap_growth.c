/* PRM's construction loop: sample, add the free states as nodes, and connect each to its nearest neighbours. States
 * and edges are checked in batches whose sizes depend only on the roadmap, so any number of threads builds the same
 * graph. */
#include "graph/nearest_batch.h"
#include "plan/roadmap/roadmap.h"
#include "validity/draws.h"
#include "validity/validity.h"

/* PRM's k. More neighbours connect the roadmap with fewer nodes, but with more edge checks. */
enum { DEFAULT_NEIGHBOURS = 12 };

/* A round is one batch of samples. It draws SMALLEST_ROUND, plus the node count over a divisor. Large rounds check
 * faster. Small ones let a query stop soon after it is solved. */
enum { SMALLEST_ROUND = 8 };
enum { LARGEST_ROUND = 16384 };
enum { SHORT_ROUND_DIVISOR = 8 };
enum { LONG_ROUND_DIVISOR = 2 };

/* How many checks run between looks at the clock. Large batches are faster, but a query must stop within
 * milliseconds of being told to, and a user's validity callback may be slow. */
enum { DEVICE_BUILD_BATCH = 131072 };
enum { BUILD_BATCH = 16384 };
enum { QUERY_BATCH = 256 };
enum { CALLBACK_BATCH = 16 };

/* Fewer tasks do not repay starting threads. */
enum { MIN_PARALLEL_TASKS = 64 };
enum { COPIES_PER_TASK = 64 }; /* A task takes about as long as copying this many edges. */

/* A builder holds one call's work on a roadmap: either a query, which has a start and a goal, or a build, which has
 * none. */
cw_status cw_resize_batch(cw_builder *builder, cw_batch *batch, int count) {
    CW_RESERVE(&builder->map->arena, batch->states, (size_t)count * builder->space->dimension + 1);
    CW_RESERVE(&builder->map->arena, batch->is_free, (size_t)count + 1);
    batch->count = count;
    return CW_OK;
}

void cw_check_batch(cw_builder *builder, cw_batch *batch) {
    cw_enter_phase(builder->search, CW_PHASE_STATES);
    cw_states_free(&builder->search->checker, batch->states.at, batch->count, batch->is_free.at);
    cw_enter_phase(builder->search, CW_PHASE_SAMPLING);
}

static int threads_for(const cw_builder *builder, int tasks) {
    return tasks < MIN_PARALLEL_TASKS ? 1 : builder->search->checker.workspace->options.threads;
}

static int edge_batch_size(const cw_builder *builder) {
    if (builder->search->options.check.is_valid)
        return CALLBACK_BATCH;
    if (cw_is_query(builder))
        return QUERY_BATCH;
    return builder->search->checker.workspace->device ? DEVICE_BUILD_BATCH : BUILD_BATCH;
}

/* Checks the edge of each of map->pairs, and puts the results in map->to.is_free. */
static cw_status check_pairs(cw_builder *builder) {
    cw_roadmap *map = builder->map;
    const int batch_size = edge_batch_size(builder);
    CW_RESERVE(&map->arena, map->to.is_free, (size_t)map->pairs.count + 1);
    for (int first = 0; first < map->pairs.count; first += batch_size) {
        const int count = map->pairs.count - first < batch_size ? map->pairs.count - first : batch_size;
        if (first > 0 || cw_is_query(builder))
            CW_TRY(cw_interruption(builder->search));
        CW_TRY(cw_resize_batch(builder, &map->from, count));
        CW_TRY(cw_resize_batch(builder, &map->to, count));
#pragma omp parallel for schedule(static) num_threads(threads_for(builder, count / COPIES_PER_TASK))
        for (int i = 0; i < count; i++) {
            double *from = cw_batch_state(builder, &map->from, i);
            double *to = cw_batch_state(builder, &map->to, i);
            cw_copy_state(builder->space, from, cw_node_state(builder->graph, map->pairs.at[first + i].from));
            /* In a joint that wraps, the edge takes the shorter direction. */
            cw_nearest_image(builder->space, from, cw_node_state(builder->graph, map->pairs.at[first + i].to), to);
        }
        cw_edges_free(&builder->search->checker, map->from.states.at, map->to.states.at, count,
                      map->to.is_free.at + first);
    }
    return CW_OK;
}

/* Adds the edges of map->pairs that the policy accepts, and empties the list. */
static cw_status add_pairs(cw_builder *builder, cw_edge_policy policy) {
    cw_roadmap *map = builder->map;
    cw_enter_phase(builder->search, policy == CW_PREDICT_EDGES ? CW_PHASE_PREDICTION : CW_PHASE_EDGES);
    if (policy == CW_CHECK_EDGES)
        CW_TRY(check_pairs(builder));
    if (policy == CW_PREDICT_EDGES)
        CW_TRY(cw_predict_pairs(builder));
    cw_enter_phase(builder->search, CW_PHASE_OTHER);
    for (int i = 0; i < map->pairs.count; i++)
        if (policy == CW_DEFER_EDGES || map->to.is_free.at[i])
            CW_TRY(cw_add_edge(builder->graph, map->pairs.at[i].from, map->pairs.at[i].to,
                               policy == CW_CHECK_EDGES ? CW_EDGE_FREE : CW_EDGE_UNCHECKED));
    map->pairs.count = 0;
    return CW_OK;
}

/* Fills map->neighbours, [new nodes][k]. Each list includes the node itself, and a short one is padded with -1. */
static cw_status find_neighbours(cw_builder *builder, int first, int k) {
    const int count = builder->graph->nodes.count - first;
    cw_enter_phase(builder->search, CW_PHASE_NEIGHBOURS);
    CW_RESERVE(&builder->map->arena, builder->map->neighbours, (size_t)count * k);
    if (count > 0)
        cw_nearest_find_batch(builder->search->checker.workspace, &builder->graph->index,
                              cw_node_state(builder->graph, first), count, k, builder->map->neighbours.at);
    return CW_OK;
}

/* When two new nodes list each other as neighbours, only the later one tries the edge. */
static bool is_duplicate_pair(const cw_builder *builder, int first, int k, int node, int other) {
    if (other <= node)
        return other == node;
    for (int n = 0; n < k; n++)
        if (builder->map->neighbours.at[(size_t)(other - first) * k + n].id == node)
            return true;
    return false;
}

/* A query needs only one path. So it checks all the nearest neighbours, then all the second nearest, and so on, skips
 * pairs that are already in one component, and stops when it is solved. */
cw_status cw_connect_nodes(cw_builder *builder, int first, cw_edge_policy policy) {
    /* A visibility roadmap has few nodes, and the one that the start or goal sees need not be near, so try them all. */
    const bool tries_all = cw_has_own_construction(builder->strategy) && first == builder->old_nodes;
    const int usual = tries_all ? builder->graph->nodes.count : DEFAULT_NEIGHBOURS;
    const int asked = builder->search->options.neighbours ? builder->search->options.neighbours : usual;
    const int k = asked < builder->graph->nodes.count ? asked + 1 : builder->graph->nodes.count;
    const int end = builder->graph->nodes.count;
    const bool needs_one_path = cw_is_query(builder) && policy == CW_CHECK_EDGES;
    CW_TRY(find_neighbours(builder, first, k));
    builder->map->pairs.count = 0;
    for (int rank = 0; rank < k; rank++) {
        if (needs_one_path && cw_is_solved(builder))
            break;
        for (int node = first; node < end; node++) {
            const int other = builder->map->neighbours.at[(size_t)(node - first) * k + rank].id;
            if (other < 0 || is_duplicate_pair(builder, first, k, node, other) ||
                (needs_one_path && cw_component(builder->graph, node) == cw_component(builder->graph, other)))
                continue;
            CW_PUSH(&builder->map->arena, builder->map->pairs, (cw_node_pair){node, other});
        }
        if (needs_one_path)
            CW_TRY(add_pairs(builder, policy));
    }
    return add_pairs(builder, policy);
}

static cw_status add_checked_samples(cw_builder *builder, int max_nodes) {
    cw_batch *samples = &builder->map->samples;
    const int first = builder->graph->nodes.count;
    cw_enter_phase(builder->search, CW_PHASE_NEIGHBOURS);
    for (int i = 0; i < samples->count && builder->graph->nodes.count < max_nodes; i++) {
        if (samples->is_free.at[i])
            CW_TRY(cw_add_node(builder->graph, cw_batch_state(builder, samples, i)));
    }
    return cw_connect_nodes(builder, first, builder->strategy->edges);
}

cw_status cw_add_samples(cw_builder *builder, int max_nodes) {
    cw_check_batch(builder, &builder->map->samples);
    return add_checked_samples(builder, max_nodes);
}

/* A device draws and checks uniform samples by itself. */
static bool samples_on_device(cw_builder *builder, int count) {
    cw_batch *samples = &builder->map->samples;
    return builder->strategy->sample == cw_sample_uniformly && cw_resize_batch(builder, samples, count) == CW_OK &&
           cw_draw_on_device(&builder->search->checker, &builder->search->random, count, samples->states.at,
                             samples->is_free.at);
}

cw_status cw_grow_roadmap(cw_builder *builder, int max_nodes) {
    if (builder->strategy->grow)
        return builder->strategy->grow(builder, max_nodes);
    const int nodes = builder->graph->nodes.count;
    const int wanted = SMALLEST_ROUND + nodes / (cw_is_query(builder) ? SHORT_ROUND_DIVISOR : LONG_ROUND_DIVISOR);
    const int limit = cw_is_query(builder) ? QUERY_BATCH : LARGEST_ROUND;
    const int count = wanted < limit ? wanted : limit;
    CW_TRY(cw_next_iterations(builder->search, count));
    cw_enter_phase(builder->search, CW_PHASE_SAMPLING);
    if (samples_on_device(builder, count))
        return add_checked_samples(builder, max_nodes);
    CW_TRY(builder->strategy->sample(builder, count));
    return cw_add_samples(builder, max_nodes);
}
