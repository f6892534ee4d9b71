/* The predictive roadmap of Burns and Brock, Sampling-Based Motion Planning Using Uncertain Knowledge (2006),
 * section 3. A* minimises length plus the expected cost of collision. It makes a node's edges when it expands the
 * node, and evaluates an edge's risk, its probability of collision, only as far as is needed to rank it. */
#include "plan/roadmap/roadmap.h"

/* The cost of a collision (the paper's K_c), in diagonals of the joint space. More accepts longer detours to avoid
 * risk. In place of the paper's constant K_s an edge costs its length, which makes the distance to the goal an
 * admissible heuristic. */
#define COST_OF_COLLISION 20.0

/* Weighted A* evaluates fewer edges, and may return a path that costs this many times the least. */
#define HEURISTIC_WEIGHT 1.5

/* If an edge is less likely to be free than options.certainty asks, its risk counts this many times, which makes the
 * edge a last resort. */
enum { UNCERTAIN_EDGE_PENALTY = 10 };

/* Risks are stored as floats, so comparisons allow for their rounding. */
#define RISK_TOLERANCE 1e-6

/* The usual limit on the risk of a new node: it must be at least as likely free as blocked. */
#define EVEN_ODDS 0.5

/* More neighbours give better paths, and more edges to evaluate. */
enum { DEFAULT_NEIGHBOURS = 10 };

/* A node is connected again when the roadmap has grown by this factor. Less means more neighbour searches. */
#define RECONNECT_GROWTH 1.25

/* The search for a safe path, which is one of negligible risk, doubles its samples, from the first count up to a budget
 * that grows with the dimension. A larger budget finds more safe paths, but delays the answer where there is none. */
enum { FIRST_SAFE_DRAWS = 16 };
enum { SAFE_DRAWS_PER_JOINT = 32 };

/* After this many draws, that search gives up if fewer than one in MAX_DRAWS_PER_SAFE_NODE was safe. */
enum { MIN_DRAWS_TO_GIVE_UP = 100 };
enum { MAX_DRAWS_PER_SAFE_NODE = 50 };

/* The rounds of sampling that are spent on improving a risky path: the first number if it has the wanted certainty, and
 * the second if it has not. More lower the risk, and take longer. */
enum { ROUNDS_TO_IMPROVE = 3 };
enum { ROUNDS_TO_GIVE_UP = 8 };

/* A start or goal with more risk than this hides the risk of the edges near it, so that more than one round gains
 * little. */
#define RISKY_END 0.1

/* A round of improvement draws SMALLEST_ROUND uniform samples plus a fraction of the node count, and at most
 * MAX_NEAR_SAMPLES near risky edges. Larger rounds need fewer graph searches, but overshoot more. */
enum { SMALLEST_ROUND = 64 };
#define ROUND_GROWTH 0.25
enum { LARGEST_ROUND = 16384 };
enum { MAX_NEAR_SAMPLES = 256 };

/* A sample near an edge moves by the edge's length, halved up to NEAR_SCALES - 1 times, to suit passages of
 * different widths. */
enum { NEAR_SCALES = 4 };

/* Samples between looks at the clock, when there is no query. */
enum { BUILD_BATCH = 256 };

typedef struct risk_query {
    cw_builder builder;
    cw_risk_model *risk_model;
    double collision_cost;
    double start_risk, goal_risk; /* The risks of the two states. No edge that ends at one can have less. */
    double max_excess_risk;       /* The current search skips an edge whose excess_risk is above this. */
    double entry_cost;            /* The least cost of risk among the edges into the goal. Every path must pay it. */
    double worst_risk;            /* The greatest risk of an edge on the last path found. */
} risk_query;

/* Extends the lists of risks and of A* nodes to the size of the graph, which loading and other calls add to. */
static cw_status match_graph_size(cw_roadmap *map) {
    while (map->risks.count < map->graph.edges.count)
        CW_PUSH(&map->arena, map->risks, (cw_risk){0});
    while (map->uncertainty.nodes.count < map->graph.nodes.count)
        CW_PUSH(&map->arena, map->uncertainty.nodes, (cw_astar_node){0});
    return CW_OK;
}

static bool has_wanted_certainty(const risk_query *query, double risk) {
    return risk <= 1 - query->builder.search->options.certainty + RISK_TOLERANCE;
}

/* No path is more certain than its ends. */
static bool can_have_wanted_certainty(const risk_query *query) {
    return has_wanted_certainty(query, cw_max(query->start_risk, query->goal_risk));
}

/* The part of an edge's risk that another path could avoid, which leaves out the risk of the start or goal state.
 * Nothing is left out for an edge that lacks the wanted certainty although the ends have it. */
static double excess_risk(const risk_query *query, int edge) {
    const double risk = cw_collision_probability(query->builder.map->risks.at[edge]);
    if (!has_wanted_certainty(query, risk) && can_have_wanted_certainty(query))
        return risk;
    const int *ends = query->builder.graph->edges.at[edge].ends;
    const double at_start = ends[0] == query->builder.start || ends[1] == query->builder.start ? query->start_risk : 0;
    const double at_goal = ends[0] == query->builder.goal || ends[1] == query->builder.goal ? query->goal_risk : 0;
    return cw_max(risk - cw_max(at_start, at_goal), 0);
}

/* The first term of the paper's cost of an edge, P(obstructed) K_c + K_s. */
static double risk_cost(const risk_query *query, int edge) {
    const double risk = cw_collision_probability(query->builder.map->risks.at[edge]);
    const double penalty = has_wanted_certainty(query, risk) ? 1 : UNCERTAIN_EDGE_PENALTY;
    return excess_risk(query, edge) * query->collision_cost * penalty;
}

static double edge_cost(const risk_query *query, int edge) {
    return query->builder.graph->edges.at[edge].length + risk_cost(query, edge);
}

/* Whether the current search may take the edge, from what is known of it so far. */
static bool is_allowed(const risk_query *query, int edge) {
    return query->builder.graph->edges.at[edge].status != CW_EDGE_BLOCKED &&
           excess_risk(query, edge) <= query->max_excess_risk;
}

/* Queues the edge that leaves a closed node. An item of the queue is 2 * edge + the index of that node in its ends. */
static cw_status queue_edge(risk_query *query, int node, int edge) {
    cw_roadmap *map = query->builder.map;
    const cw_edge *e = &query->builder.graph->edges.at[edge];
    const int other = cw_other_end(e, node);
    if (map->uncertainty.nodes.at[other].is_closed || !is_allowed(query, edge))
        return CW_OK;
    const double to_goal = cw_shortest_length(query->builder.space, cw_node_state(query->builder.graph, other),
                                              cw_node_state(query->builder.graph, query->builder.goal));
    const double heuristic = other == query->builder.goal ? 0 : HEURISTIC_WEIGHT * to_goal + query->entry_cost;
    const int side = e->ends[1] == node ? 1 : 0;
    return cw_heap_push(&map->arena, &map->queue,
                        map->uncertainty.nodes.at[node].cost + edge_cost(query, edge) + heuristic, 2 * edge + side);
}

/* Connects a node to its nearest neighbours by unchecked edges, unless that was done recently. */
static cw_status add_edges(risk_query *query, int node) {
    cw_roadmap *map = query->builder.map;
    cw_graph *graph = query->builder.graph;
    if (graph->nodes.count <= RECONNECT_GROWTH * map->uncertainty.nodes.at[node].connected_at)
        return CW_OK;
    map->uncertainty.nodes.at[node].connected_at = graph->nodes.count;
    const int k = 1 + (query->builder.search->options.neighbours ? query->builder.search->options.neighbours
                                                                 : DEFAULT_NEIGHBOURS);
    CW_RESERVE(&map->arena, map->neighbours, k);
    const int count = cw_nearest_find(&graph->index, cw_node_state(graph, node), k, INFINITY, map->neighbours.at);
    for (const cw_neighbour *n = map->neighbours.at; n < map->neighbours.at + count; n++)
        if (n->id != node && cw_find_edge(graph, node, n->id) < 0)
            CW_TRY(cw_add_edge(graph, node, n->id, CW_EDGE_UNCHECKED));
    return match_graph_size(map);
}

static cw_status expand(risk_query *query, int node, int parent_edge, double cost) {
    cw_astar_node *entry = &query->builder.map->uncertainty.nodes.at[node];
    entry->is_closed = true;
    entry->parent_edge = parent_edge;
    entry->cost = cost;
    if (node == query->builder.goal)
        return CW_OK;
    CW_TRY(add_edges(query, node));
    CW_EACH_EDGE(e, query->builder.graph, node)
        CW_TRY(queue_edge(query, node, e));
    return CW_OK;
}

/* Takes one more step in evaluating an edge's risk, and discards the edge if it is almost surely blocked. */
static cw_status refine_edge(risk_query *query, int edge) {
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_edge_ends(query->builder.graph, edge, from, to);
    CW_TRY(cw_refine_risk(query->risk_model, from, to, &query->builder.map->risks.at[edge]));
    if (cw_collision_probability(query->builder.map->risks.at[edge]) > CW_PROHIBITIVE_RISK)
        cw_mark_edge(query->builder.graph, edge, CW_EDGE_BLOCKED);
    return cw_next_iterations(query->builder.search, 0);
}

/* Sets entry_cost, which is infinite if the search may take no edge into the goal. Without it in the heuristic, A*
 * would evaluate the whole roadmap before it accepted a risky last edge. */
static cw_status find_entry_cost(risk_query *query) {
    CW_TRY(add_edges(query, query->builder.goal));
    query->entry_cost = INFINITY;
    CW_EACH_EDGE(e, query->builder.graph, query->builder.goal) {
        while (is_allowed(query, e) && risk_cost(query, e) < query->entry_cost &&
               !query->builder.map->risks.at[e].is_final)
            CW_TRY(refine_edge(query, e));
        if (is_allowed(query, e))
            query->entry_cost = cw_min(query->entry_cost, risk_cost(query, e));
    }
    return CW_OK;
}

/* Lazy A*. The queue holds edges, ranked by a lower bound on their cost. The first is followed if its risk is final.
 * Otherwise it is refined and queued again, so that edges which never come first are never evaluated in full. */
static cw_status a_star(risk_query *query, bool *is_found) {
    cw_roadmap *map = query->builder.map;
    CW_TRY(match_graph_size(map));
    for (int n = 0; n < map->uncertainty.nodes.count; n++)
        map->uncertainty.nodes.at[n].is_closed = false;
    map->queue.count = 0;
    CW_TRY(find_entry_cost(query));
    if (query->entry_cost < INFINITY || query->builder.start == query->builder.goal)
        CW_TRY(expand(query, query->builder.start, -1, 0));
    while (map->queue.count > 0 && !map->uncertainty.nodes.at[query->builder.goal].is_closed) {
        const int item = cw_heap_pop(&map->queue);
        const int edge = item / 2;
        const int node = query->builder.graph->edges.at[edge].ends[item % 2];
        const int other = query->builder.graph->edges.at[edge].ends[1 - item % 2];
        if (map->uncertainty.nodes.at[other].is_closed)
            continue;
        if (map->risks.at[edge].is_final) {
            CW_TRY(expand(query, other, edge, map->uncertainty.nodes.at[node].cost + edge_cost(query, edge)));
            continue;
        }
        CW_TRY(refine_edge(query, edge));
        CW_TRY(queue_edge(query, node, edge));
    }
    *is_found = map->uncertainty.nodes.at[query->builder.goal].is_closed;
    return CW_OK;
}

/* Follows the parent edges back from the goal. It also sets worst_risk and lists the path's risky edges. */
static cw_status trace_path(risk_query *query, cw_path *path) {
    cw_roadmap *map = query->builder.map;
    cw_ints *path_nodes = &map->finder.path_nodes;
    path_nodes->count = 0;
    map->uncertainty.risky_edges.count = 0;
    query->worst_risk = 0;
    CW_PUSH(&map->arena, *path_nodes, query->builder.goal);
    for (int node = query->builder.goal; node != query->builder.start;) {
        const int edge = map->uncertainty.nodes.at[node].parent_edge;
        query->worst_risk = cw_max(query->worst_risk, cw_collision_probability(map->risks.at[edge]));
        if (excess_risk(query, edge) > CW_NEGLIGIBLE_RISK)
            CW_PUSH(&map->arena, map->uncertainty.risky_edges, edge);
        node = cw_other_end(&query->builder.graph->edges.at[edge], node);
        CW_PUSH(&map->arena, *path_nodes, node);
    }
    cw_reverse_nodes(path_nodes);
    return cw_trace_nodes(query->builder.graph, path_nodes->at, path_nodes->count, path);
}

/* Adds as nodes those of the roadmap's samples whose risk is at most about `risk`. */
static cw_status add_likely_samples(cw_builder *builder, cw_risk_model *risk_model, double risk, int max_nodes) {
    cw_batch *samples = &builder->map->samples;
    CW_TRY(cw_next_iterations(builder->search, samples->count));
    CW_TRY(cw_states_within(risk_model, samples->states.at, samples->count, risk, samples->is_free.at));
    for (int i = 0; i < samples->count && builder->graph->nodes.count < max_nodes; i++)
        if (samples->is_free.at[i])
            CW_TRY(cw_add_node(builder->graph, cw_batch_state(builder, samples, i)));
    return CW_OK;
}

static cw_status sample_uniformly(risk_query *query, int count, double risk) {
    CW_TRY(cw_sample_uniformly(&query->builder, count));
    return add_likely_samples(&query->builder, query->risk_model, risk, INT32_MAX);
}

/* This step is not in the paper. Samples near the last path's risky edges tend to find the middle of the passage
 * whose side those edges graze. */
static cw_status sample_near_risky_edges(risk_query *query, int count) {
    cw_builder *builder = &query->builder;
    const cw_ints *edges = &builder->map->uncertainty.risky_edges;
    CW_TRY(cw_resize_batch(builder, &builder->map->samples, edges->count ? count : 0));
    for (int i = 0; i < builder->map->samples.count; i++) {
        double from[CW_MAX_JOINTS];
        double to[CW_MAX_JOINTS];
        double *sample = cw_batch_state(builder, &builder->map->samples, i);
        const int edge = edges->at[cw_random_index(&builder->search->random, edges->count)];
        cw_edge_ends(builder->graph, edge, from, to);
        cw_interpolate(builder->space, from, to, cw_random_between(&builder->search->random, 0, 1), sample);
        cw_sample_near(
            builder->space, &builder->search->random,
            ldexp(builder->graph->edges.at[edge].length, -cw_random_index(&builder->search->random, NEAR_SCALES)),
            sample);
    }
    return add_likely_samples(builder, query->risk_model, query->worst_risk, INT32_MAX);
}

static bool is_safe_search_exhausted(const risk_query *query) {
    const cw_search *search = query->builder.search;
    const int drawn = query->builder.map->uncertainty.safe_draws;
    const int safe_nodes = query->builder.graph->nodes.count - 2; /* The start and the goal were not drawn. */
    if (drawn >= SAFE_DRAWS_PER_JOINT * (2 + query->builder.space->dimension))
        return true;
    if (cw_clock_s(search->checker.workspace) > search->deadline_s - search->options.timeout_s / 2)
        return true; /* Leave half of the time for a path that takes risks. */
    return drawn >= MIN_DRAWS_TO_GIVE_UP && safe_nodes < drawn / MAX_DRAWS_PER_SAFE_NODE;
}

/* This first stage is not in the paper. It allows only negligible risks, so A* drops most edges after one step of
 * evaluation, and a safe detour is found before a risky short cut. */
static cw_status find_safe_path(risk_query *query, bool *is_found) {
    cw_uncertainty_state *state = &query->builder.map->uncertainty;
    query->max_excess_risk = CW_NEGLIGIBLE_RISK;
    CW_TRY(a_star(query, is_found));
    while (!*is_found && !is_safe_search_exhausted(query)) {
        const int count = FIRST_SAFE_DRAWS + state->safe_draws;
        state->safe_draws += count;
        CW_TRY(sample_uniformly(query, count, CW_NEGLIGIBLE_RISK));
        CW_TRY(a_star(query, is_found));
    }
    return CW_OK;
}

static int rounds_worth_trying(const risk_query *query) {
    if (!has_wanted_certainty(query, query->worst_risk) && can_have_wanted_certainty(query))
        return ROUNDS_TO_GIVE_UP;
    return cw_max(query->start_risk, query->goal_risk) > RISKY_END ? 1 : ROUNDS_TO_IMPROVE;
}

/* The paper's query, which allows any risk. We repeat it on a growing roadmap for a few rounds after the first path,
 * to lower that path's risk. */
static cw_status find_least_cost_path(risk_query *query, cw_path *path) {
    query->max_excess_risk = 1;
    int rounds = 0;
    for (;;) {
        bool is_found;
        CW_TRY(a_star(query, &is_found));
        if (is_found) {
            CW_TRY(trace_path(query, path));
            if (query->builder.map->uncertainty.risky_edges.count == 0 || rounds >= rounds_worth_trying(query))
                return CW_OK;
        }
        /* While there is no path, half of the rounds also accept nodes that are probably blocked. */
        const bool accepts_any = !is_found && cw_random_index(&query->builder.search->random, 2) == 0;
        const int count = (int)cw_min(SMALLEST_ROUND + query->builder.graph->nodes.count * ROUND_GROWTH, LARGEST_ROUND);
        CW_TRY(sample_uniformly(query, count, accepts_any ? CW_PROHIBITIVE_RISK : EVEN_ODDS));
        CW_TRY(sample_near_risky_edges(query, count < MAX_NEAR_SAMPLES ? count : MAX_NEAR_SAMPLES));
        if (path->count > 0)
            rounds++;
    }
}

/* A negligible risk counts as none. */
static cw_status find_state_risk(cw_risk_model *risk_model, const double *state, double *probability) {
    cw_risk risk = {0};
    CW_TRY(cw_evaluate_risk(risk_model, state, state, &risk));
    *probability = cw_collision_probability(risk) > CW_NEGLIGIBLE_RISK ? cw_collision_probability(risk) : 0;
    return CW_OK;
}

cw_status cw_plan_with_risk(cw_search *search, const double *start, const double *goal, cw_path *path) {
    risk_query query = {.risk_model = search->risk_model,
                        .collision_cost = COST_OF_COLLISION * cw_space_extent(search->space),
                        .worst_risk = EVEN_ODDS};
    CW_TRY(cw_open_query(search, start, goal, &query.builder));
    CW_TRY(find_state_risk(query.risk_model, start, &query.start_risk));
    CW_TRY(find_state_risk(query.risk_model, goal, &query.goal_risk));
    bool is_found;
    CW_TRY(find_safe_path(&query, &is_found));
    const cw_status status = is_found ? trace_path(&query, path) : find_least_cost_path(&query, path);
    /* If the budget ran out while a path was being improved, that path is the answer. */
    if (path->count == 0 || (status != CW_TIMEOUT && status != CW_NO_PATH))
        CW_TRY(status);
    return path->count > 1 ? CW_OK : cw_path_extend(path, goal);
}

void cw_forget_risks(cw_roadmap *map, const cw_risk_model *risk_model, const cw_bounds *boxes, int count) {
    for (int e = 0; e < map->risks.count; e++) {
        /* A risk's level counts the clearances tried so far, so this edge has nothing to forget. */
        if (!map->risks.at[e].is_final && map->risks.at[e].level == 0)
            continue;
        double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
        cw_edge_ends(&map->graph, e, from, to);
        const cw_bounds bounds = cw_risk_bounds(risk_model, from, to);
        for (int i = 0; i < count; i++)
            if (cw_overlap_bounds(&bounds, &boxes[i])) {
                map->risks.at[e] = (cw_risk){0};
                map->graph.edges.at[e].status = CW_EDGE_UNCHECKED;
            }
    }
}

/* Without a query only nodes are made, because A* makes the edges. */
static cw_status build(cw_builder *builder) {
    static const cw_boxes none = {0};
    const cw_plan_options *options = &builder->search->options;
    const int nodes = options->nodes ? options->nodes : CW_DEFAULT_NODES;
    cw_risk_model risk_model;
    cw_status status = cw_open_risk_model(&builder->search->checker, &options->errors, options->certainty, &none,
                                          &risk_model, builder->search->error);
    while (status == CW_OK && builder->graph->nodes.count < nodes) {
        status = cw_sample_uniformly(builder, BUILD_BATCH);
        if (status == CW_OK)
            status = add_likely_samples(builder, &risk_model, EVEN_ODDS, nodes);
    }
    cw_close_risk_model(&risk_model);
    return status;
}

const cw_strategy cw_uncertain_prm = {.sample = cw_sample_uniformly, .edges = CW_IMPLY_EDGES, .build = build};
