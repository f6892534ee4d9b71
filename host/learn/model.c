/* Creates a learned model of the free space, stores its samples, and chooses the smoothing with which it scores
 * candidate samples: a sample at distance d has the weight exp(-smoothing d^2). Reference points are the states over
 * which the model's variance is averaged. A state's point is its place in the feature space in which distances are
 * measured, and a fit is the regression at one reference point. */
#include "learn/model.h"

#include <stdlib.h>

#include "backend/workspace.h"
#include "collide/fingerprint.h"

/* An edge is predicted as blocked, or as free, at these probabilities. Higher ones subdivide more edges. */
#define DEFAULT_MIN_OBSTRUCTED 0.75
#define DEFAULT_MIN_FREE 0.9

/* More reference points estimate the variance better, and make scoring slower. */
enum { DEFAULT_REFERENCES = 256 };

/* The smoothing until there are enough samples to choose one. */
enum { INITIAL_SMOOTHING = 10 };

/* These keep the weights and the scaled offsets finite. */
#define MAX_SMOOTHING 1e12
#define MIN_AXIS_RANGE 1e-6
#define MIN_REACH_SQUARED 1e-9

/* Coordinates in the unit cube are clamped to this, so that the kernels' floats cannot overflow. */
#define MAX_COORDINATE 1e3

/* The smoothing gives the weight exp(-TUNING_EXPONENT) to a reference point's TUNING_NEIGHBOURS-th nearest sample, on
 * average. A larger exponent makes the fits more local, and leaves them fewer samples to estimate a variance from. */
enum { TUNING_NEIGHBOURS = 8 };
#define TUNING_EXPONENT 16.0

/* A planner's check adds no sample within this distance of one with the same label, as a fraction of the typical
 * distance between random states. A larger one keeps the model smaller, and its boundaries coarser. */
#define REDUNDANT_SHARE 0.02

/* The smoothing is first chosen at this many samples. */
enum { FIRST_TUNING = 4 };

cw_model_options cw_default_model_options(void) {
    return (cw_model_options){.min_obstructed_probability = DEFAULT_MIN_OBSTRUCTED,
                              .min_free_probability = DEFAULT_MIN_FREE,
                              .reference_count = DEFAULT_REFERENCES,
                              .seed = 1};
}

cw_status cw_map_batch(cw_model *model, const double *states, int count) {
    const size_t dimension = (size_t)model->features.space.dimension;
    CW_RESERVE(&model->arena, model->mapped, count * dimension);
    cw_map_states(&model->features, states, count, model->mapped.at);
    for (size_t i = 0; i < (size_t)count; i++)
        if (!cw_is_usable_point(&model->features, model->mapped.at + i * dimension))
            return CW_BAD_INPUT;
    return CW_OK;
}

cw_status cw_explain_model(cw_status status, cw_error *error) {
    return status == CW_BAD_INPUT ? CW_REFUSE(error, "a state's features are not finite, or are far out of scale")
                                  : cw_finish(status, error);
}

void cw_point_to_cube(const cw_model *model, const double *point, double *cube) {
    const cw_space *space = &model->features.space;
    cw_embed_state(space, point, cube);
    for (int i = 0; i < space->dimension; i++) {
        const cw_axis *axis = &space->axes[i];
        cube[i] = cw_clamp((cube[i] - (axis->lower + axis->upper) / 2) * axis->weight, -MAX_COORDINATE, MAX_COORDINATE);
    }
}

void cw_store_point(const cw_model *model, const double *point, float *row) {
    double cube[CW_MAX_JOINTS];
    cw_point_to_cube(model, point, cube);
    for (int i = 0; i < model->width; i++)
        row[i] = i < model->features.space.dimension ? (float)cube[i] : 0;
}

/* Draws the reference states, unless they were given, and finds their points. */
static cw_status place_references(cw_model *model) {
    const size_t count = (size_t)model->options.reference_count;
    const size_t dimension = (size_t)model->features.space.dimension;
    for (size_t r = 0; r < count && !model->options.references; r++)
        cw_sample_uniform(&model->space, &model->random, model->references + r * model->space.dimension);
    CW_TRY(cw_map_batch(model, model->references, (int)count));
    memcpy(model->reference_points, model->mapped.at, count * dimension * sizeof(double));
    cw_nearest_reset(&model->reference_index, &model->arena, &model->features.space, true);
    for (size_t r = 0; r < count; r++)
        CW_TRY(cw_nearest_add(&model->reference_index, model->reference_points + r * dimension));
    return CW_OK;
}

static void invalidate_fits(cw_model *model) {
    for (int r = 0; r < model->options.reference_count; r++)
        model->fitted[r] = CW_FIT_OUTDATED;
}

static void empty_indexes(cw_model *model) {
    for (int label = 0; label < 2; label++) {
        cw_nearest_reset(&model->indexes[label], &model->arena, &model->features.space, true);
        model->members[label].count = 0;
    }
}

static bool is_threshold(double probability) { return probability >= 0.5 && probability <= 1; }

static cw_status validate_options(const cw_space *space, const cw_model_options *options, cw_error *error) {
    if (!(options->smoothing >= 0 && options->smoothing <= MAX_SMOOTHING))
        return CW_REFUSE(error, "the smoothing must be from 0 to 1e12");
    if (options->neighbours < 0 || options->neighbours > CW_MAX_MODEL_NEIGHBOURS || options->reference_count < 1)
        return CW_REFUSE(error, "a model needs a reference point, and at most %d neighbours", CW_MAX_MODEL_NEIGHBOURS);
    if (!is_threshold(options->min_obstructed_probability) || !is_threshold(options->min_free_probability))
        return CW_REFUSE(error, "a model's probabilities must be from 0.5 to 1");
    return options->references ? cw_validate_states(space, options->references, options->reference_count, error)
                               : CW_OK;
}

static cw_status allocate_tables(cw_model *model) {
    const cw_space *space = &model->features.space;
    const size_t count = (size_t)model->options.reference_count;
    const size_t cells = count * (size_t)space->dimension;
    CW_ALLOCATE(&model->arena, model->references, count * model->space.dimension);
    CW_ALLOCATE(&model->arena, model->reference_points, cells);
    CW_ALLOCATE(&model->arena, model->fits, count);
    CW_ALLOCATE(&model->arena, model->fitted, count);
    CW_ALLOCATE(&model->arena, model->sums, cells);
    CW_ALLOCATE(&model->arena, model->rows, count);
    CW_ALLOCATE(&model->arena, model->row_axes, cells);
    model->width = (space->dimension + CW_MAX_LANES - 1) / CW_MAX_LANES * CW_MAX_LANES;
    CW_ALLOCATE(&model->arena, model->wraps, model->width);
    for (int i = 0; i < space->dimension; i++)
        model->wraps[i] = space->axes[i].wraps;
    return CW_OK;
}

static cw_status set_up(cw_model *model, const cw_scene *scene, cw_error *error) {
    cw_model_options *options = &model->options;
    cw_space *space = &model->space;
    CW_TRY(validate_options(&scene->space, options, error));
    CW_TRY(cw_copy_space(&model->arena, &scene->space, space));
    for (cw_axis *axis = space->axes; axis < space->axes + space->dimension; axis++)
        axis->weight = axis->upper - axis->lower > MIN_AXIS_RANGE ? 1 / (axis->upper - axis->lower) : 1;
    model->extent = cw_max(cw_space_extent(space), MIN_AXIS_RANGE);
    model->robot = cw_robot_fingerprint(scene);
    CW_TRY(cw_make_feature_map(&model->arena, scene, space, options, &model->features, error));
    CW_TRY(allocate_tables(model));
    if (options->references)
        options->references = memcpy(model->references, options->references,
                                     (size_t)options->reference_count * space->dimension * sizeof(double));
    model->random = (cw_random){options->seed};
    model->smoothing = options->smoothing > 0 ? options->smoothing : INITIAL_SMOOTHING;
    invalidate_fits(model);
    empty_indexes(model);
    return cw_explain_model(place_references(model), error);
}

cw_status cw_model_create(const cw_scene *scene, const cw_model_options *options, cw_model **model, cw_error *error) {
    *model = NULL;
    if (!scene)
        return CW_REFUSE(error, "a model needs a scene");
    *model = calloc(1, sizeof **model);
    if (*model)
        (*model)->options = options ? *options : cw_default_model_options();
    const cw_status status = *model ? set_up(*model, scene, error) : CW_OUT_OF_MEMORY;
    if (status != CW_OK) {
        cw_model_destroy(*model);
        *model = NULL;
    }
    return cw_finish(status, error);
}

void cw_model_destroy(cw_model *model) {
    if (!model)
        return;
    cw_close_feature_map(&model->features);
    cw_arena_free(&model->arena);
    free(model);
}

int cw_model_sample_count(const cw_model *model) { return model->labels.count; }
double cw_model_smoothing(const cw_model *model) { return model->smoothing; }

/* Measures at the reference points, since a planner's samples crowd along its paths and would give too local a fit. */
static void choose_smoothing(cw_model *model) {
    const int count = model->options.reference_count;
    double reach2 = 0;
    for (size_t r = 0; r < (size_t)count; r++) {
        cw_neighbour near[TUNING_NEIGHBOURS];
        const double *point = model->reference_points + r * model->features.space.dimension;
        const int found = cw_find_samples(model, point, TUNING_NEIGHBOURS, INFINITY, near);
        if (found == 0)
            return; /* The samples are so far away that their distances overflow. */
        reach2 += (double)near[found - 1].distance2 / count;
    }
    model->smoothing = TUNING_EXPONENT / cw_max(reach2, MIN_REACH_SQUARED);
}

/* Each time the samples have doubled, this tunes the model and makes its fits again, which costs a constant time per
 * sample on average. New reference points keep the sampling from dwelling on the same places. */
static cw_status tune_if_doubled(cw_model *model) {
    if (model->labels.count < 2 * model->tuned_at + FIRST_TUNING)
        return CW_OK;
    model->tuned_at = model->labels.count;
    invalidate_fits(model);
    if (!model->options.references)
        CW_TRY(place_references(model));
    if (model->options.smoothing == 0)
        choose_smoothing(model);
    return CW_OK;
}

static void set_label(cw_model *model, int sample, bool is_free) {
    model->labels.at[sample] = is_free;
    model->label_rows.at[sample] = is_free ? 1 : -1;
    model->version++;
}

static cw_status index_sample(cw_model *model, int sample) {
    cw_nearest *index = &model->indexes[model->labels.at[sample]];
    cw_ints *members = &model->members[model->labels.at[sample]];
    CW_PUSH(&model->arena, *members, sample);
    const cw_status status = cw_nearest_add(index, cw_model_point(model, sample));
    members->count = index->count; /* The two must agree even if memory ran out. */
    return status;
}

static cw_status add_sample(cw_model *model, const double *q, const double *point, bool is_free) {
    const size_t sample = (size_t)model->labels.count;
    const cw_space *space = &model->features.space;
    CW_RESERVE(&model->arena, model->states, (sample + 1) * model->space.dimension);
    CW_RESERVE(&model->arena, model->points, (sample + 1) * space->dimension);
    CW_RESERVE(&model->arena, model->labels, sample + 1);
    CW_RESERVE(&model->arena, model->sample_rows, (sample + 1) * model->width);
    CW_RESERVE(&model->arena, model->label_rows, sample + 1);
    cw_copy_state(&model->space, model->states.at + sample * model->space.dimension, q);
    cw_copy_state(space, model->points.at + sample * space->dimension, point);
    cw_store_point(model, point, model->sample_rows.at + sample * model->width);
    set_label(model, (int)sample, is_free);
    model->labels.count++;
    return index_sample(model, (int)sample);
}

/* An index cannot drop a point, so both are made again. This happens only when the world has changed. */
static cw_status relabel(cw_model *model, int sample, bool is_free) {
    set_label(model, sample, is_free);
    invalidate_fits(model);
    empty_indexes(model);
    for (int i = 0; i < model->labels.count; i++)
        CW_TRY(index_sample(model, i));
    return CW_OK;
}

cw_status cw_model_learn(cw_model *model, const double *states, const bool *is_free, int count) {
    CW_TRY(cw_map_batch(model, states, count));
    for (size_t i = 0; i < (size_t)count; i++)
        CW_TRY(add_sample(model, states + i * model->space.dimension,
                          model->mapped.at + i * model->features.space.dimension, is_free[i]));
    return tune_if_doubled(model);
}

cw_status cw_model_observe(cw_model *model, const double *states, const bool *is_free, int count) {
    const double radius = REDUNDANT_SHARE * sqrt(cw_model_spread2(model));
    CW_TRY(cw_map_batch(model, states, count));
    for (size_t i = 0; i < (size_t)count; i++) {
        const double *point = model->mapped.at + i * model->features.space.dimension;
        cw_neighbour nearest;
        const bool has_neighbour = cw_find_samples(model, point, 1, radius, &nearest);
        if (has_neighbour && model->labels.at[nearest.id] == is_free[i])
            continue;
        if (has_neighbour && nearest.distance2 < CW_MIN_DISTANCE2)
            CW_TRY(relabel(model, nearest.id, is_free[i]));
        else
            CW_TRY(add_sample(model, states + i * model->space.dimension, point, is_free[i]));
    }
    return tune_if_doubled(model);
}

cw_status cw_model_add(cw_model *model, const double *states, const bool *is_free, int count, cw_error *error) {
    CW_TRY(cw_validate_states(&model->space, states, count, error));
    return cw_explain_model(cw_model_learn(model, states, is_free, count), error);
}

cw_status cw_begin_model_call(cw_workspace *workspace, const cw_model *model, const double *states, int count,
                              cw_error *error) {
    if (!workspace || !model)
        return CW_REFUSE(error, "a workspace and a model are needed");
    cw_begin_call(workspace);
    return cw_validate_states(&model->space, states, count, error);
}
