/* The predictive roadmap of Burns and Brock (2006), section 3. Its edges are made when A* expands a node, and are
 * weighed only as far as it takes to rank them. */
#include "plan/roadmap/roadmap.h"

/* The paper's K_c, in diagonals of the space. For its K_s an edge is charged its length, so the heuristic is a true
 * bound but for the greed. */
#define COST_OF_COLLISION 20.0
#define GREED 1.5

/* First it seeks a way with no risk to speak of, for so many draws. Then it takes any, and tries to better it. */
enum { NEIGHBOURS = 10, FIRST_DRAWS = 16, DRAWS_A_JOINT = 512, ROUNDS_TO_BETTER = 3, ROUNDS_TO_GIVE_UP = 8 };

typedef struct query {
    cw_builder b;
    cw_risk_model *risk_model;
    double collision_cost;
    double end_risks[2]; /* No edge at the start, or at the goal, can run less. */
    double most_risk;    /* Beyond that, for an edge in this search. */
    double worst;        /* The greatest risk on the way that was found. */
} query;

/* The cache may be behind the graph, which files and other calls add to. */
static cw_status catch_up(cw_roadmap *map) {
    while (map->risks.count < map->graph.edges.count)
        CW_PUSH(&map->arena, map->risks, (cw_risk){0});
    while (map->visits.count < map->graph.nodes.count)
        CW_PUSH(&map->arena, map->visits, (cw_risky_visit){0});
    return CW_OK;
}

static double excess_risk(const query *q, int edge) {
    const int *ends = q->b.graph->edges.at[edge].ends;
    const double at_start = ends[0] == q->b.start || ends[1] == q->b.start ? q->end_risks[0] : 0;
    const double at_goal = ends[0] == q->b.goal || ends[1] == q->b.goal ? q->end_risks[1] : 0;
    return cw_max(cw_collision_probability(q->b.map->risks.at[edge]) - cw_max(at_start, at_goal), 0);
}

/* An edge below the wanted certainty is the last resort. */
static double edge_cost(const query *q, int edge) {
    const bool is_doubtful =
        cw_collision_probability(q->b.map->risks.at[edge]) > 1 - q->b.search->options.certainty + 1e-6;
    return q->b.graph->edges.at[edge].length + excess_risk(q, edge) * q->collision_cost * (is_doubtful ? 10 : 1);
}

static cw_status offer(query *q, int node, int edge) {
    cw_roadmap *map = q->b.map;
    const cw_edge *e = &q->b.graph->edges.at[edge];
    const int other = cw_other_end(e, node);
    if (map->visits.at[other].is_closed || e->status == CW_EDGE_BLOCKED || excess_risk(q, edge) > q->most_risk)
        return CW_OK;
    const double left =
        cw_shortest_length(q->b.space, cw_node_state(q->b.graph, other), cw_node_state(q->b.graph, q->b.goal));
    return cw_heap_push(&map->arena, &map->queue, map->visits.at[node].cost + edge_cost(q, edge) + GREED * left,
                        2 * edge + (e->ends[1] == node));
}

/* Again once the roadmap has grown by a quarter. */
static cw_status add_edges(query *q, int node) {
    cw_roadmap *map = q->b.map;
    cw_graph *graph = q->b.graph;
    if (4.0 * graph->nodes.count <= 5.0 * map->visits.at[node].joined_at)
        return CW_OK;
    map->visits.at[node].joined_at = graph->nodes.count;
    const int k = 1 + (q->b.search->options.neighbours ? q->b.search->options.neighbours : NEIGHBOURS);
    CW_RESERVE(&map->arena, map->neighbours, k);
    const int count = cw_nearest_find(&graph->index, cw_node_state(graph, node), k, INFINITY, map->neighbours.at);
    for (const cw_neighbour *n = map->neighbours.at; n < map->neighbours.at + count; n++)
        if (n->id != node && cw_find_edge(graph, node, n->id) < 0)
            CW_TRY(cw_add_edge(graph, node, n->id, CW_EDGE_UNCHECKED));
    return catch_up(map);
}

static cw_status expand(query *q, int node, int by_edge, double cost) {
    cw_risky_visit *visit = &q->b.map->visits.at[node];
    visit->is_closed = true;
    visit->by_edge = by_edge;
    visit->cost = cost;
    if (node == q->b.goal)
        return CW_OK;
    CW_TRY(add_edges(q, node));
    CW_EACH_EDGE(e, q->b.graph, node)
        CW_TRY(offer(q, node, e));
    return CW_OK;
}

static cw_status weigh(query *q, int edge) {
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_edge_ends(q->b.graph, edge, from, to);
    CW_TRY(cw_refine_risk(q->risk_model, from, to, &q->b.map->risks.at[edge]));
    if (cw_collision_probability(q->b.map->risks.at[edge]) > CW_PROHIBITIVE_RISK)
        cw_mark_edge(q->b.graph, edge, CW_EDGE_BLOCKED);
    return cw_next_iterations(q->b.search, 0);
}

/* The queue holds edges, by what is known of their cost. One that comes first is weighed further, and queued again. */
static cw_status a_star(query *q, bool *is_found) {
    cw_roadmap *map = q->b.map;
    CW_TRY(catch_up(map));
    for (int n = 0; n < map->visits.count; n++)
        map->visits.at[n].is_closed = false;
    map->queue.count = 0;
    CW_TRY(add_edges(q, q->b.goal));
    CW_TRY(expand(q, q->b.start, -1, 0));
    while (map->queue.count > 0 && !map->visits.at[q->b.goal].is_closed) {
        const int item = cw_heap_pop(&map->queue);
        const int edge = item / 2;
        const int node = q->b.graph->edges.at[edge].ends[item % 2];
        const int other = q->b.graph->edges.at[edge].ends[!(item % 2)];
        if (map->visits.at[other].is_closed)
            continue;
        if (map->risks.at[edge].is_final) {
            CW_TRY(expand(q, other, edge, map->visits.at[node].cost + edge_cost(q, edge)));
            continue;
        }
        CW_TRY(weigh(q, edge));
        CW_TRY(offer(q, node, edge));
    }
    *is_found = map->visits.at[q->b.goal].is_closed;
    return CW_OK;
}

/* Also lists, in the map's `members`, the way's edges that run a risk. */
static cw_status trace_way(query *q, cw_path *path) {
    cw_roadmap *map = q->b.map;
    cw_ints *path_nodes = &map->finder.path_nodes;
    path_nodes->count = map->members.count = 0;
    q->worst = 0;
    CW_PUSH(&map->arena, *path_nodes, q->b.goal);
    for (int node = q->b.goal; node != q->b.start;) {
        const int edge = map->visits.at[node].by_edge;
        q->worst = cw_max(q->worst, cw_collision_probability(map->risks.at[edge]));
        if (excess_risk(q, edge) > CW_NEGLIGIBLE_RISK)
            CW_PUSH(&map->arena, map->members, edge);
        CW_PUSH(&map->arena, *path_nodes, node = cw_other_end(&q->b.graph->edges.at[edge], node));
    }
    cw_reverse_nodes(path_nodes);
    return cw_trace_nodes(q->b.graph, path_nodes->at, path_nodes->count, path);
}

static cw_status add_likely_samples(cw_builder *b, cw_risk_model *risk_model, double risk, int most_nodes) {
    cw_batch *samples = &b->map->samples;
    CW_TRY(cw_next_iterations(b->search, samples->count));
    CW_TRY(cw_states_within(risk_model, samples->states.at, samples->count, risk, samples->is_free.at));
    for (int i = 0; i < samples->count && b->graph->nodes.count < most_nodes; i++)
        if (samples->is_free.at[i])
            CW_TRY(cw_add_node(b->graph, cw_batch_state(b, samples, i)));
    return CW_OK;
}

static cw_status draw(query *q, int count, double risk) {
    CW_TRY(cw_sample_uniformly(&q->b, count));
    return add_likely_samples(&q->b, q->risk_model, risk, INT32_MAX);
}

/* About the edges of the last way that ran a risk, for the middle of the passage that they graze. */
static cw_status draw_near_risks(query *q, int count) {
    cw_builder *b = &q->b;
    const cw_ints *edges = &b->map->members;
    CW_TRY(cw_resize_batch(b, &b->map->samples, edges->count ? count : 0));
    for (int i = 0; i < b->map->samples.count; i++) {
        double from[CW_MAX_JOINTS];
        double to[CW_MAX_JOINTS];
        double *sample = cw_batch_state(b, &b->map->samples, i);
        const int edge = edges->at[cw_random_index(&b->search->random, edges->count)];
        cw_edge_ends(b->graph, edge, from, to);
        cw_interpolate(b->space, from, to, cw_random_between(&b->search->random, 0, 1), sample);
        cw_sample_near(b->space, &b->search->random,
                       ldexp(b->graph->edges.at[edge].length, -cw_random_index(&b->search->random, 4)), sample);
    }
    return add_likely_samples(b, q->risk_model, q->worst, INT32_MAX);
}

static cw_status seek_safe_way(query *q, bool *is_found) {
    cw_search *s = q->b.search;
    q->most_risk = CW_NEGLIGIBLE_RISK;
    CW_TRY(a_star(q, is_found));
    for (int *drawn = &q->b.map->safe_draws; !*is_found && *drawn < DRAWS_A_JOINT * (2 + q->b.space->dimension);) {
        if (cw_clock_s(s->checker.workspace) > s->deadline_s - s->options.timeout_s / 2)
            break;
        if (*drawn >= 100 && q->b.graph->nodes.count - 2 < *drawn / 50)
            break; /* There is next to no safe space. */
        const int count = FIRST_DRAWS + *drawn;
        *drawn += count;
        CW_TRY(draw(q, count, CW_NEGLIGIBLE_RISK));
        CW_TRY(a_star(q, is_found));
    }
    return CW_OK;
}

static cw_status seek_best_way(query *q, cw_path *path) {
    q->most_risk = 1;
    for (int rounds = 0;; rounds += path->count > 0) {
        bool is_found;
        CW_TRY(a_star(q, &is_found));
        if (is_found)
            CW_TRY(trace_way(q, path));
        const bool will_do = q->worst <= 1 - q->b.search->options.certainty + 1e-6;
        if (is_found && (q->b.map->members.count == 0 || rounds >= (will_do ? ROUNDS_TO_BETTER : ROUNDS_TO_GIVE_UP)))
            return CW_OK;
        const int count = (int)cw_min(64 + q->b.graph->nodes.count / 4.0, 16384);
        CW_TRY(draw(q, count, is_found || cw_random_index(&q->b.search->random, 2) ? 0.5 : CW_PROHIBITIVE_RISK));
        CW_TRY(draw_near_risks(q, count < 256 ? count : 256));
    }
}

cw_status cw_plan_with_risk(cw_search *search, const double *start, const double *goal, cw_path *path) {
    query q = {.risk_model = search->risk_model,
               .collision_cost = COST_OF_COLLISION * cw_space_extent(search->space),
               .worst = 0.5};
    CW_TRY(cw_open_query(search, start, goal, &q.b));
    for (int end = 0; end < 2; end++) {
        cw_risk risk = {0};
        CW_TRY(cw_evaluate_risk(q.risk_model, end ? goal : start, end ? goal : start, &risk));
        q.end_risks[end] = cw_collision_probability(risk) > CW_NEGLIGIBLE_RISK ? cw_collision_probability(risk) : 0;
    }
    bool is_found;
    CW_TRY(seek_safe_way(&q, &is_found));
    const cw_status status = is_found ? trace_way(&q, path) : seek_best_way(&q, path);
    if (path->count == 0 || (status != CW_TIMEOUT && status != CW_NO_PATH))
        CW_TRY(status);
    return path->count > 1 ? CW_OK : cw_path_extend(path, goal);
}

void cw_forget_risks(cw_roadmap *map, const cw_risk_model *risk_model, const cw_bounds *boxes, int count) {
    for (int e = 0; e < map->risks.count; e++) {
        if (!map->risks.at[e].is_final && map->risks.at[e].level == 0)
            continue;
        double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
        cw_edge_ends(&map->graph, e, from, to);
        const cw_bounds space = cw_risk_bounds(risk_model, from, to);
        for (int b = 0; b < count; b++)
            if (cw_overlap_bounds(&space, &boxes[b])) {
                map->risks.at[e] = (cw_risk){0};
                map->graph.edges.at[e].status = CW_EDGE_UNCHECKED;
            }
    }
}

/* With no query there are only nodes to make. */
static cw_status build(cw_builder *b) {
    static const cw_boxes none = {0};
    const cw_plan_options *options = &b->search->options;
    const int nodes = options->nodes ? options->nodes : CW_DEFAULT_NODES;
    cw_risk_model risk_model;
    cw_status status = cw_open_risk_model(&b->search->checker, &options->errors, options->certainty, &none, &risk_model,
                                          b->search->error);
    while (status == CW_OK && b->graph->nodes.count < nodes) {
        status = cw_sample_uniformly(b, 256);
        if (status == CW_OK)
            status = add_likely_samples(b, &risk_model, 0.5, nodes);
    }
    cw_close_risk_model(&risk_model);
    return status;
}

const cw_strategy cw_uncertain_prm = {cw_sample_uniformly, CW_IMPLY_EDGES, .build = build};
