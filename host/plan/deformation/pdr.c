/* Path deformation roadmaps (Jaillet and Simeon, 2008), Figures 10, 11 and 16. Starting from a visibility roadmap,
 * it adds a cycle wherever the new path cannot be deformed into one that the roadmap already has. */
#include "plan/deformation/visibility.h"
#include "validity/validity.h"

/* The paper's stopping rule: this many samples in a row add no cycle. More find rarer cycles, and take longer. */
enum { DEFAULT_CYCLE_TRIES = 1000 };

/* A new path is compared with this many shortest paths. Fewer are faster, but let in more redundant cycles. */
enum { DEFAULT_PATHS = 10 };

/* A facet test counts as this many edge checks in the work budget. */
enum { WORK_PER_FACET = 16 };

/* Marks each node of that role as visible from q or hidden. Visible guards are also listed, nearest first. */
static cw_status mark_visible_nodes(cw_builder *builder, const double *q, cw_node_role role) {
    cw_roadmap *map = builder->map;
    CW_TRY(cw_list_nodes(builder, q, role));
    const int count = map->deformation.nearby.count;
    CW_TRY(cw_resize_batch(builder, &map->from, count));
    CW_TRY(cw_resize_batch(builder, &map->to, count));
    for (int i = 0; i < count; i++) {
        cw_copy_state(builder->space, cw_batch_state(builder, &map->from, i), q);
        cw_nearest_image(builder->space, q, cw_node_state(builder->graph, map->deformation.nearby.at[i]),
                         cw_batch_state(builder, &map->to, i));
    }
    cw_edges_free(&builder->search->checker, map->from.states.at, map->to.states.at, count, map->to.is_free.at);
    builder->progress.work += (uint64_t)count;
    for (int i = 0; i < count; i++) {
        map->deformation.visibility.at[map->deformation.nearby.at[i]] =
            map->to.is_free.at[i] ? CW_NODE_VISIBLE : CW_NODE_HIDDEN;
        if (role == CW_GUARDS && map->to.is_free.at[i])
            CW_PUSH(&map->arena, map->deformation.guards, map->deformation.nearby.at[i]);
    }
    return CW_OK;
}

/* Tests whether q sees the whole edge of each of map->pairs, and puts the results in map->to.is_free. It does if the
 * facet, the triangle of q and the edge, is free. */
static cw_status test_edge_visibility(cw_builder *builder, const double *q) {
    cw_roadmap *map = builder->map;
    CW_TRY(cw_resize_batch(builder, &map->to, 3 * map->pairs.count));
    for (int i = 0; i < map->pairs.count; i++) {
        cw_copy_state(builder->space, cw_batch_state(builder, &map->to, 3 * i), q);
        cw_copy_state(builder->space, cw_batch_state(builder, &map->to, 3 * i + 1),
                      cw_node_state(builder->graph, map->pairs.at[i].from));
        cw_copy_state(builder->space, cw_batch_state(builder, &map->to, 3 * i + 2),
                      cw_node_state(builder->graph, map->pairs.at[i].to));
    }
    builder->progress.work += WORK_PER_FACET * (uint64_t)map->pairs.count;
    return cw_facets_free(&builder->search->facets, map->to.states.at, map->pairs.count, true, map->to.is_free.at);
}

/* Returns the nearest visible guard that has not been reached, or CW_NO_NODE. */
static int unreached_guard(const cw_roadmap *map) {
    for (int i = 0; i < map->deformation.guards.count; i++)
        if (map->deformation.visibility.at[map->deformation.guards.at[i]] != CW_NODE_REACHED)
            return map->deformation.guards.at[i];
    return CW_NO_NODE;
}

typedef enum edge_test { ASSUME_EDGES_VISIBLE, TEST_FACETS } edge_test;

/* Searches breadth first from the nearest visible guard, over edges between visible nodes. The facets of each layer
 * are tested as one batch, and the search stops once all visible guards are reached. */
static cw_status reach_visible_nodes(cw_builder *builder, const double *q, edge_test test) {
    const bool tests_edges = test == TEST_FACETS;
    cw_roadmap *map = builder->map;
    cw_ints *reached = &map->deformation.reached;
    for (int n = 0; n < builder->graph->nodes.count; n++)
        map->deformation.visibility.at[n] =
            map->deformation.visibility.at[n] == CW_NODE_HIDDEN ? CW_NODE_HIDDEN : CW_NODE_VISIBLE;
    reached->count = 0;
    CW_PUSH(&map->arena, *reached, map->deformation.guards.at[0]);
    map->deformation.visibility.at[map->deformation.guards.at[0]] = CW_NODE_REACHED;
    int next = 0;
    while (next < reached->count && unreached_guard(map) != CW_NO_NODE) {
        map->pairs.count = 0;
        for (; next < reached->count; next++)
            CW_EACH_EDGE(e, builder->graph, reached->at[next]) {
                const int other = cw_other_end(&builder->graph->edges.at[e], reached->at[next]);
                if (map->deformation.visibility.at[other] == CW_NODE_VISIBLE)
                    CW_PUSH(&map->arena, map->pairs, (cw_node_pair){reached->at[next], other});
            }
        if (tests_edges)
            CW_TRY(test_edge_visibility(builder, q));
        for (int i = 0; i < map->pairs.count; i++) {
            const int other = map->pairs.at[i].to;
            if (map->deformation.visibility.at[other] != CW_NODE_VISIBLE || (tests_edges && !map->to.is_free.at[i]))
                continue;
            map->deformation.visibility.at[other] = CW_NODE_REACHED;
            CW_PUSH(&map->arena, *reached, other);
        }
    }
    return CW_OK;
}

/* Figure 11: whether the part of the roadmap that q_v sees is connected. Sets *n2 to a visible guard that this part
 * does not join to the nearest one, or to CW_NO_NODE if it joins them all. */
static cw_status test_visible_subroadmap(cw_builder *builder, const double *q_v, int *n2) {
    CW_RESERVE(&builder->map->arena, builder->map->deformation.visibility, builder->graph->nodes.count);
    builder->map->deformation.guards.count = 0;
    *n2 = CW_NO_NODE;
    CW_TRY(mark_visible_nodes(builder, q_v, CW_GUARDS));
    if (builder->map->deformation.guards.count < 2)
        return CW_OK;
    CW_TRY(mark_visible_nodes(builder, q_v, CW_CONNECTORS));
    /* Lines 7 to 14. Hidden nodes alone often disconnect the subroadmap, which saves the expensive facet tests. */
    CW_TRY(reach_visible_nodes(builder, q_v, ASSUME_EDGES_VISIBLE));
    if (unreached_guard(builder->map) == CW_NO_NODE)
        CW_TRY(reach_visible_nodes(builder, q_v, TEST_FACETS));
    *n2 = unreached_guard(builder->map);
    return CW_OK;
}

/* The loop of Figure 16, over only the k shortest paths from n1 to n2: whether tau deforms into one of them. */
static cw_status deforms_into_known_path(cw_builder *builder, const cw_path *tau, int n1, int n2, bool is_quick,
                                         bool *deforms) {
    cw_roadmap *map = builder->map;
    cw_path *known = &map->deformation.known_path;
    const int k = builder->search->options.paths ? builder->search->options.paths : DEFAULT_PATHS;
    *deforms = false;
    for (int i = 0; i < k && !*deforms; i++) {
        CW_TRY(i == 0 ? cw_first_ranked_path(&map->finder, &map->arena, builder->graph, n1, n2)
                      : cw_next_ranked_path(&map->finder, &map->arena, builder->graph));
        if (map->finder.path_nodes.count == 0)
            break;
        CW_TRY(cw_next_iterations(builder->search, 0));
        CW_TRY(cw_trace_nodes(builder->graph, map->finder.path_nodes.at, map->finder.path_nodes.count, known));
        CW_TRY(
            cw_test_deformation(&map->diagram, &map->arena, &builder->search->facets, tau, known, is_quick, deforms));
    }
    return CW_OK;
}

/* TestRedundancy of Figure 16, for the path tau = (n1, q_v, n2). Ruling out a deformation means searching much of its
 * visibility diagram, whereas finding one is usually fast. So every path gets a quick test before any gets a full one.
 */
static cw_status test_redundancy(cw_builder *builder, int n1, const double *q_v, int n2, bool *is_redundant) {
    cw_roadmap *map = builder->map;
    cw_path *tau = &map->deformation.new_path;
    const uint64_t tested_before = map->diagram.cells_tested;
    cw_path_reset(tau, &map->arena, builder->space);
    cw_path_reset(&map->deformation.known_path, &map->arena, builder->space);
    CW_TRY(cw_path_extend(tau, cw_node_state(builder->graph, n1)));
    CW_TRY(cw_path_extend(tau, q_v));
    CW_TRY(cw_path_extend(tau, cw_node_state(builder->graph, n2)));
    CW_TRY(deforms_into_known_path(builder, tau, n1, n2, true, is_redundant));
    if (!*is_redundant)
        CW_TRY(deforms_into_known_path(builder, tau, n1, n2, false, is_redundant));
    builder->progress.work += map->diagram.cells_tested - tested_before;
    return CW_OK;
}

/* One iteration of the loop of Figure 10. Unlike the paper, we also cover a sample that no guard sees, because the
 * method relies on the guards covering the free space. */
static cw_status try_cycle(cw_builder *builder) {
    const double *q_v;
    int n2;
    bool is_redundant = false;
    cw_hold_phase(builder->search, CW_PHASE_OTHER);
    CW_TRY(cw_draw_free_state(builder, &q_v));
    builder->progress.cycle_tries++;
    cw_hold_phase(builder->search, CW_PHASE_SUBROADMAP);
    CW_TRY(test_visible_subroadmap(builder, q_v, &n2));
    if (builder->map->deformation.guards.count == 0)
        return cw_cover_state(builder, q_v);
    if (n2 == CW_NO_NODE)
        return CW_OK;
    const int n1 = builder->map->deformation.guards.at[0];
    cw_hold_phase(builder->search, builder->search->options.first_order ? CW_PHASE_OTHER : CW_PHASE_REDUNDANCY);
    if (!builder->search->options.first_order)
        CW_TRY(test_redundancy(builder, n1, q_v, n2, &is_redundant));
    if (is_redundant)
        return CW_OK;
    /* As the paper's text says, only a new cycle resets the count. Line 12 would reset it for a redundant path too. */
    builder->progress.cycle_tries = 0;
    return cw_add_connector(builder, q_v, n1, n2);
}

cw_status cw_add_useful_cycles(cw_builder *builder, bool *is_done) {
    const int max_tries =
        builder->search->options.cycle_tries ? builder->search->options.cycle_tries : DEFAULT_CYCLE_TRIES;
    cw_status status = CW_OK;
    while (status == CW_OK && builder->progress.cycle_tries < max_tries &&
           builder->progress.work < builder->progress.work_limit)
        status = try_cycle(builder);
    cw_release_phase(builder->search);
    *is_done = builder->progress.cycle_tries >= max_tries;
    return status;
}

/* Figure 10, followed by pruning. A solved query succeeds even if its budget runs out while cycles are being added. */
static cw_status build(cw_builder *builder) {
    bool is_done;
    CW_TRY(cw_build_visibility_roadmap(builder));
    cw_allow_more_work(builder);
    const cw_status status = cw_add_useful_cycles(builder, &is_done);
    if (status == CW_OK && !cw_is_query(builder))
        return cw_prune(builder);
    return (status == CW_TIMEOUT || status == CW_NO_PATH) && cw_is_solved(builder) ? CW_OK : status;
}

const cw_strategy cw_pdr = {.sample = cw_sample_uniformly, .edges = CW_CHECK_EDGES, .build = build};
