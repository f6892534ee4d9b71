/* A model of which states are free: locally weighted regression, after Burns and Brock. docs/model.md has the method.
 * It works in the scene's space scaled to a unit cube, with wrap-around. One thread may use a model at a time. */
#ifndef CLEARWAY_MODEL_H
#define CLEARWAY_MODEL_H

#include <clearway/scene.h>
#include <clearway/workspace.h>

typedef struct cw_model cw_model;

typedef struct cw_model_options {
    double smoothing; /* k in the weight exp(-k d^2); 0 to have it chosen, and chosen again as the data doubles. */
    int neighbours;   /* A prediction uses only so many of the nearest samples; 0 for all. */
    bool per_axis;    /* Predict with a variance for each axis, in place of the paper's one. Scores use the paper's. */
    double min_obstructed_probability, min_free_probability; /* At which cw_model_expects_free stops halving. */
    int reference_count;
    const double *references; /* [reference_count][joint_count], where variance is measured; NULL for random states. */
    uint64_t seed;
} cw_model_options;

CW_API cw_model_options cw_default_model_options(void);

/* The model keeps nothing of the scene but a copy of its space. */
CW_API cw_status cw_model_create(const cw_scene *scene, const cw_model_options *options, cw_model **model,
                                 cw_error *error);
CW_API void cw_model_destroy(cw_model *model);

/* states: [count][joint_count]; is_free: [count]. */
CW_API cw_status cw_model_add(cw_model *model, const double *states, const bool *is_free, int count, cw_error *error);
CW_API int cw_model_sample_count(const cw_model *model);
CW_API double cw_model_smoothing(const cw_model *model);

typedef struct cw_prediction {
    bool is_known;               /* False far from all data, where the value is 0 and both variances are 1. */
    double value;                /* About 1 for free and -1 for obstructed; the fitted slope can carry it beyond. */
    double variance;             /* Of that value; at most 1. */
    double conditional_variance; /* Of the labels about the fit. */
} cw_prediction;

/* A state that is not finite is unknown. An edge takes the short way round. */
CW_API cw_prediction cw_model_predict(const cw_model *model, const double *state);
CW_API cw_prediction cw_model_predict_edge(const cw_model *model, const double *from, const double *to);

/* The paper's predictive edge check, which halves an edge until it is confident. A guess, never a proof. */
CW_API bool cw_model_expects_free(const cw_model *model, const double *from, const double *to);

/* For each candidate, the mean variance over the reference points that is expected once it has been checked and added:
 * the lowest is the most useful. candidates: [count][joint_count]; scores: [count]. predictions: [count], from
 * cw_model_predict; or NULL to take each from the nearest reference point's fit, at a cost that does not grow with the
 * data. */
CW_API cw_status cw_model_score(cw_workspace *workspace, cw_model *model, const double *candidates,
                                const cw_prediction *predictions, int count, double *scores, cw_error *error);

#endif
