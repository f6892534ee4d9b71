/* The learned model of the free space (Burns and Brock, 2004). It stores labelled samples, each at the point that its
 * feature map gives, and predicts by locally weighted regression. It also keeps a running fit at each reference point;
 * these are the states over which the model's variance is averaged. */
#ifndef CW_LEARN_MODEL_H
#define CW_LEARN_MODEL_H

#include "graph/nearest.h"
#include "learn/features.h"
#include "learn/fit.h"

enum { CW_MAX_MODEL_NEIGHBOURS = 256 };

/* The samples that a prediction uses by default. More are a little steadier, and slower to find. */
enum { CW_DEFAULT_MODEL_NEIGHBOURS = 6 };

struct cw_model {
    cw_arena arena;
    cw_space space; /* Of the joints. Its axis weights scale it to a unit cube. */
    double extent;  /* The length of that space's diagonal, unweighted. */
    uint64_t robot; /* The fingerprint of the robot. */
    cw_feature_map features;
    cw_model_options options;
    cw_random random;

    cw_doubles states;     /* [labels.count][space.dimension] */
    cw_doubles points;     /* [labels.count][features.space.dimension] */
    CW_LIST(bool) labels;  /* Whether each sample is free. */
    cw_nearest indexes[2]; /* Of the blocked samples' points, and of the free ones'. */
    cw_ints members[2];    /* The sample of each entry in those. */
    int version;           /* Counts the changes to the samples, so that a caller can tell an old prediction. */

    double smoothing;   /* In a reference point's fit, a sample at distance d has the weight exp(-smoothing d^2). */
    int tuned_at;       /* How many samples there were when the smoothing was last chosen. */
    double *references; /* [reference_count][space.dimension] */
    double *reference_points; /* [reference_count][features.space.dimension] */
    cw_nearest reference_index;
    cw_fit *fits;       /* [reference_count] */
    cw_axis_sums *sums; /* [reference_count][features.space.dimension], which the fits point into. */
    int *fitted;        /* [reference_count]: how many samples each fit holds, or CW_FIT_OUTDATED. */

    /* The tables of the regression kernel. sample_rows: [samples][width]. label_rows: [samples], 1 for free and -1 for
     * blocked. wraps: [width], 1 for an axis that wraps around and otherwise 0. `width` is the number of floats in a
     * point's row. */
    int width;
    cw_floats sample_rows, label_rows;
    float *wraps;

    /* The tables of the variance kernel. */
    cw_fit_row *rows;      /* [reference_count] */
    cw_fit_axis *row_axes; /* [reference_count][features.space.dimension] */

    /* The input and output of the latest batch. */
    cw_doubles mapped; /* [count][features.space.dimension]: the points of its states. */
    cw_floats staged;  /* Those points as a kernel takes them. */
    cw_floats changes; /* Each candidate's change to the total variance. */
    cw_doubles probes; /* The states along its edges. */
    cw_ints probe_edges;
    CW_LIST(cw_neighbour_row) near;                 /* [threads][neighbours] */
    CW_LIST(cw_prediction_row) predicted, riskiest; /* For each state, and for each edge. */
};

enum { CW_FIT_OUTDATED = -1 }; /* The fit must be made again from the first sample. */

/* The functions below validate nothing. They return CW_BAD_INPUT, with no message, only if the user's features are not
 * finite. This adds the message, as cw_finish does for other failures. */
cw_status cw_explain_model(cw_status status, cw_error *error);

/* Validates the arguments that the public batch calls share, and begins the call. */
cw_status cw_begin_model_call(cw_workspace *workspace, const cw_model *model, const double *states, int count,
                              cw_error *error);

/* Adds each state as a sample. */
cw_status cw_model_learn(cw_model *model, const double *states, const bool *is_free, int count);

/* Learns a planner's checks, which repeat and crowd together. A state right beside a sample with the same label adds
 * nothing, and a state that was checked before takes its new label. */
cw_status cw_model_observe(cw_model *model, const double *states, const bool *is_free, int count);

/* Maps each state to its point in the feature space, and puts those in model->mapped. */
cw_status cw_map_batch(cw_model *model, const double *states, int count);

/* Writes a point in the unit cube's coordinates, as the kernels measure it. cube: [features.space.dimension]; row:
 * [width]. */
void cw_point_to_cube(const cw_model *model, const double *point, double *cube);
void cw_store_point(const cw_model *model, const double *point, float *row);

static inline const double *cw_model_point(const cw_model *model, int sample) {
    return model->points.at + (size_t)sample * model->features.space.dimension;
}
static inline double cw_model_label(const cw_model *model, int sample) { return model->labels.at[sample] ? 1 : -1; }

/* How many samples a prediction uses, or 0 for all. */
static inline int cw_model_neighbours(const cw_model *model) {
    return model->options.neighbours || model->options.smoothing > 0 ? model->options.neighbours
                                                                     : CW_DEFAULT_MODEL_NEIGHBOURS;
}

/* Finds the k nearest samples within the radius, nearest first, and returns how many there are. */
int cw_find_samples(const cw_model *model, const double *point, int k, double radius, cw_neighbour *found);

/* Finds the samples that a prediction uses, unless it uses all. found: [CW_MAX_MODEL_NEIGHBOURS]. */
int cw_find_neighbours(const cw_model *model, const double *point, cw_neighbour *found);

/* With a smoothing of 0, a prediction uses this many samples with that label. */
static inline int cw_neighbours_with_label(const cw_model *model, bool is_free) {
    const int half = (cw_model_neighbours(model) + 1) / 2;
    return half < model->members[is_free].count ? half : model->members[is_free].count;
}

/* The mean squared distance between the points of two random states. */
static inline double cw_model_spread2(const cw_model *model) { return cw_cube_spread2(model->space.dimension); }

/* With a smoothing of 0, nothing is predicted beyond this squared distance from the samples: twice the cube's
 * diagonal. */
static inline double cw_model_reach2(const cw_model *model) { return 4.0 * model->space.dimension; }

/* Sets the offset from one point to another in the unit cube, and returns its squared length. An axis that wraps takes
 * the shorter direction. */
static inline double cw_model_offset(const cw_model *model, const double *from, const double *to, double *offset) {
    const cw_space *space = &model->features.space;
    double length2 = 0;
    if (model->features.distance == CW_DISTANCE_JOINTS) {
        cw_nearest_image(space, from, to, offset);
        for (int i = 0; i < space->dimension; i++)
            offset[i] = (offset[i] - from[i]) * space->axes[i].weight;
    } else {
        for (int i = 0; i < space->dimension; i++)
            offset[i] = to[i] - from[i];
    }
    for (int i = 0; i < space->dimension; i++)
        length2 += offset[i] * offset[i];
    return length2;
}

/* An edge is predicted at its probes: the middles of this many equal parts. The length is in joint space. */
int cw_probe_count(const cw_model *model, double length);
static inline double cw_probe_fraction(int probe, int count) { return (probe + 0.5) / count; }

/* These predict in the kernels, into model->predicted and model->riskiest. The next batch overwrites both. */
cw_status cw_predict_states(cw_workspace *workspace, cw_model *model, const double *states, int count);
cw_status cw_predict_edges(cw_workspace *workspace, cw_model *model, const double *from, const double *to, int count);

/* Adds the samples that one reference point's fit still lacks. Scoring does this for all of them, so a caller needs
 * it only to look at the clock in between. */
void cw_update_fit(cw_model *model, int reference);

/* Scores each candidate by the mean variance at the reference points that is expected once it is added. This is the
 * public cw_model_score, for use inside another call. */
cw_status cw_expected_variances(cw_workspace *workspace, cw_model *model, const double *candidates,
                                const cw_prediction *predictions, int count, double *scores);

#endif
