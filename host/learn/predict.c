/* Predicts from the learned model whether a state or an edge is free (Burns and Brock, 2004, sections 3.1 and 3.4).
 * A state is treated as an edge of no length. */
#include "learn/model.h"

/* A position along an edge is measured from its midpoint, in lengths of the edge. */
#define EDGE_START (-0.5)
#define EDGE_END 0.5

/* A longer edge would overflow the nearest-neighbour index, so nothing is predicted for it. */
#define MAX_LENGTH_SQUARED 1e24

/* Subdivision stops below this fraction of an edge, that is at a 64th. Less finds thinner obstacles, more slowly. */
#define MIN_PART 0.02

/* A part that cannot be subdivided must be decided, so its bar is lower than min_obstructed_probability. This line
 * maps the default of 0.75 to even odds, and 1 to 0.9. */
#define FINAL_BAR_SLOPE 1.6
#define FINAL_BAR_OFFSET 0.7

/* An edge, with the samples that its prediction uses. */
typedef struct edge_query {
    const cw_model *model;
    double middle[CW_MAX_JOINTS];
    double line[CW_MAX_JOINTS], length2; /* The vector from start to end, in the unit cube. */
    cw_neighbour near[CW_MAX_MODEL_NEIGHBOURS];
    bool uses_neighbours; /* Whether only the samples in `near` are used, and not all. */
    int count;
} edge_query;

static void open_query(const cw_model *model, const double *from, const double *to, edge_query *edge) {
    edge->model = model;
    edge->length2 = cw_model_offset(model, from, to, edge->line);
    for (int i = 0; i < model->space.dimension; i++)
        edge->middle[i] = from[i] + 0.5 * edge->line[i] / model->space.axes[i].weight;
    const int neighbours = model->options.neighbours;
    edge->uses_neighbours = neighbours > 0;
    if (!(edge->length2 < MAX_LENGTH_SQUARED))
        edge->count = 0;
    else if (edge->uses_neighbours)
        edge->count = cw_nearest_find(&model->index, edge->middle, neighbours, INFINITY, edge->near);
    else
        edge->count = model->labels.count;
}

/* Finds the point nearest to `offset` on the part of the edge from `first` to `last`, and returns the squared
 * distance to it. Both are relative to the edge's midpoint. */
static double nearest_point(const edge_query *edge, double first, double last, const double *offset, double *nearest) {
    double along = 0;
    double distance2 = 0;
    for (int i = 0; i < edge->model->space.dimension; i++)
        along += offset[i] * edge->line[i];
    along = edge->length2 > 0 ? cw_clamp(along / edge->length2, first, last) : 0;
    for (int i = 0; i < edge->model->space.dimension; i++) {
        nearest[i] = along * edge->line[i];
        distance2 += (offset[i] - nearest[i]) * (offset[i] - nearest[i]);
    }
    return distance2;
}

/* Weights each sample by its distance from that part of the edge, and predicts at the part's point nearest to their
 * mean. */
static cw_prediction predict_part(const edge_query *edge, double first, double last) {
    const cw_model *model = edge->model;
    double offset[CW_MAX_JOINTS], nearest[CW_MAX_JOINTS];
    cw_axis_sums axes[CW_MAX_JOINTS];
    cw_fit fit = {model->space.dimension, memset(axes, 0, (size_t)model->space.dimension * sizeof *axes)};
    for (int n = 0; n < edge->count; n++) {
        const int sample = edge->uses_neighbours ? edge->near[n].id : n;
        cw_model_offset(model, edge->middle, cw_model_state(model, sample), offset);
        const double exponent = model->smoothing * nearest_point(edge, first, last, offset, nearest);
        if (exponent < CW_MAX_WEIGHT_EXPONENT)
            cw_fit_add(&fit, offset, cw_model_label(model, sample), exp(-exponent));
    }
    cw_fit_mean(&fit, offset);
    nearest_point(edge, first, last, offset, nearest);
    return cw_fit_predict(&fit, nearest, model->options.per_axis);
}

cw_prediction cw_model_predict_edge(const cw_model *model, const double *from, const double *to) {
    edge_query edge = {0};
    open_query(model, from, to, &edge);
    return predict_part(&edge, EDGE_START, EDGE_END);
}

cw_prediction cw_model_predict(const cw_model *model, const double *state) {
    return cw_model_predict_edge(model, state, state);
}

/* Figure 2: halve a part until the model is confident about it. The paper gives no shortest part. We stop at the
 * width of the weighting kernel, below which both halves would get the same prediction. An unknown part counts as
 * free, because the edge is checked before it is used. */
static bool part_seems_free(const edge_query *edge, double first, double last) {
    const cw_model_options *options = &edge->model->options;
    const double obstructed = (1 - predict_part(edge, first, last).value) / 2;
    const double part = last - first;
    if (obstructed > options->min_obstructed_probability)
        return false;
    if (1 - obstructed > options->min_free_probability)
        return true;
    if (!(part * part * edge->length2 * edge->model->smoothing > 1) || part < MIN_PART)
        return obstructed <= cw_max(0.5, FINAL_BAR_SLOPE * options->min_obstructed_probability - FINAL_BAR_OFFSET);
    return part_seems_free(edge, first, first + part / 2) && part_seems_free(edge, first + part / 2, last);
}

bool cw_model_expects_free(const cw_model *model, const double *from, const double *to) {
    edge_query edge = {0};
    open_query(model, from, to, &edge);
    return part_seems_free(&edge, EDGE_START, EDGE_END);
}
