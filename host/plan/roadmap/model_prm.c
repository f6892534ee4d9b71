/* Model-based motion planning (Burns and Brock, 2004): how its two planners grow a roadmap. model-prm is the paper's
 * Figure 1. It checks the states from which the model expects to learn most, and checks their edges. predictive-prm is
 * Figure 3. It adds the nodes and edges that the model predicts to be free, and checks few of its samples. Both grow in
 * rounds of one batch of samples each. Their queries are in model_query.c. A belief is what is known or predicted of a
 * node or an edge. */
#include "plan/roadmap/roadmap.h"
#include "validity/constraints.h"

/* An active sample is the most informative of this many random candidates. More find a better one, and take longer to
 * score. */
enum { CANDIDATES = 16 };

/* One sample in this many ignores the scores, since a model that is sure and wrong would never choose the sample that
 * corrects it. */
enum { UNIFORM_SAMPLE_ODDS = 4 };

/* The reference points: the states over which the model's variance is averaged. More estimate it better, but each takes
 * time for every sample that is learnt. */
enum { REFERENCES = 32 };

/* How many of the nearest samples a prediction uses if the user sets the model's smoothing. With more, predictions are
 * less noisy but slower. */
enum { SMOOTHED_NEIGHBOURS = 48 };

/* A query scores this many candidates between looks at the clock. */
enum { QUERY_SCORING_BATCH = 512 };

/* A round draws SMALLEST_ROUND samples, plus the rounds so far (in a query) or the nodes (in a build) over a divisor.
 * Large rounds make better batches. Small ones let the model learn before it chooses again, and let a query stop soon
 * after it is solved. */
enum { SMALLEST_ROUND = 4, LARGEST_ROUND = 1024 };
enum { QUERY_ROUND_DIVISOR = 64, BUILD_ROUND_DIVISOR = 8 };

/* In a query, predictive-prm checks active samples in one round of this many, and at first only one. They seldom help
 * that query, but they add nodes even where the model wrongly predicts a collision. */
enum { ROUNDS_PER_ACTIVE_SAMPLE = 8 };

/* A sample becomes an unchecked node if its risk, the predicted probability of collision, is at most this. A higher
 * limit gives the graph search more to reject. */
#define MAX_NODE_RISK 0.4

/* In a query, an unchecked sample is moved toward the line from start to goal, since a short path takes few checks. It
 * keeps this fraction of its distance. The fraction grows with each iteration, so that the whole space is soon
 * sampled. */
#define FIRST_SAMPLE_SPREAD 0.25
#define SAMPLE_SPREAD_GROWTH 0.002

/* A query's new node gets few neighbours, since each edge may cost a prediction and a graph search. It gets one more
 * for each ROUNDS_PER_NEIGHBOUR rounds, up to PRM's usual number. If no trees grow from the start and goal (an
 * expansion of 0), it gets that number at once, since nothing else leads to a start or goal in a tight place. */
enum { FIRST_NEIGHBOURS = 2, MAX_NEIGHBOURS = 12, ROUNDS_PER_NEIGHBOUR = 128 };

cw_model_options cw_planning_model_options(double smoothing, uint64_t seed) {
    cw_model_options options = cw_default_model_options();
    options.smoothing = smoothing;
    options.seed = ~seed; /* With the planner's own seed, the reference points would coincide with its samples. */
    options.neighbours = smoothing > 0 ? SMOOTHED_NEIGHBOURS : 0;
    options.reference_count = REFERENCES;
    return options;
}

cw_status cw_open_learning(cw_builder *builder) {
    cw_roadmap *map = builder->map;
    const cw_plan_options *options = &builder->search->options;
    map->learning.is_step_free.count = 0;
    map->learning.rounds = map->learning.failures = 0;
    if (!options->model && !map->model) {
        const cw_model_options own = cw_planning_model_options(options->smoothing, options->seed);
        CW_TRY(cw_model_create(builder->search->checker.scene, &own, &map->model, NULL));
    }
    builder->model = options->model ? options->model : map->model;
    return CW_OK;
}

/* Finds the variance that the model is expected to have after learning each candidate (the paper's section 3.2). A
 * query works in short steps, so that it can be interrupted. */
static cw_status score_candidates(cw_builder *builder) {
    cw_roadmap *map = builder->map;
    const bool is_query = cw_is_query(builder);
    const int count = map->samples.count;
    const int batch_size = is_query ? QUERY_SCORING_BATCH : count;
    CW_RESERVE(&map->arena, map->learning.scores, count);
    if (is_query) {
        for (int r = 0; r < builder->model->options.reference_count; r++) {
            CW_TRY(cw_interruption(builder->search));
            cw_update_fit(builder->model, r);
        }
    }
    for (int first = 0; first < count; first += batch_size) {
        if (is_query)
            CW_TRY(cw_interruption(builder->search));
        CW_TRY(cw_expected_variances(
            builder->search->checker.workspace, builder->model, cw_batch_state(builder, &map->samples, first), NULL,
            count - first < batch_size ? count - first : batch_size, map->learning.scores.at + first));
    }
    return CW_OK;
}

/* Each sample is the best of its own group of candidates. The best few of a single pool would crowd around one
 * reference point. */
static void keep_best_of_each_group(cw_builder *builder, int groups) {
    cw_batch *samples = &builder->map->samples;
    const double *scores = builder->map->learning.scores.at;
    for (int i = 0; i < groups; i++) {
        int best = CANDIDATES * i;
        const bool is_uniform = cw_random_index(&builder->search->random, UNIFORM_SAMPLE_ODDS) == 0;
        for (int c = best + 1; c < CANDIDATES * (i + 1) && !is_uniform; c++)
            best = scores[c] < scores[best] ? c : best;
        cw_copy_state(builder->space, cw_batch_state(builder, samples, i), cw_batch_state(builder, samples, best));
    }
    samples->count = groups;
}

cw_status cw_admit_node(cw_builder *builder, const double *q, bool is_checked, int parent) {
    CW_TRY(cw_add_node(builder->graph, q));
    /* free_in is the number of the call in which the node was found free, or 0. parent is the node it grew from. */
    CW_PUSH(&builder->map->arena, builder->map->learning.nodes,
            (cw_node_belief){.free_in = is_checked ? builder->graph->call : 0, .parent = parent});
    return CW_OK;
}

cw_status cw_connect_unchecked(cw_builder *builder, int first) {
    int *neighbours = &builder->search->options.neighbours;
    const int asked = *neighbours;
    const int64_t usual = FIRST_NEIGHBOURS + builder->map->learning.rounds / ROUNDS_PER_NEIGHBOUR;
    if (asked == 0 && cw_is_query(builder) && builder->search->options.expansion > 0)
        *neighbours = usual < MAX_NEIGHBOURS ? (int)usual : MAX_NEIGHBOURS;
    const cw_status status = cw_connect_nodes(builder, first, CW_DEFER_EDGES);
    *neighbours = asked;
    return status == CW_OK ? cw_extend_beliefs(builder) : status;
}

/* Active sampling: checks the states from which the model expects to learn most, and makes nodes of the free ones. */
static cw_status add_active_samples(cw_builder *builder, int count, int max_nodes) {
    cw_batch *samples = &builder->map->samples;
    CW_TRY(cw_sample_uniformly(builder, CANDIDATES * count));
    CW_TRY(cw_explain_model(score_candidates(builder), builder->search->error));
    keep_best_of_each_group(builder, count);
    CW_TRY(cw_check_and_learn(builder));
    for (int i = 0; i < count && builder->graph->nodes.count < max_nodes; i++)
        if (samples->is_free.at[i])
            CW_TRY(cw_admit_node(builder, cw_batch_state(builder, samples, i), true, CW_NO_NODE));
    return CW_OK;
}

static void pull_toward_ends(cw_builder *builder, double *q) {
    const double spread = FIRST_SAMPLE_SPREAD + SAMPLE_SPREAD_GROWTH * (double)builder->search->iterations;
    const double *start = cw_node_state(builder->graph, builder->start);
    double goal[CW_MAX_JOINTS], on_line[CW_MAX_JOINTS], sample[CW_MAX_JOINTS];
    if (spread >= 1)
        return;
    cw_nearest_image(builder->space, start, cw_node_state(builder->graph, builder->goal), goal);
    cw_interpolate(builder->space, start, goal, cw_random_between(&builder->search->random, 0, 1), on_line);
    cw_nearest_image(builder->space, on_line, q, sample);
    cw_interpolate(builder->space, on_line, sample, spread, q);
    cw_project_to_constraints(&builder->search->checker, q);
}

/* Makes nodes of the random samples that the model believes to be free, without a check. */
static cw_status add_believed_samples(cw_builder *builder, int count, int max_nodes) {
    cw_batch *samples = &builder->map->samples;
    CW_TRY(cw_sample_uniformly(builder, count));
    for (int i = 0; i < count && cw_is_query(builder); i++)
        pull_toward_ends(builder, cw_batch_state(builder, samples, i));
    cw_enter_phase(builder->search, CW_PHASE_PREDICTION);
    CW_TRY(cw_predict_risks(builder, samples->states.at, count));
    for (int i = 0; i < count && builder->graph->nodes.count < max_nodes; i++)
        if (cw_risk_at(builder, i) <= MAX_NODE_RISK)
            CW_TRY(cw_admit_node(builder, cw_batch_state(builder, samples, i), false, CW_NO_NODE));
    return CW_OK;
}

/* model-prm's connection step. A query needs only one path, so it checks an edge only if that would join two
 * components, and takes the shortest first. It postpones the edges that the model predicts to be blocked. */
static cw_status check_new_edges(cw_builder *builder, int first) {
    cw_roadmap *map = builder->map;
    cw_heap *order = &map->learning.new_edges;
    order->count = 0;
    for (int e = first; e < builder->graph->edges.count; e++)
        CW_TRY(cw_heap_push(&map->arena, order, builder->graph->edges.at[e].length, e));
    while (order->count > 0 && !cw_is_solved(builder)) {
        const int e = cw_heap_pop(order);
        const cw_edge *edge = &builder->graph->edges.at[e];
        CW_TRY(cw_interruption(builder->search));
        if (cw_is_query(builder)) {
            if (cw_component(builder->graph, edge->ends[0]) == cw_component(builder->graph, edge->ends[1]))
                continue;
            cw_enter_phase(builder->search, CW_PHASE_PREDICTION);
            CW_TRY(cw_update_risks(builder, &e, 1));
            /* An infinite penalty marks an edge that is predicted to be blocked. */
            if (isinf(edge->penalty))
                continue;
        }
        /* All of the check's time counts as edge checking. The last argument receives the blocked edge, unused here. */
        cw_hold_phase(builder->search, CW_PHASE_EDGES);
        const cw_status status = cw_check_riskiest_first(builder, &e, 1, &(int){0});
        cw_release_phase(builder->search);
        CW_TRY(status);
    }
    return CW_OK;
}

cw_status cw_process_new_edges(cw_builder *builder, int first) {
    CW_TRY(cw_extend_beliefs(builder));
    return builder->strategy->edges == CW_CHECK_EDGES ? check_new_edges(builder, first) : CW_OK;
}

/* Begins a round, and sets how many samples it draws. */
static cw_status begin_round(cw_builder *builder, int *count) {
    const int64_t wanted = SMALLEST_ROUND + (cw_is_query(builder) ? builder->map->learning.rounds / QUERY_ROUND_DIVISOR
                                                                  : builder->graph->nodes.count / BUILD_ROUND_DIVISOR);
    *count = wanted < LARGEST_ROUND ? (int)wanted : LARGEST_ROUND;
    builder->map->learning.rounds++;
    CW_TRY(cw_next_iterations(builder->search, *count));
    cw_enter_phase(builder->search, CW_PHASE_SAMPLING);
    return CW_OK;
}

/* One round of Figure 1. A query draws half as many samples, since it also grows trees from its start and goal. */
static cw_status grow_checked(cw_builder *builder, int max_nodes) {
    const int first_node = builder->graph->nodes.count;
    const int first_edge = builder->graph->edges.count;
    int count;
    CW_TRY(begin_round(builder, &count));
    CW_TRY(add_active_samples(builder, cw_is_query(builder) ? count / 2 : count, max_nodes));
    CW_TRY(cw_connect_unchecked(builder, first_node));
    return cw_process_new_edges(builder, first_edge);
}

/* One round of Figure 3. A query predicts an edge only when a path needs it, since most are never needed. */
static cw_status grow_predicted(cw_builder *builder, int max_nodes) {
    const int first = builder->graph->nodes.count;
    int count;
    CW_TRY(begin_round(builder, &count));
    if (!cw_is_query(builder))
        CW_TRY(add_active_samples(builder, count, max_nodes));
    else if (builder->map->learning.rounds % ROUNDS_PER_ACTIVE_SAMPLE == 0)
        CW_TRY(add_active_samples(builder, count - SMALLEST_ROUND + 1, max_nodes));
    CW_TRY(add_believed_samples(builder, cw_is_query(builder) ? SMALLEST_ROUND : count, max_nodes));
    return cw_is_query(builder) ? cw_connect_unchecked(builder, first)
                                : cw_connect_nodes(builder, first, CW_PREDICT_EDGES);
}

const cw_strategy cw_model_prm = {.edges = CW_CHECK_EDGES, .has_model = true, .grow = grow_checked};
const cw_strategy cw_predictive_prm = {.edges = CW_PREDICT_EDGES, .has_model = true, .grow = grow_predicted};
