/* Adding nodes and edges to a roadmap. States and edges go to the back end in batches, whose sizes depend on the
 * roadmap alone, so that any count of threads builds the same graph. */
#include "plan/roadmap/roadmap.h"
#include "validity/validity.h"

enum { DEFAULT_NEIGHBOURS = 12, SMALLEST_ROUND = 8, LARGEST_ROUND = 4096, PAIRS_AT_ONCE = 16384 };
enum { QUERY_BATCH = 256 }; /* So that a query stops within milliseconds of being told to. */

cw_status cw_resize_batch(cw_builder *b, cw_batch *batch, int count) {
    CW_RESERVE(&b->map->arena, batch->states, (size_t)count * b->space->dimension + 1);
    CW_RESERVE(&b->map->arena, batch->is_free, (size_t)count + 1);
    batch->count = count;
    return CW_OK;
}

void cw_check_batch(cw_builder *b, cw_batch *batch) {
    cw_enter_phase(b->search, CW_PHASE_STATES);
    cw_states_free(&b->search->checker, batch->states.at, batch->count, batch->is_free.at);
    cw_enter_phase(b->search, CW_PHASE_SAMPLING);
}

/* Leaves in map->to.is_free whether each pair's edge is free. A callback may be slow, so then the clock is read between
 * short batches. */
static cw_status check_pairs(cw_builder *b) {
    cw_roadmap *map = b->map;
    const int at_once = b->search->options.check.is_valid ? 16 : b->start >= 0 ? QUERY_BATCH : PAIRS_AT_ONCE;
    CW_RESERVE(&map->arena, map->to.is_free, (size_t)map->pairs.count + 1);
    for (int first = 0; first < map->pairs.count; first += at_once) {
        const int count = map->pairs.count - first < at_once ? map->pairs.count - first : at_once;
        if (first > 0 || b->start >= 0)
            CW_TRY(cw_interruption(b->search));
        CW_TRY(cw_resize_batch(b, &map->from, count));
        CW_TRY(cw_resize_batch(b, &map->to, count));
        for (int i = 0; i < count; i++) {
            double *from = cw_batch_state(b, &map->from, i);
            double *to = cw_batch_state(b, &map->to, i);
            cw_copy_state(b->space, from, cw_node_state(b->graph, map->pairs.at[first + i].from));
            cw_nearest_image(b->space, from, cw_node_state(b->graph, map->pairs.at[first + i].to), to);
        }
        cw_edges_free(&b->search->checker, map->from.states.at, map->to.states.at, count, map->to.is_free.at + first);
    }
    return CW_OK;
}

static int threads_for(const cw_builder *b, int tasks) {
    return tasks < 64 ? 1 : b->search->checker.workspace->options.threads;
}

/* An interrupted query keeps the rest of the edges, unchecked like the others. */
static cw_status predict_pairs(cw_builder *b) {
    cw_roadmap *map = b->map;
    CW_RESERVE(&map->arena, map->to.is_free, (size_t)map->pairs.count + 1);
#pragma omp parallel for schedule(dynamic, 16) num_threads(threads_for(b, map->pairs.count))
    for (int i = 0; i < map->pairs.count; i++)
        map->to.is_free.at[i] = (b->start >= 0 && cw_interruption(b->search)) ||
                                cw_model_expects_free(map->model, cw_node_state(b->graph, map->pairs.at[i].from),
                                                      cw_node_state(b->graph, map->pairs.at[i].to));
    return CW_OK;
}

static cw_status add_pairs(cw_builder *b, cw_edge_policy policy) {
    cw_roadmap *map = b->map;
    cw_enter_phase(b->search, policy == CW_PREDICT_EDGES ? CW_PHASE_PREDICTION : CW_PHASE_EDGES);
    if (policy == CW_CHECK_EDGES)
        CW_TRY(check_pairs(b));
    if (policy == CW_PREDICT_EDGES)
        CW_TRY(predict_pairs(b));
    cw_enter_phase(b->search, CW_PHASE_OTHER);
    for (int i = 0; i < map->pairs.count; i++)
        if (policy == CW_DEFER_EDGES || map->to.is_free.at[i])
            CW_TRY(cw_add_edge(b->graph, map->pairs.at[i].from, map->pairs.at[i].to,
                               policy == CW_CHECK_EDGES ? CW_EDGE_FREE : CW_EDGE_UNCHECKED));
    map->pairs.count = 0;
    return CW_OK;
}

/* Fills map->neighbours, [new nodes][k], in which a node finds itself too. */
static cw_status find_neighbours(cw_builder *b, int first, int k) {
    const int count = b->graph->nodes.count - first;
    cw_enter_phase(b->search, CW_PHASE_NEIGHBOURS);
    CW_RESERVE(&b->map->arena, b->map->neighbours, (size_t)count * k);
#pragma omp parallel for schedule(dynamic, 16) num_threads(threads_for(b, count))
    for (int i = 0; i < count; i++) {
        cw_neighbour *found = b->map->neighbours.at + (size_t)i * k;
        for (int n = cw_nearest_find(&b->graph->index, cw_node_state(b->graph, first + i), k, INFINITY, found); n < k;
             n++)
            found[n] = (cw_neighbour){first + i, 0};
    }
    return CW_OK;
}

/* Two new nodes that list each other are tried once, by the later. */
static bool is_left_to_other(const cw_builder *b, int first, int k, int node, int other) {
    for (int n = 0; n < k && other > node; n++)
        if (b->map->neighbours.at[(size_t)(other - first) * k + n].id == node)
            return true;
    return other == node;
}

/* For a query, checks go rank by rank, nearest first, and skip nodes that are joined already. */
cw_status cw_connect_nodes(cw_builder *b, int first, cw_edge_policy policy) {
    /* The nodes of a visibility roadmap are few, and the one in sight need not be near. */
    const int usual = b->strategy->build && first == b->old_nodes ? b->graph->nodes.count : DEFAULT_NEIGHBOURS;
    const int asked = b->search->options.neighbours ? b->search->options.neighbours : usual;
    const int k = asked < b->graph->nodes.count ? asked + 1 : b->graph->nodes.count;
    const int end = b->graph->nodes.count;
    const bool is_sparing = b->start >= 0 && policy == CW_CHECK_EDGES;
    CW_TRY(find_neighbours(b, first, k));
    b->map->pairs.count = 0;
    for (int rank = 0; rank < k && !(is_sparing && cw_is_solved(b)); rank++) {
        for (int node = first; node < end; node++) {
            const int other = b->map->neighbours.at[(size_t)(node - first) * k + rank].id;
            if (is_left_to_other(b, first, k, node, other) ||
                (is_sparing && cw_component(b->graph, node) == cw_component(b->graph, other)))
                continue;
            CW_PUSH(&b->map->arena, b->map->pairs, (cw_node_pair){node, other});
        }
        if (is_sparing)
            CW_TRY(add_pairs(b, policy));
    }
    return add_pairs(b, policy);
}

/* A free state where the model expected an obstacle may lie in a passage that the model would rule out. */
static cw_status note_surprise(cw_builder *b, const double *q) {
    if (b->start >= 0 && b->strategy->edges == CW_PREDICT_EDGES && cw_model_predict(b->map->model, q).value < -0.4)
        CW_PUSH(&b->map->arena, b->map->surprises, b->graph->nodes.count);
    return CW_OK;
}

cw_status cw_add_samples(cw_builder *b, int most_nodes) {
    cw_batch *samples = &b->map->samples;
    const int first = b->graph->nodes.count;
    cw_check_batch(b, samples);
    cw_enter_phase(b->search, CW_PHASE_NEIGHBOURS);
    for (int i = 0; i < samples->count && b->graph->nodes.count < most_nodes; i++) {
        if (!samples->is_free.at[i])
            continue;
        CW_TRY(note_surprise(b, cw_batch_state(b, samples, i)));
        CW_TRY(cw_add_node(b->graph, cw_batch_state(b, samples, i)));
    }
    cw_enter_phase(b->search, CW_PHASE_SAMPLING);
    if (b->map->model)
        CW_TRY(cw_model_learn(b->map->model, samples->states.at, samples->is_free.at, samples->count));
    return cw_connect_nodes(b, first, b->strategy->edges);
}

/* A query's rounds are short, so that it stops soon after it could. */
cw_status cw_grow_roadmap(cw_builder *b, int most_nodes) {
    const int nodes = b->graph->nodes.count;
    const int wanted = SMALLEST_ROUND + nodes / (b->start >= 0 || b->map->model ? 8 : 2);
    const int most = b->start < 0 ? LARGEST_ROUND : QUERY_BATCH;
    const int count = wanted < most ? wanted : most;
    CW_TRY(cw_next_iterations(b->search, count));
    cw_enter_phase(b->search, CW_PHASE_SAMPLING);
    CW_TRY(b->strategy->sample(b, count));
    return cw_add_samples(b, most_nodes);
}
