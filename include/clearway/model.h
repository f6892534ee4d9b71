/* A learned model that predicts which states are free, by locally weighted regression (Burns and Brock). It works in
 * the scene's joint space, scaled to a unit cube, with wrap-around. Only one thread may use a model at a time.
 * docs/model.md describes the method. */
#ifndef CLEARWAY_MODEL_H
#define CLEARWAY_MODEL_H

#include <clearway/scene.h>
#include <clearway/workspace.h>

typedef struct cw_model cw_model;

typedef struct cw_model_options {
    /* k in the weight exp(-k d^2). With 0 it is chosen automatically, and again each time the data doubles. */
    double smoothing;
    int neighbours; /* A prediction uses only this many of the nearest samples; 0 means all. */
    /* Predict with one variance per axis instead of the paper's single one. Scores always use the paper's. */
    bool per_axis;
    /* cw_model_expects_free stops bisecting an edge once it is this confident. */
    double min_obstructed_probability, min_free_probability;
    int reference_count;
    /* [reference_count][joint_count] states at which variance is measured; NULL for random ones. */
    const double *references;
    uint64_t seed;
} cw_model_options;

CW_API cw_model_options cw_default_model_options(void);

/* The model copies the scene's joint space, so it may outlive the scene. */
CW_API cw_status cw_model_create(const cw_scene *scene, const cw_model_options *options, cw_model **model,
                                 cw_error *error);
CW_API void cw_model_destroy(cw_model *model);

/* Trains the model on checked states. states: [count][joint_count]; is_free: [count]. */
CW_API cw_status cw_model_add(cw_model *model, const double *states, const bool *is_free, int count, cw_error *error);
CW_API int cw_model_sample_count(const cw_model *model);
CW_API double cw_model_smoothing(const cw_model *model);

typedef struct cw_prediction {
    bool is_known;   /* False far from all data, where the value is 0 and both variances are 1. */
    double value;    /* About 1 for free and -1 for obstructed. The fitted slope can take it beyond these. */
    double variance; /* The variance of `value`; at most 1. */
    double conditional_variance; /* The variance of the samples' labels about the fit. */
} cw_prediction;

/* A state that is not finite is unknown. Along an edge, a joint that wraps takes the shorter direction. */
CW_API cw_prediction cw_model_predict(const cw_model *model, const double *state);
CW_API cw_prediction cw_model_predict_edge(const cw_model *model, const double *from, const double *to);

/* The paper's predictive edge check, which bisects the edge until it is confident. It is a guess, never a proof. */
CW_API bool cw_model_expects_free(const cw_model *model, const double *from, const double *to);

/* Scores candidates for active learning. A score is the mean variance at the reference points that is expected once the
 * candidate has been checked and added, so the lowest is the most useful. candidates: [count][joint_count]; scores:
 * [count]; predictions: [count], from cw_model_predict. If predictions is NULL, each is taken from the nearest
 * reference point's fit, at a cost that does not grow with the data. */
CW_API cw_status cw_model_score(cw_workspace *workspace, cw_model *model, const double *candidates,
                                const cw_prediction *predictions, int count, double *scores, cw_error *error);

#endif
