/* Creates a learned model of the free space, stores its samples, and chooses its smoothing by cross-validation. */
#include "learn/model.h"

#include <stdlib.h>

#include "validity/checker.h"

/* An edge is predicted as blocked, or as free, at these probabilities. Higher ones subdivide more edges. */
#define DEFAULT_MIN_OBSTRUCTED 0.75
#define DEFAULT_MIN_FREE 0.9

/* More reference points estimate the variance better, and make scoring slower. */
enum { DEFAULT_REFERENCES = 256 };

/* This serves until there are enough samples to choose a smoothing. */
enum { INITIAL_SMOOTHING = 10 };

/* These keep the weights and the scaled offsets finite. */
#define MAX_SMOOTHING 1e12
#define MIN_AXIS_RANGE 1e-6
#define MIN_REACH_SQUARED 1e-9

/* Cross-validation predicts this many samples, each from its nearest neighbours, at this many levels of smoothing
 * that double. More of each chooses better and takes longer. */
enum { HELD_OUT = 96 };
enum { TUNING_NEIGHBOURS = 33 };
enum { LEVELS = 7 };

/* The smoothing is first chosen at this many samples. */
enum { FIRST_TUNING = 4 };

cw_model_options cw_default_model_options(void) {
    return (cw_model_options){.min_obstructed_probability = DEFAULT_MIN_OBSTRUCTED,
                              .min_free_probability = DEFAULT_MIN_FREE,
                              .reference_count = DEFAULT_REFERENCES,
                              .seed = 1};
}

static cw_status place_references(cw_model *model, const double *given) {
    const size_t count = (size_t)model->options.reference_count;
    const size_t dimension = (size_t)model->space.dimension;
    cw_nearest_reset(&model->reference_index, &model->arena, &model->space, true);
    for (size_t r = 0; r < count; r++) {
        double *reference = model->references + r * dimension;
        if (given)
            cw_copy_state(&model->space, reference, given + r * dimension);
        else
            cw_sample_uniform(&model->space, &model->random, reference);
        CW_TRY(cw_nearest_add(&model->reference_index, reference));
    }
    return CW_OK;
}

static void invalidate_fits(cw_model *model) {
    for (int r = 0; r < model->options.reference_count; r++)
        model->fitted[r] = CW_FIT_OUTDATED;
}

static bool is_threshold(double probability) { return probability >= 0.5 && probability <= 1; }

static cw_status set_up(cw_model *model, const cw_space *space, cw_error *error) {
    const cw_model_options *options = &model->options;
    if (!(options->smoothing >= 0 && options->smoothing <= MAX_SMOOTHING))
        return CW_REFUSE(error, "the smoothing must be from 0 to 1e12");
    if (options->neighbours < 0 || options->neighbours > CW_MAX_MODEL_NEIGHBOURS || options->reference_count < 1)
        return CW_REFUSE(error, "a model needs a reference point, and at most %d neighbours", CW_MAX_MODEL_NEIGHBOURS);
    if (!is_threshold(options->min_obstructed_probability) || !is_threshold(options->min_free_probability))
        return CW_REFUSE(error, "a model's probabilities must be from 0.5 to 1");
    if (options->references)
        CW_TRY(cw_validate_states(space, options->references, options->reference_count, error));
    CW_TRY(cw_copy_space(&model->arena, space, &model->space));
    for (cw_axis *axis = model->space.axes; axis < model->space.axes + space->dimension; axis++)
        axis->weight = axis->upper - axis->lower > MIN_AXIS_RANGE ? 1 / (axis->upper - axis->lower) : 1;
    const size_t count = (size_t)options->reference_count;
    const size_t cells = count * (size_t)space->dimension;
    CW_ALLOCATE(&model->arena, model->references, cells);
    CW_ALLOCATE(&model->arena, model->fits, count);
    CW_ALLOCATE(&model->arena, model->sums, cells);
    CW_ALLOCATE(&model->arena, model->rows, count);
    CW_ALLOCATE(&model->arena, model->row_axes, cells);
    model->random = (cw_random){options->seed};
    model->smoothing = options->smoothing > 0 ? options->smoothing : INITIAL_SMOOTHING;
    CW_ALLOCATE(&model->arena, model->fitted, count);
    invalidate_fits(model);
    cw_nearest_reset(&model->index, &model->arena, &model->space, true);
    return place_references(model, options->references);
}

cw_status cw_model_of_space(const cw_space *space, const cw_model_options *options, cw_model **model, cw_error *error) {
    *model = calloc(1, sizeof **model);
    if (*model)
        (*model)->options = options ? *options : cw_default_model_options();
    const cw_status status = *model ? set_up(*model, space, error) : CW_OUT_OF_MEMORY;
    if (status != CW_OK) {
        cw_model_destroy(*model);
        *model = NULL;
    }
    return cw_finish(status, error);
}

cw_status cw_model_create(const cw_scene *scene, const cw_model_options *options, cw_model **model, cw_error *error) {
    *model = NULL;
    return scene ? cw_model_of_space(&scene->space, options, model, error) : CW_REFUSE(error, "a model needs a scene");
}

void cw_model_destroy(cw_model *model) {
    if (model)
        cw_arena_free(&model->arena);
    free(model);
}

int cw_model_sample_count(const cw_model *model) { return model->labels.count; }
double cw_model_smoothing(const cw_model *model) { return model->smoothing; }

/* Predicts one sample from its neighbours alone at each level of smoothing, and adds the squared errors to `errors`. */
static void add_errors(const cw_model *model, int sample, const cw_neighbour *near, int count, double lowest,
                       double errors[LEVELS]) {
    for (int level = 0; level < LEVELS; level++) {
        cw_axis_sums axes[CW_MAX_JOINTS];
        cw_fit fit = {model->space.dimension, memset(axes, 0, (size_t)model->space.dimension * sizeof *axes)};
        for (int n = 0; n < count; n++) {
            double offset[CW_MAX_JOINTS];
            const double distance2 =
                cw_model_offset(model, cw_model_state(model, sample), cw_model_state(model, near[n].id), offset);
            if (near[n].id != sample)
                cw_fit_add(&fit, offset, cw_model_label(model, near[n].id), exp(-ldexp(lowest, level) * distance2));
        }
        errors[level] += pow(cw_clamp(cw_fit_predict(&fit, NULL, model->options.per_axis).value, -1, 1) -
                                 cw_model_label(model, sample),
                             2);
    }
}

/* Chooses the level with the least leave-one-out error. At the lowest level, the farthest neighbour still has a
 * weight of about exp(-2), a seventh. */
static void choose_smoothing(cw_model *model) {
    const int total = model->labels.count;
    const int held = total < HELD_OUT ? total : HELD_OUT;
    cw_neighbour near[HELD_OUT][TUNING_NEIGHBOURS];
    int count = 0;
    int best = 0;
    double reach2 = 0;
    double errors[LEVELS] = {0};
    for (int h = 0; h < held; h++) {
        count = cw_nearest_find(&model->index, cw_model_state(model, (int)((int64_t)h * total / held)),
                                TUNING_NEIGHBOURS, INFINITY, near[h]);
        if (count != (total < TUNING_NEIGHBOURS ? total : TUNING_NEIGHBOURS))
            return; /* The samples are so far apart that their distances overflow. */
        reach2 += (double)near[h][count - 1].distance2 / held;
    }
    const double lowest = 2 / cw_max(reach2, MIN_REACH_SQUARED);
    for (int h = 0; h < held; h++)
        add_errors(model, (int)((int64_t)h * total / held), near[h], count, lowest, errors);
    for (int level = 1; level < LEVELS; level++)
        best = errors[level] < errors[best] ? level : best;
    model->smoothing = ldexp(lowest, best);
}

cw_status cw_model_learn(cw_model *model, const double *states, const bool *is_free, int count) {
    const size_t dimension = (size_t)model->space.dimension;
    CW_RESERVE(&model->arena, model->states, ((size_t)model->labels.count + count) * dimension);
    CW_RESERVE(&model->arena, model->labels, (size_t)model->labels.count + count);
    for (int i = 0; i < count; i++) {
        CW_TRY(cw_nearest_add(&model->index, states + i * dimension));
        cw_copy_state(&model->space, model->states.at + model->labels.count * dimension, states + i * dimension);
        model->labels.at[model->labels.count++] = is_free[i];
    }
    if (model->labels.count < 2 * model->tuned_at + FIRST_TUNING)
        return CW_OK;
    /* Each time the samples have doubled, tune the model and make its fits again, which costs a constant time per
     * sample on average. New reference points keep the sampling from dwelling on the same places. */
    model->tuned_at = model->labels.count;
    invalidate_fits(model);
    if (model->options.smoothing == 0)
        choose_smoothing(model);
    return model->options.references ? CW_OK : place_references(model, NULL);
}

cw_status cw_model_add(cw_model *model, const double *states, const bool *is_free, int count, cw_error *error) {
    CW_TRY(cw_validate_states(&model->space, states, count, error));
    return cw_finish(cw_model_learn(model, states, is_free, count), error);
}
