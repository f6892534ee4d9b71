/* Path deformation roadmaps (Jaillet and Simeon, 2008): Figures 10, 11 and 16. */
#include "plan/deformation/visibility.h"
#include "validity/validity.h"

enum { DEFAULT_CYCLE_TRIES = 1000, DEFAULT_PATHS = 10 };

typedef enum sight { HIDDEN, VISIBLE, REACHED } sight;

/* Marks those of the guards, or of the other nodes, that q sees. The guards are also listed, nearest first. */
static cw_status look_at_nodes(cw_builder *b, const double *q, bool guards) {
    cw_roadmap *map = b->map;
    CW_TRY(cw_list_nodes(b, q, guards));
    const int count = map->nearby.count;
    CW_TRY(cw_resize_batch(b, &map->from, count));
    CW_TRY(cw_resize_batch(b, &map->to, count));
    for (int i = 0; i < count; i++) {
        cw_copy_state(b->space, cw_batch_state(b, &map->from, i), q);
        cw_nearest_image(b->space, q, cw_node_state(b->graph, map->nearby.at[i]), cw_batch_state(b, &map->to, i));
    }
    cw_edges_free(&b->search->checker, map->from.states.at, map->to.states.at, count, map->to.is_free.at);
    b->work += (uint64_t)count;
    for (int i = 0; i < count; i++) {
        map->visibility.at[map->nearby.at[i]] = map->to.is_free.at[i] ? VISIBLE : HIDDEN;
        if (guards && map->to.is_free.at[i])
            CW_PUSH(&map->arena, map->guards, map->nearby.at[i]);
    }
    return CW_OK;
}

/* Leaves in map->to.is_free whether q sees the whole of each pair's edge. */
static cw_status look_at_edges(cw_builder *b, const double *q) {
    cw_roadmap *map = b->map;
    CW_TRY(cw_resize_batch(b, &map->to, 3 * map->pairs.count));
    for (int i = 0; i < map->pairs.count; i++) {
        cw_copy_state(b->space, cw_batch_state(b, &map->to, 3 * i), q);
        cw_copy_state(b->space, cw_batch_state(b, &map->to, 3 * i + 1), cw_node_state(b->graph, map->pairs.at[i].from));
        cw_copy_state(b->space, cw_batch_state(b, &map->to, 3 * i + 2), cw_node_state(b->graph, map->pairs.at[i].to));
    }
    b->work += 16 * (uint64_t)map->pairs.count;
    return cw_facets_free(&b->search->facets, map->to.states.at, map->pairs.count, true, map->to.is_free.at);
}

/* The nearest visible guard that has not been reached; -1 if all have. */
static int unreached_guard(const cw_roadmap *map) {
    for (int i = 0; i < map->guards.count; i++)
        if (map->visibility.at[map->guards.at[i]] != REACHED)
            return map->guards.at[i];
    return -1;
}

/* Spreads from the nearest guard over edges between visible nodes, a layer and a batch of facets at a time. */
static cw_status spread(cw_builder *b, const double *q, bool tests_edges) {
    cw_roadmap *map = b->map;
    cw_ints *reached = &map->members;
    for (int n = 0; n < b->graph->nodes.count; n++)
        map->visibility.at[n] = map->visibility.at[n] == HIDDEN ? HIDDEN : VISIBLE;
    reached->count = 0;
    CW_PUSH(&map->arena, *reached, map->guards.at[0]);
    map->visibility.at[map->guards.at[0]] = REACHED;
    for (int next = 0; next < reached->count && unreached_guard(map) >= 0;) {
        for (map->pairs.count = 0; next < reached->count; next++)
            CW_EACH_EDGE(e, b->graph, reached->at[next]) {
                const int other = cw_other_end(&b->graph->edges.at[e], reached->at[next]);
                if (map->visibility.at[other] == VISIBLE)
                    CW_PUSH(&map->arena, map->pairs, (cw_node_pair){reached->at[next], other});
            }
        if (tests_edges)
            CW_TRY(look_at_edges(b, q));
        for (int i = 0; i < map->pairs.count; i++) {
            const int other = map->pairs.at[i].to;
            if (map->visibility.at[other] != VISIBLE || (tests_edges && !map->to.is_free.at[i]))
                continue;
            map->visibility.at[other] = REACHED;
            CW_PUSH(&map->arena, *reached, other);
        }
    }
    return CW_OK;
}

/* Figure 11. Sets *n2 to a visible guard that the visible subroadmap does not join to the nearest one, or to -1. */
static cw_status test_visible_subroadmap(cw_builder *b, const double *q_v, int *n2) {
    CW_RESERVE(&b->map->arena, b->map->visibility, b->graph->nodes.count);
    b->map->guards.count = 0;
    *n2 = -1;
    CW_TRY(look_at_nodes(b, q_v, true));
    if (b->map->guards.count < 2)
        return CW_OK;
    CW_TRY(look_at_nodes(b, q_v, false));
    for (int tests_edges = false; tests_edges <= true && *n2 < 0; tests_edges++) {
        CW_TRY(spread(b, q_v, tests_edges));
        *n2 = unreached_guard(b->map);
    }
    return CW_OK;
}

/* Figure 16, over the k shortest paths. To refute a deformation floods its diagram, so all are tried in haste first. */
static cw_status test_redundancy(cw_builder *b, int n1, const double *q_v, int n2, bool *is_redundant) {
    cw_roadmap *map = b->map;
    cw_path *tau = &map->paths[0];
    cw_path *known = &map->paths[1];
    const int k = b->search->options.paths ? b->search->options.paths : DEFAULT_PATHS;
    const uint64_t tested = map->diagram.cells_tested;
    cw_path_reset(tau, &map->arena, b->space);
    cw_path_reset(known, &map->arena, b->space);
    CW_TRY(cw_path_extend(tau, cw_node_state(b->graph, n1)));
    CW_TRY(cw_path_extend(tau, q_v));
    CW_TRY(cw_path_extend(tau, cw_node_state(b->graph, n2)));
    *is_redundant = false;
    for (int is_hasty = true; is_hasty >= false; is_hasty--)
        for (int i = 0; i < k && !*is_redundant; i++) {
            CW_TRY(i == 0 ? cw_first_ranked_path(&map->finder, &map->arena, b->graph, n1, n2)
                          : cw_next_ranked_path(&map->finder, &map->arena, b->graph));
            if (map->finder.path_nodes.count == 0)
                break;
            CW_TRY(cw_next_iterations(b->search, 0));
            CW_TRY(cw_trace_nodes(b->graph, map->finder.path_nodes.at, map->finder.path_nodes.count, known));
            CW_TRY(cw_test_deformation(&map->diagram, &map->arena, &b->search->facets, tau, known, is_hasty,
                                       is_redundant));
        }
    b->work += map->diagram.cells_tested - tested;
    return CW_OK;
}

/* One turn of Figure 10's loop. A sample that no guard sees becomes one, as the method counts on full cover. */
static cw_status try_cycle(cw_builder *b) {
    const double *q_v;
    int n2;
    bool is_redundant = false;
    cw_hold_phase(b->search, CW_PHASE_OTHER);
    CW_TRY(cw_draw_free_state(b, &q_v));
    b->cycle_tries++;
    cw_hold_phase(b->search, CW_PHASE_SUBROADMAP);
    CW_TRY(test_visible_subroadmap(b, q_v, &n2));
    if (b->map->guards.count == 0)
        return cw_guard_state(b, q_v);
    if (n2 < 0)
        return CW_OK;
    const int n1 = b->map->guards.at[0];
    cw_hold_phase(b->search, b->search->options.first_order ? CW_PHASE_OTHER : CW_PHASE_REDUNDANCY);
    if (!b->search->options.first_order)
        CW_TRY(test_redundancy(b, n1, q_v, n2, &is_redundant));
    if (is_redundant)
        return CW_OK;
    b->cycle_tries = 0;
    return cw_add_connector(b, q_v, n1, n2);
}

cw_status cw_add_useful_cycles(cw_builder *b, bool *is_done) {
    const int most_tries = b->search->options.cycle_tries ? b->search->options.cycle_tries : DEFAULT_CYCLE_TRIES;
    cw_status status = CW_OK;
    while (status == CW_OK && b->cycle_tries < most_tries && b->work < b->work_limit)
        status = try_cycle(b);
    cw_release_phase(b->search);
    *is_done = b->cycle_tries >= most_tries;
    return status;
}

static cw_status build(cw_builder *b) {
    bool is_done;
    CW_TRY(cw_build_visibility_roadmap(b));
    cw_allow_more_work(b);
    const cw_status status = cw_add_useful_cycles(b, &is_done);
    if (status == CW_OK && b->start < 0)
        return cw_prune(b);
    return (status == CW_TIMEOUT || status == CW_NO_PATH) && cw_is_solved(b) ? CW_OK : status;
}

const cw_strategy cw_pdr = {cw_sample_uniformly, CW_CHECK_EDGES, .build = build};
