/* Turns the model's predictions into risks: the probabilities that states and edges are blocked. In the graph search,
 * an edge costs its length plus a penalty for its risk. The model is learned from the states checked so far (its
 * samples). A belief is the roadmap's record of what is known or predicted of a node or an edge. */
#include "plan/roadmap/roadmap.h"

/* A risk is a blend of the model's prediction and this prior. Far from all samples, only the prior counts. */
#define PRIOR_RISK 0.35

/* The prediction and the prior count equally at this distance from the nearest sample, as a fraction of the root mean
 * square distance between random states. A longer one trusts the model further. */
#define TRUSTED_SHARE 0.43

/* An edge's penalty is -log(1 - risk) times this fraction of the joint space's diagonal. A higher one accepts longer
 * detours to avoid paths that would fail, but a longer path takes more checks. */
#define PENALTY_SCALE 0.14
#define MAX_PENALISED_RISK 0.99 /* Keeps the penalty finite. */

/* An edge is predicted only once it lies on a candidate path, and has this risk until then. With a lower one, the
 * graph search would try more edges, and have them all predicted. */
#define UNPREDICTED_RISK 0.35

/* A roadmap that is built for later queries takes the edges that are more likely free than not. */
#define MAX_BUILT_RISK 0.5

/* The model's value runs from -1 for blocked to 1 for free. nearest2 is the squared distance to the nearest sample. */
static double risk_of(const cw_model *model, const cw_prediction_row *row) {
    if (!row->is_known)
        return PRIOR_RISK;
    const double trust = 1 / (1 + row->nearest2 / (TRUSTED_SHARE * TRUSTED_SHARE * cw_model_spread2(model)));
    return trust * cw_clamp((1 - row->value) / 2, 0, 1) + (1 - trust) * PRIOR_RISK;
}

cw_status cw_predict_risks(cw_builder *builder, const double *states, int count) {
    cw_search *search = builder->search;
    return cw_explain_model(cw_predict_states(search->checker.workspace, builder->model, states, count), search->error);
}

double cw_risk_at(const cw_builder *builder, int index) {
    return risk_of(builder->model, &builder->model->predicted.at[index]);
}

double cw_risk_cost(double risk) { return -log1p(-cw_min(risk, MAX_PENALISED_RISK)); }

static void set_penalty(cw_builder *builder, int index) {
    const cw_learning_state *learning = &builder->map->learning;
    const double risk = learning->edges.at[index].risk;
    cw_edge *edge = &builder->graph->edges.at[index];
    if (edge->status == CW_EDGE_FREE)
        edge->penalty = 0;
    else if (risk > learning->max_risk)
        edge->penalty = INFINITY;
    else
        edge->penalty = (float)(cw_risk_cost(risk) * PENALTY_SCALE * builder->model->extent);
}

void cw_set_max_risk(cw_builder *builder, double max_risk) {
    builder->map->learning.max_risk = max_risk;
    for (int e = 0; e < builder->map->learning.edges.count; e++)
        set_penalty(builder, e);
}

cw_status cw_extend_beliefs(cw_builder *builder) {
    cw_learning_state *learning = &builder->map->learning;
    while (learning->nodes.count < builder->graph->nodes.count)
        CW_PUSH(&builder->map->arena, learning->nodes, (cw_node_belief){.parent = CW_NO_NODE});
    for (int e = learning->edges.count; e < builder->graph->edges.count; e++) {
        const int *ends = builder->graph->edges.at[e].ends;
        CW_PUSH(&builder->map->arena, learning->edges, (cw_edge_belief){(float)UNPREDICTED_RISK, CW_NEVER_PREDICTED});
        if (learning->nodes.at[ends[0]].is_blocked || learning->nodes.at[ends[1]].is_blocked)
            cw_mark_edge(builder->graph, e, CW_EDGE_BLOCKED);
        set_penalty(builder, e);
    }
    return CW_OK;
}

/* Predicts for the edges between the roadmap's `from` and `to`. The model's `riskiest` then holds one prediction for
 * each edge. */
static cw_status predict_between(cw_builder *builder, int count) {
    const cw_status status = cw_predict_edges(builder->search->checker.workspace, builder->model,
                                              builder->map->from.states.at, builder->map->to.states.at, count);
    return cw_explain_model(status, builder->search->error);
}

cw_status cw_update_risks(cw_builder *builder, const int *edges, int count) {
    cw_roadmap *map = builder->map;
    cw_ints *stale = &map->learning.stale_edges;
    CW_TRY(cw_resize_batch(builder, &map->from, count));
    CW_TRY(cw_resize_batch(builder, &map->to, count));
    stale->count = 0;
    for (int i = 0; i < count; i++) {
        if (builder->graph->edges.at[edges[i]].status != CW_EDGE_UNCHECKED ||
            map->learning.edges.at[edges[i]].version == builder->model->version)
            continue;
        cw_edge_ends(builder->graph, edges[i], cw_batch_state(builder, &map->from, stale->count),
                     cw_batch_state(builder, &map->to, stale->count));
        CW_PUSH(&map->arena, *stale, edges[i]);
    }
    CW_TRY(predict_between(builder, stale->count));
    for (int i = 0; i < stale->count; i++) {
        cw_edge_belief *belief = &map->learning.edges.at[stale->at[i]];
        belief->risk = (float)risk_of(builder->model, &builder->model->riskiest.at[i]);
        belief->version = builder->model->version;
        set_penalty(builder, stale->at[i]);
    }
    return CW_OK;
}

cw_status cw_add_predicted_edge(cw_builder *builder, int from, int to) {
    int edge = cw_find_edge(builder->graph, from, to);
    if (edge < 0) {
        edge = builder->graph->edges.count;
        CW_TRY(cw_add_edge(builder->graph, from, to, CW_EDGE_UNCHECKED));
    }
    CW_TRY(cw_extend_beliefs(builder));
    return cw_update_risks(builder, &edge, 1);
}

cw_status cw_predict_pairs(cw_builder *builder) {
    cw_roadmap *map = builder->map;
    CW_TRY(cw_resize_batch(builder, &map->from, map->pairs.count));
    CW_TRY(cw_resize_batch(builder, &map->to, map->pairs.count));
    for (int i = 0; i < map->pairs.count; i++) {
        const cw_node_pair pair = map->pairs.at[i];
        cw_copy_state(builder->space, cw_batch_state(builder, &map->from, i), cw_node_state(builder->graph, pair.from));
        cw_copy_state(builder->space, cw_batch_state(builder, &map->to, i), cw_node_state(builder->graph, pair.to));
    }
    CW_TRY(predict_between(builder, map->pairs.count));
    for (int i = 0; i < map->pairs.count; i++)
        map->to.is_free.at[i] = risk_of(builder->model, &builder->model->riskiest.at[i]) <= MAX_BUILT_RISK;
    return CW_OK;
}
