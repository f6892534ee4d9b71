/* Visibility-PRM (Simeon, Laumond and Nissoux, 2000), as in Figure 9 of the paper on path deformation roadmaps. */
#include "plan/deformation/visibility.h"
#include "plan/tree/tree_planners.h"
#include "validity/validity.h"

enum { DEFAULT_GUARD_TRIES = 5000, DRAWS_AT_ONCE = 64 };

cw_status cw_draw_free_state(cw_builder *b, const double **q) {
    cw_batch *samples = &b->map->samples;
    do {
        CW_TRY(cw_next_iterations(b->search, 1));
        if (b->draws_left == 0) {
            CW_TRY(cw_sample_uniformly(b, b->draws_left = DRAWS_AT_ONCE));
            cw_check_batch(b, samples);
        }
    } while (!samples->is_free.at[--b->draws_left]);
    *q = cw_batch_state(b, samples, b->draws_left);
    return CW_OK;
}

cw_status cw_list_nodes(cw_builder *b, const double *q, bool guards) {
    cw_roadmap *map = b->map;
    map->queue.count = map->nearby.count = 0;
    for (int n = 0; n < b->graph->nodes.count; n++)
        if (b->graph->nodes.at[n].is_guard == guards)
            CW_TRY(
                cw_heap_push(&map->arena, &map->queue, cw_shortest_length(b->space, q, cw_node_state(b->graph, n)), n));
    while (map->queue.count > 0)
        CW_PUSH(&map->arena, map->nearby, cw_heap_pop(&map->queue));
    return CW_OK;
}

static cw_status add_guard(cw_builder *b, const double *q) {
    CW_TRY(cw_add_node(b->graph, q));
    b->graph->nodes.at[b->graph->nodes.count - 1].is_guard = true;
    return CW_OK;
}

cw_status cw_add_connector(cw_builder *b, const double *q, int first, int second) {
    CW_TRY(cw_add_node(b->graph, q));
    CW_TRY(cw_add_edge(b->graph, first, b->graph->nodes.count - 1, CW_EDGE_FREE));
    return cw_add_edge(b->graph, b->graph->nodes.count - 1, second, CW_EDGE_FREE);
}

bool cw_is_visible(cw_builder *b, const double *q, const double *other) {
    double end[CW_MAX_JOINTS];
    cw_nearest_image(b->space, q, other, end);
    b->work++;
    return cw_edge_free(&b->search->checker, q, end);
}

cw_status cw_guard_state(cw_builder *b, const double *q) {
    CW_TRY(cw_list_nodes(b, q, false));
    for (int i = 0; i < b->map->nearby.count; i++) {
        if (!cw_is_visible(b, q, cw_node_state(b->graph, b->map->nearby.at[i])))
            continue;
        b->graph->nodes.at[b->map->nearby.at[i]].is_guard = true;
        return CW_OK;
    }
    return add_guard(b, q);
}

/* Up to two guards that q sees, in different components. */
static cw_status find_visible_guards(cw_builder *b, const double *q, int seen[2], int *count) {
    CW_TRY(cw_list_nodes(b, q, true));
    *count = 0;
    for (int i = 0; i < b->map->nearby.count && *count < 2; i++) {
        const int guard = b->map->nearby.at[i];
        if (*count == 1 && cw_component(b->graph, guard) == cw_component(b->graph, seen[0]))
            continue;
        if (cw_is_visible(b, q, cw_node_state(b->graph, guard)))
            seen[(*count)++] = guard;
    }
    return CW_OK;
}

/* Samples hardly ever see into the pocket that an arm's goal lies in. So a query that is still cut off takes the
 * corners of RRT-Connect's path as guards. */
static cw_status bridge_ends(cw_builder *b) {
    cw_path *path = &b->map->paths[0];
    cw_path_reset(path, &b->map->arena, b->space);
    CW_TRY(cw_rrt_connect(b->search, cw_node_state(b->graph, b->start), cw_node_state(b->graph, b->goal), path));
    for (int node = b->start, at = 0; node != b->goal;) {
        int next = path->count - 1;
        while (next > at + 1 && !cw_is_visible(b, cw_waypoint(path, at), cw_waypoint(path, next)))
            next--;
        if (next + 1 < path->count)
            CW_TRY(add_guard(b, cw_waypoint(path, next)));
        const int reached = next + 1 < path->count ? b->graph->nodes.count - 1 : b->goal;
        if (cw_is_visible(b, cw_node_state(b->graph, node), cw_node_state(b->graph, reached)))
            CW_TRY(cw_add_edge(b->graph, node, reached, CW_EDGE_FREE));
        node = reached;
        at = next;
    }
    return CW_OK;
}

static cw_status add_guards_and_connectors(cw_builder *b) {
    const int most_tries = b->search->options.guard_tries ? b->search->options.guard_tries : DEFAULT_GUARD_TRIES;
    for (int tries = 0; tries < most_tries && b->work < b->work_limit;) {
        const double *q;
        int seen[2], count;
        CW_TRY(cw_draw_free_state(b, &q));
        CW_TRY(find_visible_guards(b, q, seen, &count));
        if (count == 0)
            CW_TRY(cw_guard_state(b, q));
        if (count == 2)
            CW_TRY(cw_add_connector(b, q, seen[0], seen[1]));
        tries = count == 0 ? 0 : tries + 1;
    }
    return b->start >= 0 && !cw_is_solved(b) ? bridge_ends(b) : CW_OK;
}

cw_status cw_build_visibility_roadmap(cw_builder *b) {
    cw_hold_phase(b->search, CW_PHASE_VISIBILITY);
    const cw_status status = add_guards_and_connectors(b);
    cw_release_phase(b->search);
    return status;
}

const cw_strategy cw_visibility_prm = {cw_sample_uniformly, CW_CHECK_EDGES, .build = cw_build_visibility_roadmap};
