/* Predictions for states and edges (Burns and Brock, sections 3.1 and 3.4). */
#include "learn/model.h"

/* An edge, and the samples that count for it. */
typedef struct query {
    const cw_model *model;
    double middle[CW_MAX_JOINTS];
    double line[CW_MAX_JOINTS], length2; /* From its start to its end, in the unit cube. */
    cw_neighbour near[CW_MAX_MODEL_NEIGHBOURS];
    bool is_listed; /* Else all samples count. */
    int count;
} query;

static void open_query(const cw_model *model, const double *from, const double *to, query *q) {
    q->model = model;
    q->length2 = cw_model_offset(model, from, to, q->line);
    for (int i = 0; i < model->space.dimension; i++)
        q->middle[i] = from[i] + 0.5 * q->line[i] / model->space.axes[i].weight;
    const int neighbours = model->options.neighbours;
    q->is_listed = neighbours > 0;
    q->count = !(q->length2 < 1e24)        ? 0
               : model->options.neighbours ? cw_nearest_find(&model->index, q->middle, neighbours, INFINITY, q->near)
                                           : model->labels.count;
}

/* Moves the offset to the nearest point of the edge's part from `first` to `last`, which run from -0.5 to 0.5. Returns
 * the squared distance moved. */
static double nearest_point(const query *q, double first, double last, const double *offset, double *nearest) {
    double along = 0;
    double distance2 = 0;
    for (int i = 0; i < q->model->space.dimension; i++)
        along += offset[i] * q->line[i];
    along = q->length2 > 0 ? cw_clamp(along / q->length2, first, last) : 0;
    for (int i = 0; i < q->model->space.dimension; i++) {
        nearest[i] = along * q->line[i];
        distance2 += (offset[i] - nearest[i]) * (offset[i] - nearest[i]);
    }
    return distance2;
}

static cw_prediction predict_part(const query *q, double first, double last) {
    const cw_model *model = q->model;
    double offset[CW_MAX_JOINTS], nearest[CW_MAX_JOINTS];
    cw_axis_sums axes[CW_MAX_JOINTS];
    cw_fit fit = {model->space.dimension, memset(axes, 0, (size_t)model->space.dimension * sizeof *axes)};
    for (int n = 0; n < q->count; n++) {
        const int sample = q->is_listed ? q->near[n].id : n;
        cw_model_offset(model, q->middle, cw_model_state(model, sample), offset);
        const double exponent = model->smoothing * nearest_point(q, first, last, offset, nearest);
        if (exponent < 100)
            cw_fit_add(&fit, offset, cw_model_label(model, sample), exp(-exponent));
    }
    cw_fit_mean(&fit, offset);
    nearest_point(q, first, last, offset, nearest);
    return cw_fit_predict(&fit, nearest, model->options.per_axis);
}

cw_prediction cw_model_predict_edge(const cw_model *model, const double *from, const double *to) {
    query q = {0};
    open_query(model, from, to, &q);
    return predict_part(&q, -0.5, 0.5);
}

cw_prediction cw_model_predict(const cw_model *model, const double *state) {
    return cw_model_predict_edge(model, state, state);
}

/* Figure 2. Halving stops at the width of the weights, below which both halves would hear the same, and at a 64th.
 * There the bar is lower: even odds by default. What is unknown is hoped to be free, since a check will follow. */
static bool part_seems_free(const query *q, double first, double last) {
    const cw_model_options *options = &q->model->options;
    const double obstructed = (1 - predict_part(q, first, last).value) / 2;
    const double part = last - first;
    if (obstructed > options->min_obstructed_probability)
        return false;
    if (1 - obstructed > options->min_free_probability)
        return true;
    if (!(part * part * q->length2 * q->model->smoothing > 1) || part < 0.02)
        return obstructed <= cw_max(0.5, 1.6 * options->min_obstructed_probability - 0.7);
    return part_seems_free(q, first, first + part / 2) && part_seems_free(q, first + part / 2, last);
}

bool cw_model_expects_free(const cw_model *model, const double *from, const double *to) {
    query q = {0};
    open_query(model, from, to, &q);
    return part_seems_free(&q, -0.5, 0.5);
}
