/* Checks edges for the learning planners. The model only chooses the order: an edge is marked free once the built-in
 * checker has accepted it, and the user's validity callback has accepted its nodes and every step along it. The state
 * with the highest risk (predicted probability of collision) goes first, so that a blocked path costs few calls, and
 * the model learns from each. */
#include <limits.h>

#include "model/drive.h"
#include "plan/roadmap/roadmap.h"
#include "validity/constraints.h"
#include "validity/validity.h"

/* States are queued from coarse to fine, so that few are predicted for a path that fails early. Each level has this
 * many times the states of the one before. */
enum { LEVEL_RATIO = 4 };

/* Checks begin at the finest level if its states are at least this fraction of the joint space's diagonal apart. A
 * smaller fraction saves calls on paths that fail, but takes more predictions. */
#define FINE_SPACING 0.003

/* A query's start and goal are often grasps, right beside an obstacle, so the states near them are riskier than the
 * model predicts. Their risk is multiplied by up to 1 + END_WEIGHT. The extra weight decays over the distance
 * END_REACH, a fraction of the joint space's diagonal. */
#define END_WEIGHT 12.0
#define END_REACH 0.05

/* Before each check, up to MAX_REQUEUED states with an outdated prediction are predicted again, if their risk is above
 * MIN_REQUEUED_RISK. More keep the order more accurate, and take more time. */
enum { MAX_REQUEUED = 4 };
#define MIN_REQUEUED_RISK 0.07

/* The pending states that are predicted between looks at the clock. */
enum { PREDICTION_BATCH = 1024 };

/* The caller's model serves other queries too, so it is not taught the states that violate this query's path
 * constraints. */
cw_status cw_teach_model(cw_builder *builder, const double *states, const bool *is_free, int count) {
    const cw_search *search = builder->search;
    if (!search->options.model || !cw_has_constraints(&search->checker.options))
        return cw_explain_model(cw_model_observe(builder->model, states, is_free, count), search->error);
    for (size_t i = 0; i < (size_t)count; i++) {
        const double *q = states + i * builder->space->dimension;
        if (is_free[i] || cw_first_constraint_violation(&search->checker, q, q, NULL) < 0)
            CW_TRY(cw_explain_model(cw_model_observe(builder->model, q, is_free + i, 1), search->error));
    }
    return CW_OK;
}

/* Whether an edge is checked in one piece, and not state by state in the order of their risks. The built-in checker
 * proves a whole edge at once, and only the checker knows the states that a differential drive passes through. */
static bool checks_whole_edges(const cw_builder *builder) {
    return !builder->search->options.check.is_valid || builder->search->checker.follows_drive;
}

cw_status cw_check_and_learn(cw_builder *builder) {
    cw_batch *samples = &builder->map->samples;
    cw_check_batch(builder, samples);
    return cw_teach_model(builder, samples->states.at, samples->is_free.at, samples->count);
}

/* graph->call numbers the API calls. A node's free_in and an edge's opened_in hold that number, since an earlier call's
 * checks are not trusted. */
static void mark_node(cw_builder *builder, int node, bool is_free) {
    cw_node_belief *belief = &builder->map->learning.nodes.at[node];
    belief->free_in = is_free ? builder->graph->call : 0;
    belief->is_blocked = !is_free;
    if (is_free)
        return;
    CW_EACH_EDGE(e, builder->graph, node)
        cw_mark_edge(builder->graph, e, CW_EDGE_BLOCKED);
}

/* Fills the roadmap's `samples` with the edge's two nodes, and then `probes` states along it. A probe is a state at
 * which the model predicts the edge. */
static cw_status sample_edge(cw_builder *builder, int edge, int probes) {
    cw_batch *samples = &builder->map->samples;
    CW_TRY(cw_resize_batch(builder, samples, 2 + probes));
    double *from = cw_batch_state(builder, samples, 0);
    double *to = cw_batch_state(builder, samples, 1);
    cw_edge_ends(builder->graph, edge, from, to);
    cw_drive_states parts;
    if (builder->search->checker.follows_drive && cw_turn_drive_turn(builder->space, from, to, &parts)) {
        from = parts.turned;
        to = parts.driven;
    }
    for (int i = 0; i < probes; i++)
        cw_interpolate(builder->space, from, to, cw_probe_fraction(i, probes), cw_batch_state(builder, samples, 2 + i));
    return CW_OK;
}

/* Marks an edge as blocked. The checker does not say where, so this checks the edge's probes and teaches them to the
 * model. If `checker` leaves out the callback, the probes that it accepts are not known to be free, and are not
 * taught. */
static cw_status learn_blocked_edge(cw_builder *builder, const cw_checker *checker, int edge) {
    cw_batch *samples = &builder->map->samples;
    cw_mark_edge(builder->graph, edge, CW_EDGE_BLOCKED);
    CW_TRY(sample_edge(builder, edge, cw_probe_count(builder->model, builder->graph->edges.at[edge].length)));
    cw_copy_state(builder->space, builder->map->learning.blocked_state,
                  cw_batch_state(builder, samples, 1 + samples->count / 2)); /* In case no probe is blocked. */
    cw_states_free(checker, samples->states.at, samples->count, samples->is_free.at);
    for (int i = 0; i < samples->count; i++) {
        if (samples->is_free.at[i] && !checks_whole_edges(builder))
            continue;
        if (!samples->is_free.at[i])
            cw_copy_state(builder->space, builder->map->learning.blocked_state, cw_batch_state(builder, samples, i));
        if (i < 2)
            mark_node(builder, builder->graph->edges.at[edge].ends[i], samples->is_free.at[i]);
        CW_TRY(cw_teach_model(builder, cw_batch_state(builder, samples, i), &samples->is_free.at[i], 1));
    }
    return CW_OK;
}

/* Before an edge is checked whole, this checks its riskiest probe, which decides most blocked edges and shows the model
 * where. */
static cw_status check_riskiest_probe(cw_builder *builder, int edge, bool *is_free) {
    cw_batch *samples = &builder->map->samples;
    CW_TRY(sample_edge(builder, edge, cw_probe_count(builder->model, builder->graph->edges.at[edge].length)));
    CW_TRY(cw_predict_risks(builder, samples->states.at, samples->count));
    int riskiest = 0;
    for (int i = 1; i < samples->count; i++)
        riskiest = cw_risk_at(builder, i) > cw_risk_at(builder, riskiest) ? i : riskiest;
    cw_copy_state(builder->space, samples->states.at, cw_batch_state(builder, samples, riskiest));
    samples->count = 1;
    CW_TRY(cw_check_and_learn(builder));
    *is_free = samples->is_free.at[0];
    if (riskiest < 2)
        mark_node(builder, builder->graph->edges.at[edge].ends[riskiest], *is_free);
    if (!*is_free) {
        cw_copy_state(builder->space, builder->map->learning.blocked_state, samples->states.at);
        cw_mark_edge(builder->graph, edge, CW_EDGE_BLOCKED);
    }
    return CW_OK;
}

static void mark_free(cw_builder *builder, int edge) {
    cw_mark_edge(builder->graph, edge, CW_EDGE_FREE);
    builder->graph->edges.at[edge].penalty = 0;
    mark_node(builder, builder->graph->edges.at[edge].ends[0], true);
    mark_node(builder, builder->graph->edges.at[edge].ends[1], true);
}

static cw_status check_whole_edge(cw_builder *builder, int edge) {
    const cw_checker *checker = &builder->search->checker;
    bool may_be_free = true;
    if (cw_is_query(builder))
        CW_TRY(check_riskiest_probe(builder, edge, &may_be_free));
    if (!may_be_free)
        return CW_OK;
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_edge_ends(builder->graph, edge, from, to);
    /* An edge's check does not pass its start to the callback, and that node may be unchecked. */
    if (!cw_edge_free(checker, from, to) || (checker->options.is_valid && !cw_state_free(checker, from)))
        return learn_blocked_edge(builder, checker, edge);
    mark_free(builder, edge);
    CW_TRY(sample_edge(builder, edge, 1));
    return cw_teach_model(builder, builder->map->samples.states.at, (bool[]){true, true, true}, 3);
}

/* Begins the edge's check with the built-in checker, which is much cheaper than the callback. */
static cw_status open_edge(cw_builder *builder, int edge) {
    cw_learning_state *learning = &builder->map->learning;
    cw_checker built_in = builder->search->checker;
    built_in.options.is_valid = NULL;
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_edge_ends(builder->graph, edge, from, to);
    if (!cw_edge_free(&built_in, from, to))
        return learn_blocked_edge(builder, &built_in, edge);
    const int64_t steps = cw_callback_steps(&builder->search->checker, from, to);
    const int first = learning->is_step_free.count;
    CW_NEED(steps < INT_MAX / 2 - first);
    CW_RESERVE(&builder->map->arena, learning->is_step_free, first + steps + 1);
    memset(learning->is_step_free.at + first, 0, (size_t)steps * sizeof(bool));
    learning->is_step_free.count += (int)steps;
    learning->edges.at[edge].opened_in = builder->graph->call;
    learning->edges.at[edge].steps = (int)steps;
    learning->edges.at[edge].first_step = first;
    return CW_OK;
}

static cw_status open_edges(cw_builder *builder, const int *edges, int count, int *blocked) {
    cw_roadmap *map = builder->map;
    map->queue.count = 0;
    for (int i = 0; i < count; i++) {
        const cw_edge_belief *belief = &map->learning.edges.at[edges[i]];
        if (!cw_is_verified(builder->graph, edges[i]) && belief->opened_in != builder->graph->call)
            CW_TRY(cw_heap_push(&map->arena, &map->queue, -belief->risk, edges[i]));
    }
    while (map->queue.count > 0 && *blocked < 0) {
        const int edge = cw_heap_pop(&map->queue);
        CW_TRY(cw_interruption(builder->search));
        CW_TRY(checks_whole_edges(builder) ? check_whole_edge(builder, edge) : open_edge(builder, edge));
        if (builder->graph->edges.at[edge].status == CW_EDGE_BLOCKED)
            *blocked = edge;
    }
    return CW_OK;
}

static void find_pending_state(const cw_builder *builder, cw_pending_state pending, double *q) {
    if (pending.edge < 0) {
        cw_copy_state(builder->space, q, cw_node_state(builder->graph, pending.index));
        return;
    }
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    cw_edge_ends(builder->graph, pending.edge, from, to);
    cw_interpolate(builder->space, from, to,
                   (double)pending.index / builder->map->learning.edges.at[pending.edge].steps, q);
}

/* Lists the edges' nodes, and every stride-th step along them, unless they were found free in this call. */
static cw_status list_pending(cw_builder *builder, const int *edges, int count, int stride) {
    cw_learning_state *learning = &builder->map->learning;
    learning->pending.count = 0;
    for (int i = 0; i < count; i++) {
        if (cw_is_verified(builder->graph, edges[i]))
            continue;
        for (int side = 0; side < 2; side++) {
            const int node = builder->graph->edges.at[edges[i]].ends[side];
            const int *before = i > 0 ? builder->graph->edges.at[edges[i - 1]].ends : (int[]){CW_NO_NODE, CW_NO_NODE};
            if (learning->nodes.at[node].free_in != builder->graph->call && node != before[0] && node != before[1])
                CW_PUSH(&builder->map->arena, learning->pending, (cw_pending_state){-1, node});
        }
        const cw_edge_belief *belief = &learning->edges.at[edges[i]];
        for (int step = stride; step < belief->steps; step += stride)
            if (!learning->is_step_free.at[belief->first_step + step])
                CW_PUSH(&builder->map->arena, learning->pending, (cw_pending_state){edges[i], step});
    }
    return CW_OK;
}

static double weight_near_ends(const cw_builder *builder, const double *q) {
    if (!cw_is_query(builder))
        return 1;
    const double distance = cw_min(cw_shortest_length(builder->space, q, cw_node_state(builder->graph, builder->start)),
                                   cw_shortest_length(builder->space, q, cw_node_state(builder->graph, builder->goal)));
    return 1 + END_WEIGHT * exp(-distance / (END_REACH * builder->model->extent));
}

/* Predicts for `count` pending states from `first` on, and queues them by risk. */
static cw_status queue_pending(cw_builder *builder, int first, int count) {
    cw_roadmap *map = builder->map;
    CW_TRY(cw_resize_batch(builder, &map->others, count));
    for (int i = 0; i < count; i++)
        find_pending_state(builder, map->learning.pending.at[first + i], cw_batch_state(builder, &map->others, i));
    CW_TRY(cw_predict_risks(builder, map->others.states.at, count));
    for (int i = 0; i < count; i++) {
        const double risk =
            cw_risk_at(builder, i) * weight_near_ends(builder, cw_batch_state(builder, &map->others, i));
        map->learning.pending.at[first + i].version = builder->model->version;
        CW_TRY(cw_heap_push(&map->arena, &map->queue, -risk, first + i));
    }
    return CW_OK;
}

/* Moves the riskiest states from the queue to the roadmap's `samples`, as many as the callback takes. A free state
 * lowers the risk of those near it, so a state that was predicted before the last check goes back into the queue. That
 * pays only while the state is risky at all. */
static cw_status take_riskiest(cw_builder *builder) {
    cw_roadmap *map = builder->map;
    cw_ints *taken = &map->learning.taken;
    const int size = cw_callback_batch_size(&builder->search->options.check);
    taken->count = 0;
    for (int tries = 0; taken->count < size && map->queue.count > 0;) {
        const bool is_risky = -map->queue.at[0].priority > MIN_REQUEUED_RISK;
        const int index = cw_heap_pop(&map->queue);
        if (size == 1 && is_risky && map->learning.pending.at[index].version != builder->model->version &&
            tries++ < MAX_REQUEUED)
            CW_TRY(queue_pending(builder, index, 1));
        else
            CW_PUSH(&map->arena, *taken, index);
    }
    CW_TRY(cw_resize_batch(builder, &map->samples, taken->count));
    for (int i = 0; i < taken->count; i++)
        find_pending_state(builder, map->learning.pending.at[taken->at[i]], cw_batch_state(builder, &map->samples, i));
    return CW_OK;
}

static void record_verdicts(cw_builder *builder) {
    cw_learning_state *learning = &builder->map->learning;
    for (int i = 0; i < learning->taken.count; i++) {
        const cw_pending_state pending = learning->pending.at[learning->taken.at[i]];
        const bool is_free = builder->map->samples.is_free.at[i];
        if (!is_free)
            cw_copy_state(builder->space, learning->blocked_state, cw_batch_state(builder, &builder->map->samples, i));
        if (pending.edge < 0)
            mark_node(builder, pending.index, is_free);
        else if (is_free)
            learning->is_step_free.at[learning->edges.at[pending.edge].first_step + pending.index] = true;
        else
            cw_mark_edge(builder->graph, pending.edge, CW_EDGE_BLOCKED);
    }
}

static int first_blocked(const cw_builder *builder, const int *edges, int count) {
    for (int i = 0; i < count; i++)
        if (builder->graph->edges.at[edges[i]].status == CW_EDGE_BLOCKED)
            return edges[i];
    return -1;
}

static cw_status check_level(cw_builder *builder, const int *edges, int count, int stride, int *blocked) {
    cw_roadmap *map = builder->map;
    CW_TRY(list_pending(builder, edges, count, stride));
    map->queue.count = 0;
    for (int first = 0; first < map->learning.pending.count; first += PREDICTION_BATCH) {
        CW_TRY(cw_interruption(builder->search));
        CW_TRY(queue_pending(builder, first, (int)cw_min(map->learning.pending.count - first, PREDICTION_BATCH)));
    }
    while (map->queue.count > 0 && *blocked < 0) {
        CW_TRY(cw_interruption(builder->search));
        CW_TRY(take_riskiest(builder));
        CW_TRY(cw_check_and_learn(builder));
        record_verdicts(builder);
        *blocked = first_blocked(builder, edges, count);
    }
    return CW_OK;
}

static int first_stride(const cw_builder *builder) {
    const double steps = FINE_SPACING * builder->model->extent / builder->search->options.check.step;
    int stride = 1;
    while (stride < steps && stride < INT_MAX / 2 / LEVEL_RATIO)
        stride *= LEVEL_RATIO;
    return stride;
}

cw_status cw_check_riskiest_first(cw_builder *builder, const int *edges, int count, int *blocked) {
    *blocked = first_blocked(builder, edges, count);
    CW_TRY(open_edges(builder, edges, count, blocked));
    if (checks_whole_edges(builder))
        return CW_OK;
    for (int stride = first_stride(builder); stride > 0 && *blocked < 0; stride /= LEVEL_RATIO)
        CW_TRY(check_level(builder, edges, count, stride, blocked));
    for (int i = 0; i < count && *blocked < 0; i++)
        mark_free(builder, edges[i]);
    return CW_OK;
}
