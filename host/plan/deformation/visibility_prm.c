/* Visibility-PRM (Simeon, Laumond and Nissoux, 2000), as in Figure 9 of Jaillet and Simeon (2008). Guards are the nodes
 * that cover the free space, and one state sees another if the edge between them is free. A sample is kept only if it
 * sees no guard, or if it sees guards of two components. The second kind is a connector. A builder's `work` counts edge
 * checks. */
#include "plan/deformation/visibility.h"
#include "plan/tree/tree_planners.h"
#include "validity/validity.h"

/* The paper's ntry_max: stop after this many samples in a row that a guard sees. About one part in this many of the
 * free space is then left uncovered. */
enum { DEFAULT_GUARD_TRIES = 5000 };

/* States are checked faster in batches. What is left of the last batch is wasted. */
enum { DRAW_BATCH = 64 };

cw_status cw_draw_free_state(cw_builder *builder, const double **q) {
    cw_batch *samples = &builder->map->samples;
    do {
        CW_TRY(cw_next_iterations(builder->search, 1));
        if (builder->progress.draws_left == 0) {
            builder->progress.draws_left = DRAW_BATCH;
            CW_TRY(cw_sample_uniformly(builder, DRAW_BATCH));
            cw_check_batch(builder, samples);
        }
        builder->progress.draws_left--;
    } while (!samples->is_free.at[builder->progress.draws_left]);
    *q = cw_batch_state(builder, samples, builder->progress.draws_left);
    return CW_OK;
}

cw_status cw_list_nodes(cw_builder *builder, const double *q, cw_node_role role) {
    cw_roadmap *map = builder->map;
    map->queue.count = 0;
    map->deformation.nearby.count = 0;
    for (int n = 0; n < builder->graph->nodes.count; n++)
        if (builder->graph->nodes.at[n].is_guard == (role == CW_GUARDS))
            CW_TRY(cw_heap_push(&map->arena, &map->queue,
                                cw_shortest_length(builder->space, q, cw_node_state(builder->graph, n)), n));
    while (map->queue.count > 0)
        CW_PUSH(&map->arena, map->deformation.nearby, cw_heap_pop(&map->queue));
    return CW_OK;
}

static cw_status add_guard(cw_builder *builder, const double *q) {
    CW_TRY(cw_add_node(builder->graph, q));
    builder->graph->nodes.at[builder->graph->nodes.count - 1].is_guard = true;
    return CW_OK;
}

cw_status cw_add_connector(cw_builder *builder, const double *q, int first, int second) {
    CW_TRY(cw_add_node(builder->graph, q));
    CW_TRY(cw_add_edge(builder->graph, first, builder->graph->nodes.count - 1, CW_EDGE_FREE));
    return cw_add_edge(builder->graph, builder->graph->nodes.count - 1, second, CW_EDGE_FREE);
}

bool cw_is_visible(cw_builder *builder, const double *q, const double *other) {
    double end[CW_MAX_JOINTS];
    cw_nearest_image(builder->space, q, other, end);
    builder->progress.work++;
    return cw_edge_free(&builder->search->checker, q, end);
}

/* Makes a guard see q. If q sees a connector, the nearest such connector is promoted to a guard. Otherwise q becomes a
 * guard itself. */
cw_status cw_cover_state(cw_builder *builder, const double *q) {
    CW_TRY(cw_list_nodes(builder, q, CW_CONNECTORS));
    for (int i = 0; i < builder->map->deformation.nearby.count; i++) {
        if (!cw_is_visible(builder, q, cw_node_state(builder->graph, builder->map->deformation.nearby.at[i])))
            continue;
        builder->graph->nodes.at[builder->map->deformation.nearby.at[i]].is_guard = true;
        return CW_OK;
    }
    return add_guard(builder, q);
}

/* Finds up to two guards that q sees, in different components. Near guards are tried first, because they are the
 * likeliest to be visible. */
static cw_status find_visible_guards(cw_builder *builder, const double *q, int seen[2], int *count) {
    CW_TRY(cw_list_nodes(builder, q, CW_GUARDS));
    *count = 0;
    for (int i = 0; i < builder->map->deformation.nearby.count && *count < 2; i++) {
        const int guard = builder->map->deformation.nearby.at[i];
        if (*count == 1 && cw_component(builder->graph, guard) == cw_component(builder->graph, seen[0]))
            continue;
        if (cw_is_visible(builder, q, cw_node_state(builder->graph, guard)))
            seen[(*count)++] = guard;
    }
    return CW_OK;
}

/* This step is not in the paper. Samples hardly ever see into the pocket in which an arm's goal lies. So if a query
 * is still unsolved, we plan with RRT-Connect, skip the waypoints that a straight edge can skip, and add the rest as
 * guards. */
static cw_status connect_ends_with_rrt(cw_builder *builder) {
    cw_path *path = &builder->map->deformation.new_path;
    cw_path_reset(path, &builder->map->arena, builder->space);
    CW_TRY(cw_rrt_connect(builder->search, cw_node_state(builder->graph, builder->start),
                          cw_node_state(builder->graph, builder->goal), path));
    int node = builder->start;
    int at = 0; /* The waypoint at which `node` lies. */
    while (node != builder->goal) {
        int next = path->count - 1;
        while (next > at + 1 && !cw_is_visible(builder, cw_waypoint(path, at), cw_waypoint(path, next)))
            next--;
        if (next + 1 < path->count)
            CW_TRY(add_guard(builder, cw_waypoint(path, next)));
        const int reached = next + 1 < path->count ? builder->graph->nodes.count - 1 : builder->goal;
        if (cw_is_visible(builder, cw_node_state(builder->graph, node), cw_node_state(builder->graph, reached)))
            CW_TRY(cw_add_edge(builder->graph, node, reached, CW_EDGE_FREE));
        node = reached;
        at = next;
    }
    return CW_OK;
}

/* The loop of Figure 9. */
static cw_status add_guards_and_connectors(cw_builder *builder) {
    const int max_tries =
        builder->search->options.guard_tries ? builder->search->options.guard_tries : DEFAULT_GUARD_TRIES;
    int tries = 0;
    while (tries < max_tries && builder->progress.work < builder->progress.work_limit) {
        const double *q;
        int seen[2], count;
        CW_TRY(cw_draw_free_state(builder, &q));
        CW_TRY(find_visible_guards(builder, q, seen, &count));
        if (count == 0)
            CW_TRY(cw_cover_state(builder, q));
        if (count == 2)
            CW_TRY(cw_add_connector(builder, q, seen[0], seen[1]));
        tries = count == 0 ? 0 : tries + 1;
    }
    return cw_is_query(builder) && !cw_is_solved(builder) ? connect_ends_with_rrt(builder) : CW_OK;
}

cw_status cw_build_visibility_roadmap(cw_builder *builder) {
    cw_hold_phase(builder->search, CW_PHASE_VISIBILITY);
    const cw_status status = add_guards_and_connectors(builder);
    cw_release_phase(builder->search);
    return status;
}

const cw_strategy cw_visibility_prm = {
    .sample = cw_sample_uniformly, .edges = CW_CHECK_EDGES, .build = cw_build_visibility_roadmap};
