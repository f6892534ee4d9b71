/* Scores each candidate sample by the variance that the model is expected to have after learning it (Burns and
 * Brock, 2004, section 3.2). This file prepares the data, and the variance kernel does the arithmetic. The variance is
 * averaged over fixed reference points, each of which has a fit: a local regression of the samples.
 *
 * A state is mapped to a point in the model's feature space, such as the positions of points on the links. The kernel
 * takes points scaled into the unit cube. */
#include "backend/scores.h"
#include "learn/model.h"

/* A batch this small stays in the cache anyway, so padding it would only add work. */
enum { MAX_UNPADDED_COUNT = 256 };

/* Fills order, [dimension], with the axes that wrap and then the rest, as the kernel expects. Returns how many wrap. */
static int order_axes(const cw_space *space, int *order) {
    int wrapping = 0;
    for (int i = 0; i < space->dimension; i++)
        wrapping += space->axes[i].wraps;
    int next_wrapping = 0;
    int next_bounded = wrapping;
    for (int i = 0; i < space->dimension; i++) {
        if (space->axes[i].wraps)
            order[next_wrapping++] = i;
        else
            order[next_bounded++] = i;
    }
    return wrapping;
}

void cw_update_fit(cw_model *model, int reference) {
    const int fitted = model->fitted[reference];
    if (fitted == model->labels.count)
        return;
    const size_t dimension = (size_t)model->features.space.dimension;
    const size_t first = reference * dimension;
    cw_fit *fit = &model->fits[reference];
    double offset[CW_MAX_JOINTS];
    if (fitted == CW_FIT_OUTDATED)
        *fit = (cw_fit){(int)dimension, memset(model->sums + first, 0, dimension * sizeof *model->sums)};
    for (int sample = fitted == CW_FIT_OUTDATED ? 0 : fitted; sample < model->labels.count; sample++) {
        const double exponent = model->smoothing * cw_model_offset(model, model->reference_points + first,
                                                                   cw_model_point(model, sample), offset);
        if (exponent < CW_MAX_WEIGHT_EXPONENT)
            cw_fit_add(fit, offset, cw_model_label(model, sample), exp(-exponent));
    }
    model->fitted[reference] = model->labels.count;
    int order[CW_MAX_JOINTS];
    order_axes(&model->features.space, order);
    /* `offset` now takes the reference point itself. The kernel reads a fit's scalars from `rows`, and its vectors from
     * `row_axes`. */
    cw_point_to_cube(model, model->reference_points + first, offset);
    cw_fit_tabulate(fit, offset, order, &model->rows[reference], model->row_axes + first);
}

/* Predicts from the fit of the nearest reference point, which is much cheaper than a new regression. */
static cw_prediction predict_from_reference(const cw_model *model, const double *point) {
    cw_neighbour nearest = {0};
    double offset[CW_MAX_JOINTS];
    cw_nearest_find(&model->reference_index, point, 1, INFINITY, &nearest);
    cw_model_offset(model, model->reference_points + (size_t)nearest.id * model->features.space.dimension, point,
                    offset);
    cw_prediction prediction = cw_fit_predict(&model->fits[nearest.id], offset, false);
    prediction.value = cw_clamp(prediction.value, -1, 1);
    return prediction;
}

/* Writes one candidate into the kernel's input. Its values lie `pitch` floats apart. */
static void stage_candidate(const cw_model *model, const double *point, cw_prediction prediction, const int *order,
                            float *column, size_t pitch) {
    const int dimension = model->features.space.dimension;
    double cube[CW_MAX_JOINTS];
    cw_point_to_cube(model, point, cube);
    for (int i = 0; i < dimension; i++)
        column[i * pitch] = (float)cube[order[i]];
    column[dimension * pitch] = (float)prediction.value;
    column[(dimension + 1) * pitch] = (float)prediction.conditional_variance;
}

/* A large batch is padded to an odd number of cache lines. Otherwise all of a candidate's coordinates could fall in one
 * set of the cache. */
static size_t staging_pitch(int count) {
    size_t lines = ((size_t)count + CW_MAX_LANES - 1) / CW_MAX_LANES;
    if (count > MAX_UNPADDED_COUNT && lines % 2 == 0)
        lines++;
    return lines * CW_MAX_LANES;
}

cw_status cw_expected_variances(cw_workspace *workspace, cw_model *model, const double *candidates,
                                const cw_prediction *predictions, int count, double *scores) {
    const int dimension = model->features.space.dimension;
    const int references = model->options.reference_count;
    int order[CW_MAX_JOINTS];
    const size_t pitch = staging_pitch(count);
    if (count == 0)
        return CW_OK;
    CW_TRY(cw_map_batch(model, candidates, count));
    CW_RESERVE(&model->arena, model->staged, (dimension + 2) * pitch);
    CW_RESERVE(&model->arena, model->changes, pitch);
    const cw_scoring scoring = {dimension, order_axes(&model->features.space, order), references, (int)pitch,
                                (float)model->smoothing};
    double before = 0;
    for (int r = 0; r < references; r++) {
        cw_update_fit(model, r);
        before += model->rows[r].variance;
    }
    memset(model->staged.at, 0, (dimension + 2) * pitch * sizeof(float));
    for (size_t i = 0; i < (size_t)count; i++) {
        const double *point = model->mapped.at + i * dimension;
        stage_candidate(model, point, predictions ? predictions[i] : predict_from_reference(model, point), order,
                        model->staged.at + i, pitch);
    }
    cw_score_batch(workspace, scoring, model->rows, model->row_axes, model->staged.at, model->changes.at);
    for (int i = 0; i < count; i++)
        scores[i] = (before + model->changes.at[i]) / references;
    return CW_OK;
}

cw_status cw_model_score(cw_workspace *workspace, cw_model *model, const double *candidates,
                         const cw_prediction *predictions, int count, double *scores, cw_error *error) {
    CW_TRY(cw_begin_model_call(workspace, model, candidates, count, error));
    for (int i = 0; predictions && i < count; i++)
        if (!cw_is_within_max_length(cw_vec(predictions[i].value, predictions[i].conditional_variance, 0)))
            return CW_REFUSE(error, "prediction %d is out of range", i);
    return cw_explain_model(cw_expected_variances(workspace, model, candidates, predictions, count, scores), error);
}
