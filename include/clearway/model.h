/* A learned model that predicts which states are free, by locally weighted regression (Burns and Brock, 2004). It
 * guesses, and never proves. Only one thread may use a model at a time. docs/model.md describes the method. */
#ifndef CLEARWAY_MODEL_H
#define CLEARWAY_MODEL_H

#include <clearway/scene.h>
#include <clearway/workspace.h>

typedef struct cw_model cw_model;

/* The coordinates in which the model measures the distance between two states. Those of links and features are scaled
 * to spread as widely as points in a unit cube. */
typedef enum cw_model_distance {
    CW_DISTANCE_AUTO,    /* The features if there is a callback, else the links if there is a robot, else the joints. */
    CW_DISTANCE_JOINTS,  /* Joint values, scaled to a unit cube, with wrap-around. */
    CW_DISTANCE_LINKS,   /* Two or three points on each moving link, and whether links collide with each other. */
    CW_DISTANCE_FEATURES /* The numbers that the callback `features` gives. */
} cw_model_distance;

/* Sets features, [count][feature_count], for states, [count][joint_count]. Choose features such that states with
 * similar features tend to be both free or both blocked; the positions of points on the robot are an example. The same
 * state must always get the same finite features. It is called on the thread that called the library. */
typedef void cw_feature_callback(const double *states, int count, double *features, void *user);

enum { CW_MAX_FEATURES = 128 };

typedef struct cw_model_options {
    /* k in the weight exp(-k d^2) of a sample at distance d. With 0 the weights adapt to the data: a prediction weights
     * its samples by 1 / d^4, and cw_model_score uses a k that is chosen again each time the number of samples
     * doubles. */
    double smoothing;
    /* A prediction uses only this many of the nearest samples. If `smoothing` is 0, half of them are free and half
     * blocked. 0 asks for the default: 6 if `smoothing` is 0, and otherwise all samples. */
    int neighbours;
    /* Predict with one variance per axis instead of the paper's single one. cw_model_score always uses the single
     * one. */
    bool per_axis;
    /* cw_model_expects_free stops bisecting an edge once it is this confident. */
    double min_obstructed_probability, min_free_probability;
    int reference_count;
    /* [reference_count][joint_count] reference points: the states at which cw_model_score measures the variance. NULL
     * asks for random ones. */
    const double *references;
    uint64_t seed;
    cw_model_distance distance;
    cw_feature_callback *features; /* Or NULL. It and features_user must outlive the model. */
    int feature_count;
    void *features_user;
} cw_model_options;

CW_API cw_model_options cw_default_model_options(void);

/* The model keeps what it needs of the scene, the arm and the robot, so they may be destroyed first. To let a planner
 * use it and train it, set cw_plan_options.model. */
CW_API cw_status cw_model_create(const cw_scene *scene, const cw_model_options *options, cw_model **model,
                                 cw_error *error);
CW_API void cw_model_destroy(cw_model *model);

/* Stores the samples and the options. It replaces the file atomically, so a failure leaves the old one intact. */
CW_API cw_status cw_model_save(const cw_model *model, const char *file, cw_error *error);

/* The scene must have the same robot and planned joints, in any order. A file cannot hold a callback, so a model with
 * features needs its callback again. For any other, pass NULL, 0 and NULL. */
CW_API cw_status cw_model_load(const cw_scene *scene, const char *file, cw_feature_callback *features,
                               int feature_count, void *features_user, cw_model **model, cw_error *error);

/* Trains the model on checked states. states: [count][joint_count]; is_free: [count]. */
CW_API cw_status cw_model_add(cw_model *model, const double *states, const bool *is_free, int count, cw_error *error);
CW_API int cw_model_sample_count(const cw_model *model);
/* The smoothing that was given, or else the one that cw_model_score chose. */
CW_API double cw_model_smoothing(const cw_model *model);

typedef struct cw_prediction {
    bool is_known;   /* False far from all data, where the value is 0 and both variances are 1. */
    double value;    /* About 1 for free and -1 for obstructed. The fitted slope can take it beyond these. */
    double variance; /* The variance of `value`; at most 1. */
    double conditional_variance; /* The variance of the samples' labels (1 or -1) about the fit. */
} cw_prediction;

/* A state that is not finite gets is_known false. An edge is sampled at evenly spaced states, and gets the prediction
 * of the one that is most likely to be blocked. Along an edge, a joint that wraps takes the shorter direction. */
CW_API cw_prediction cw_model_predict(const cw_model *model, const double *state);
CW_API cw_prediction cw_model_predict_edge(const cw_model *model, const double *from, const double *to);

/* These make the same predictions for many states or edges, in floats, on the workspace's threads or its OpenCL device.
 * states, from, to: [count][joint_count]; predictions: [count]. */
CW_API cw_status cw_model_predict_states(cw_workspace *workspace, cw_model *model, const double *states, int count,
                                         cw_prediction *predictions, cw_error *error);
CW_API cw_status cw_model_predict_edges(cw_workspace *workspace, cw_model *model, const double *from, const double *to,
                                        int count, cw_prediction *predictions, cw_error *error);

/* The paper's predictive edge check, which bisects the edge until it is confident. It is a guess, never a proof. */
CW_API bool cw_model_expects_free(const cw_model *model, const double *from, const double *to);

/* Scores candidates for active learning. A score is the mean variance at the reference points that is expected once the
 * candidate has been checked and added, so the lowest is the most useful. candidates: [count][joint_count]; scores:
 * [count]; predictions: [count], from cw_model_predict. If predictions is NULL, each is taken from the nearest
 * reference point's fit, at a cost that does not grow with the data. */
CW_API cw_status cw_model_score(cw_workspace *workspace, cw_model *model, const double *candidates,
                                const cw_prediction *predictions, int count, double *scores, cw_error *error);

#endif
