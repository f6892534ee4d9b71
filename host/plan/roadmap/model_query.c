/* Answers a query with a learned model, as in Figure 3 of Burns and Brock (2004). An edge costs its length plus a
 * penalty for its risk, the predicted probability that it is blocked. We find the cheapest path, check it, repair it
 * where it is blocked, and search again with what the check has taught the model. When no path is within the limit on
 * risk, there is a round of growth: trees grow from the start and goal, and the roadmap gets more samples. */
#include <limits.h>

#include "plan/registry.h"
#include "plan/roadmap/roadmap.h"
#include "validity/constraints.h"

/* Limits on an edge's risk. Most queries are solved by one of the first few paths, so the limit starts high. After
 * EARLY_FAILURES blocked paths it falls, since in a hard query the checks are better spent on the trees. */
#define EARLY_MAX_RISK 0.85
#define MAX_RISK 0.65
enum { EARLY_FAILURES = 30 };

/* With a model that was taught before the query, paths whose edges are at most this risky go first. It is worth
 * more searches to find one. */
#define TAUGHT_MAX_RISK 0.35
enum { TAUGHT_MAX_SEARCHES = 128 };

/* A model that was taught before the query gives a new roadmap up to MAX_RECALLED of its free samples as nodes, and at
 * most one in every MIN_RECALL_SPACING. More follow earlier paths more closely, and take longer to connect. */
#define MAX_RECALLED 512
#define MIN_RECALL_SPACING 2

/* This round of growth is exhaustive: it has no limit on risk, and checks up to MAX_EXHAUSTIVE_PATHS candidate paths.
 * An earlier round would waste more checks if the model is good. */
enum { EXHAUSTIVE_ROUND = 512, MAX_EXHAUSTIVE_PATHS = 1024 };

/* In a long maze the rounds get ever slower and gain little. After MAX_ROUNDS, PRM takes over, so a wrong prediction
 * can delay a path but not hide it. PRM would call a validity callback far more often, so with a callback
 * predictive-prm goes on to MAX_ROUNDS_SAVING_CALLS, unless its predictions have used the fraction
 * MAX_PREDICTION_SHARE of the time limit. */
enum { MAX_ROUNDS = 256, MAX_ROUNDS_SAVING_CALLS = 640 };
#define MAX_PREDICTION_SHARE 0.2

/* An unchecked edge costs this many times its length, plus its penalty. More keeps closer to checked edges. */
#define UNCHECKED_COST_FACTOR 1.5

/* Weighted A* is faster, and its paths are a little longer. */
#define HEURISTIC_WEIGHT 1.4

/* A path is checked if predicting its edges raises its cost by at most this fraction of the joint space's diagonal.
 * Otherwise the graph is searched again, up to MAX_SEARCHES times. Less tolerance and more searches save checks, and
 * take more of the planner's own time. */
#define TOLERATED_RISE 0.075
enum { MAX_SEARCHES = 16 };

/* The most repairs between two rounds of growth. The limit is halved after REPAIR_FAILURES blocked paths, and goes on
 * falling, since detours seldom lead out of a long passage. */
enum { REPAIRS_PER_ROUND = 9, REPAIR_FAILURES = 20 };

/* Each shortcut that is tried from a node is longer than the last by one node, and by one part in this many. */
enum { SPAN_RESOLUTION = 3 };

static bool is_exhaustive_round(const cw_builder *builder) { return builder->map->learning.max_risk >= 1; }

static double total_penalty(const cw_builder *builder, const cw_ints *edges) {
    double total = 0;
    for (int i = 0; i < edges->count; i++)
        total += builder->graph->edges.at[edges->at[i]].penalty;
    return total;
}

/* Leaves the cheapest path in the finder and its edges in learning.path_edges, if it finds one. Only the edges of a
 * path are predicted, so the search is repeated while their predictions turn out worse than it had assumed. In an
 * exhaustive round every path will be checked anyway, so none is predicted. */
static cw_status find_cheapest_path(cw_builder *builder) {
    cw_roadmap *map = builder->map;
    cw_ints *nodes = &map->finder.path_nodes;
    cw_ints *edges = &map->learning.path_edges;
    const int from = builder->smaller_end;
    const int to = from == builder->goal ? builder->start : builder->goal;
    const int most = map->learning.max_risk == TAUGHT_MAX_RISK ? TAUGHT_MAX_SEARCHES : MAX_SEARCHES;
    for (int searches = 0; searches < most; searches++) {
        CW_TRY(cw_interruption(builder->search));
        cw_enter_phase(builder->search, CW_PHASE_EXTRACTION);
        CW_TRY(cw_find_shortest_path(&map->finder, &map->arena, builder->graph, from, to, UNCHECKED_COST_FACTOR,
                                     HEURISTIC_WEIGHT));
        edges->count = 0;
        for (int i = 1; i < nodes->count; i++)
            CW_PUSH(&map->arena, *edges, cw_find_edge(builder->graph, nodes->at[i - 1], nodes->at[i]));
        if (is_exhaustive_round(builder))
            return CW_OK;
        const double assumed = total_penalty(builder, edges);
        cw_enter_phase(builder->search, CW_PHASE_PREDICTION);
        CW_TRY(cw_update_risks(builder, edges->at, edges->count));
        if (total_penalty(builder, edges) <= assumed + TOLERATED_RISE * builder->model->extent)
            return CW_OK;
    }
    nodes->count = 0;
    return CW_OK;
}

/* Every step of a path costs a check, so it is shortened before it is checked and not after. This offers edges that
 * skip nodes of the cheapest path, and lets the graph search weigh them against their risks. */
static cw_status find_candidate(cw_builder *builder) {
    const cw_ints *nodes = &builder->map->finder.path_nodes;
    const int first = builder->graph->edges.count;
    CW_TRY(find_cheapest_path(builder));
    for (int i = 0; i < nodes->count && !is_exhaustive_round(builder); i++)
        for (int span = 2; i + span < nodes->count; span += 1 + span / SPAN_RESOLUTION)
            if (cw_find_edge(builder->graph, nodes->at[i], nodes->at[i + span]) < 0)
                CW_TRY(cw_add_predicted_edge(builder, nodes->at[i], nodes->at[i + span]));
    return builder->graph->edges.count > first ? find_cheapest_path(builder) : CW_OK;
}

/* ExtractPath from Figure 3. The path stays empty if no candidate is left, or if the round's repairs are used up. */
static cw_status extract_path(cw_builder *builder, cw_path *path) {
    cw_learning_state *learning = &builder->map->learning;
    cw_ints *nodes = &builder->map->finder.path_nodes;
    for (int64_t repairs = 0;; repairs++) {
        CW_TRY(find_candidate(builder));
        if (nodes->count == 0)
            return CW_OK;
        int blocked;
        cw_hold_phase(builder->search, CW_PHASE_EXTRACTION);
        const cw_status status =
            cw_check_riskiest_first(builder, learning->path_edges.at, learning->path_edges.count, &blocked);
        cw_release_phase(builder->search);
        CW_TRY(status);
        if (blocked < 0)
            break;
        CW_TRY(cw_next_iterations(builder->search, 1));
        learning->failures++;
        if (is_exhaustive_round(builder) && repairs < MAX_EXHAUSTIVE_PATHS)
            continue;
        if (repairs * (REPAIR_FAILURES + learning->failures) >= (int64_t)REPAIRS_PER_ROUND * REPAIR_FAILURES)
            return CW_OK;
        CW_TRY(cw_add_detour(builder, blocked));
    }
    if (nodes->at[0] != builder->start)
        cw_reverse_nodes(nodes);
    return cw_trace_nodes(builder->graph, nodes->at, nodes->count, path);
}

/* A model that earlier queries have taught knows free states along their paths. A new roadmap starts with some of them
 * as nodes. They are unchecked, since the obstacles may have changed. */
static cw_status recall_free_samples(cw_builder *builder) {
    const cw_model *model = builder->model;
    const cw_space *space = builder->space;
    const cw_ints *free_samples = &model->members[true];
    const int spacing = (int)cw_max(MIN_RECALL_SPACING, ceil(free_samples->count / (double)MAX_RECALLED));
    for (int i = cw_random_index(&builder->search->random, spacing); i < free_samples->count; i += spacing) {
        double q[CW_MAX_JOINTS];
        cw_copy_state(space, q, model->states.at + (size_t)free_samples->at[i] * space->dimension);
        for (int j = 0; j < space->dimension; j++)
            if (space->axes[j].lower == space->axes[j].upper) /* This query holds the joint still. */
                q[j] = space->axes[j].lower;
        cw_project_to_constraints(&builder->search->checker, q);
        CW_TRY(cw_admit_node(builder, q, false, CW_NO_NODE));
    }
    return CW_OK;
}

/* The start and the goal were checked before the planner began. The first candidate is the edge between them. */
static cw_status connect_ends(cw_builder *builder) {
    /* A belief records what is known or predicted of a node or an edge. `free_in` is the call that found a node
     * free. */
    CW_TRY(cw_extend_beliefs(builder));
    if (builder->old_nodes == 0)
        CW_TRY(recall_free_samples(builder));
    for (int side = 0; side < 2; side++) {
        const int end = side ? builder->goal : builder->start;
        builder->map->learning.nodes.at[end].free_in = builder->graph->call;
        builder->map->learning.nodes.at[end].is_blocked = false;
        CW_TRY(cw_teach_model(builder, cw_node_state(builder->graph, end), &(bool){true}, 1));
    }
    cw_set_max_risk(builder, EARLY_MAX_RISK);
    CW_TRY(cw_connect_nodes(builder, builder->old_nodes, CW_DEFER_EDGES));
    if (builder->start != builder->goal)
        CW_TRY(cw_add_predicted_edge(builder, builder->start, builder->goal));
    return cw_extend_beliefs(builder);
}

static void choose_max_risk(cw_builder *builder, bool is_exhaustive) {
    const cw_learning_state *learning = &builder->map->learning;
    const double usual = learning->failures < EARLY_FAILURES ? EARLY_MAX_RISK : MAX_RISK;
    const double max_risk = is_exhaustive ? 1 : usual;
    if (max_risk != learning->max_risk)
        cw_set_max_risk(builder, max_risk);
}

static bool is_time_for_prm(const cw_builder *builder, bool saves_calls) {
    const cw_search *search = builder->search;
    const double predicting_s = search->checker.workspace->phase_s[CW_PHASE_PREDICTION];
    const bool goes_on = saves_calls && predicting_s < MAX_PREDICTION_SHARE * search->options.timeout_s;
    return builder->map->learning.rounds >= (goes_on ? MAX_ROUNDS_SAVING_CALLS : MAX_ROUNDS);
}

/* PRM starts a roadmap of its own, since it takes every node to be free. */
static cw_status hand_over_to_prm(cw_search *search, const double *start, const double *goal, cw_path *path) {
    const cw_planner *planner = search->planner;
    cw_roadmap *roadmap = search->options.roadmap;
    CW_TRY(cw_find_planner("prm", &search->planner, search->error));
    search->options.roadmap = NULL;
    const cw_status status = cw_plan_on_roadmap(search, start, goal, path);
    search->planner = planner;
    search->options.roadmap = roadmap;
    search->has_opened_roadmap = false;
    return status;
}

cw_status cw_plan_with_model(cw_search *search, const double *start, const double *goal, cw_path *path) {
    const bool saves_calls = search->options.check.is_valid && search->planner->strategy->edges == CW_PREDICT_EDGES;
    /* Simplifying would call the validity callback several times as often as the whole search did. */
    if (saves_calls)
        search->options.simplify = false;
    cw_builder builder;
    CW_TRY(cw_open_query(search, start, goal, &builder));
    const bool is_taught = builder.model->labels.count > 0;
    CW_TRY(connect_ends(&builder));
    if (is_taught) {
        cw_set_max_risk(&builder, TAUGHT_MAX_RISK);
        CW_TRY(extract_path(&builder, path));
    }
    while (path->count == 0) {
        if (is_time_for_prm(&builder, saves_calls))
            return hand_over_to_prm(search, start, goal, path);
        choose_max_risk(&builder, builder.map->learning.rounds == EXHAUSTIVE_ROUND);
        CW_TRY(extract_path(&builder, path));
        if (path->count > 0)
            break;
        choose_max_risk(&builder, false);
        CW_TRY(cw_grow_from_ends(&builder));
        CW_TRY(cw_grow_roadmap(&builder, INT_MAX));
    }
    return path->count > 1 ? CW_OK : cw_path_extend(path, goal);
}
