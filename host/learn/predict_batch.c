/* Predicts whether many states or edges are free. This file prepares the data, and the regression kernel does the
 * arithmetic. The CPU takes neighbours from the model's k-d tree, and a device finds them by brute force.
 *
 * A state is mapped to a point in the model's feature space, such as the positions of points on the links. The kernel
 * takes points scaled into the unit cube. */
#include <omp.h>

#include "backend/predictions.h"
#include "learn/model.h"

/* States are predicted in slices of this size, so that the buffers stay small. */
enum { SLICE = 16384 };

/* Fewer states do not repay starting threads. A thread takes STATES_PER_CHUNK at a time. */
enum { STATES_FOR_THREADS = 256, STATES_PER_CHUNK = 32 };

static const cw_prediction_row unknown = {.is_known = 0, .value = 0, .variance = 1, .conditional_variance = 1};

static cw_prediction_row predict_on_cpu(const cw_workspace *workspace, const cw_model *model,
                                        const cw_prediction_batch *batch, size_t index, cw_neighbour_row *near) {
    const cw_kernels *kernels = workspace->variant.kernels;
    const float *row = batch->points + index * batch->job.width;
    if (cw_model_neighbours(model) == 0) {
        kernels->find_nearest_samples(batch->job, batch->tables, row, near);
    } else {
        cw_neighbour found[CW_MAX_MODEL_NEIGHBOURS];
        const double *point = model->mapped.at + index * model->features.space.dimension;
        if (cw_find_neighbours(model, point, found) < batch->job.neighbours)
            return unknown; /* The distances overflow. */
        for (int n = 0; n < batch->job.neighbours; n++)
            near[n] = (cw_neighbour_row){found[n].id, found[n].distance2};
    }
    return kernels->regress(batch->job, batch->tables, row, near);
}

static cw_status run_batch(cw_workspace *workspace, cw_model *model, const cw_prediction_batch *batch) {
    if (cw_predict_on_device(workspace, batch))
        return CW_OK;
    const int threads = batch->count < STATES_FOR_THREADS ? 1 : workspace->options.threads;
    const size_t neighbours = (size_t)batch->job.neighbours;
    CW_RESERVE(&model->arena, model->near, threads * neighbours);
    if (threads == 1) { /* Even one OpenMP thread costs as much to start as a prediction does. */
        for (int i = 0; i < batch->count; i++)
            batch->rows[i] = predict_on_cpu(workspace, model, batch, (size_t)i, model->near.at);
        return CW_OK;
    }
#pragma omp parallel for schedule(dynamic, STATES_PER_CHUNK) num_threads(threads)
    for (int i = 0; i < batch->count; i++)
        batch->rows[i] =
            predict_on_cpu(workspace, model, batch, (size_t)i, model->near.at + omp_get_thread_num() * neighbours);
    return CW_OK;
}

static cw_status predict_slice(cw_workspace *workspace, cw_model *model, const double *states, int count,
                               cw_prediction_row *rows) {
    const int samples = model->labels.count;
    const int free_neighbours = cw_neighbours_with_label(model, true);
    const int wanted = model->options.smoothing > 0 ? model->options.neighbours
                                                    : free_neighbours + cw_neighbours_with_label(model, false);
    CW_TRY(cw_map_batch(model, states, count));
    CW_RESERVE(&model->arena, model->staged, (size_t)count * model->width);
    for (size_t i = 0; i < (size_t)count; i++)
        cw_store_point(model, model->mapped.at + i * model->features.space.dimension,
                       model->staged.at + i * model->width);
    const cw_regression job = {.width = model->width,
                               .samples = samples,
                               .neighbours = wanted > 0 && wanted < samples ? wanted : samples,
                               .free_neighbours = free_neighbours,
                               .per_axis = model->options.per_axis,
                               .smoothing = (float)model->options.smoothing,
                               .reach2 = (float)cw_model_reach2(model)};
    const cw_sample_tables tables = {model->sample_rows.at, model->label_rows.at, model->wraps};
    return run_batch(workspace, model, &(cw_prediction_batch){job, tables, count, model->staged.at, rows});
}

cw_status cw_predict_states(cw_workspace *workspace, cw_model *model, const double *states, int count) {
    CW_RESERVE(&model->arena, model->predicted, count);
    for (int i = 0; i < count && model->labels.count == 0; i++)
        model->predicted.at[i] = unknown;
    for (size_t first = 0; first < (size_t)count && model->labels.count > 0; first += SLICE)
        CW_TRY(predict_slice(workspace, model, states + first * model->space.dimension,
                             count - first < SLICE ? (int)(count - first) : SLICE, model->predicted.at + first));
    return CW_OK;
}

/* Lists the probes (the states to predict at) of the edges from `first` on, until they fill a slice. Sets *end to the
 * edge after the last. */
static cw_status list_probes(cw_model *model, const double *from, const double *to, int first, int count, int *end) {
    const size_t dimension = (size_t)model->space.dimension;
    model->probe_edges.count = 0;
    for (*end = first; *end < count && model->probe_edges.count < SLICE / 2; ++*end) {
        const double *start = from + *end * dimension;
        double finish[CW_MAX_JOINTS];
        cw_nearest_image(&model->space, start, to + *end * dimension, finish);
        const int probes = cw_probe_count(model, cw_segment_length(&model->space, start, finish));
        CW_RESERVE(&model->arena, model->probes, (model->probe_edges.count + probes) * dimension);
        for (int i = 0; i < probes; i++) {
            cw_interpolate(&model->space, start, finish, cw_probe_fraction(i, probes),
                           model->probes.at + model->probe_edges.count * dimension);
            CW_PUSH(&model->arena, model->probe_edges, *end);
        }
    }
    return CW_OK;
}

cw_status cw_predict_edges(cw_workspace *workspace, cw_model *model, const double *from, const double *to, int count) {
    CW_RESERVE(&model->arena, model->riskiest, count);
    for (int first = 0, end = 0; first < count; first = end) {
        CW_TRY(list_probes(model, from, to, first, count, &end));
        CW_TRY(cw_predict_states(workspace, model, model->probes.at, model->probe_edges.count));
        for (int p = 0; p < model->probe_edges.count; p++) {
            const int edge = model->probe_edges.at[p];
            const bool is_first = p == 0 || model->probe_edges.at[p - 1] != edge;
            if (is_first || model->predicted.at[p].value < model->riskiest.at[edge].value)
                model->riskiest.at[edge] = model->predicted.at[p];
        }
    }
    return CW_OK;
}

static void copy_predictions(const cw_prediction_row *rows, int count, cw_prediction *predictions) {
    for (int i = 0; i < count; i++)
        predictions[i] =
            (cw_prediction){rows[i].is_known, rows[i].value, rows[i].variance, rows[i].conditional_variance};
}

cw_status cw_model_predict_states(cw_workspace *workspace, cw_model *model, const double *states, int count,
                                  cw_prediction *predictions, cw_error *error) {
    CW_TRY(cw_begin_model_call(workspace, model, states, count, error));
    CW_TRY(cw_explain_model(cw_predict_states(workspace, model, states, count), error));
    copy_predictions(model->predicted.at, count, predictions);
    return CW_OK;
}

cw_status cw_model_predict_edges(cw_workspace *workspace, cw_model *model, const double *from, const double *to,
                                 int count, cw_prediction *predictions, cw_error *error) {
    CW_TRY(cw_begin_model_call(workspace, model, from, count, error));
    CW_TRY(cw_validate_states(&model->space, to, count, error));
    CW_TRY(cw_explain_model(cw_predict_edges(workspace, model, from, to, count), error));
    copy_predictions(model->riskiest.at, count, predictions);
    return CW_OK;
}
