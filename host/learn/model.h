/* The learned model of the free space (Burns and Brock, 2004). It stores labelled samples, and predicts by locally
 * weighted regression. It also keeps a running fit at each reference point; these are the states over which the
 * model's variance is averaged. */
#ifndef CW_LEARN_MODEL_H
#define CW_LEARN_MODEL_H

#include "graph/nearest.h"
#include "learn/fit.h"

enum { CW_MAX_MODEL_NEIGHBOURS = 256 };

struct cw_model {
    cw_arena arena;
    cw_space space; /* Its axis weights scale it to a unit cube. */
    cw_model_options options;
    cw_random random;
    cw_doubles states;    /* [labels.count][dimension] */
    CW_LIST(bool) labels; /* Whether each sample is free. */
    cw_nearest index;
    double smoothing; /* A sample at distance d has the weight exp(-smoothing d^2). */
    int tuned_at;     /* How many samples there were when the smoothing was last chosen. */

    double *references; /* [reference_count][dimension] */
    cw_nearest reference_index;
    cw_fit *fits;       /* [reference_count] */
    cw_axis_sums *sums; /* [reference_count][dimension], which the fits point into. */
    int *fitted;        /* [reference_count]: how many samples each fit holds, or CW_FIT_OUTDATED. */

    /* The input and output of the variance kernel. */
    cw_fit_row *rows;      /* [reference_count] */
    cw_fit_axis *row_axes; /* [reference_count][dimension] */
    cw_floats staged;      /* [dimension + 2][pitch]: each candidate's position, prediction and variance. */
    cw_floats changes;     /* [pitch]: each candidate's change to the total variance. */
};

enum { CW_FIT_OUTDATED = -1 }; /* The fit must be made again from the first sample. */

/* Like cw_model_create, but needs only a space. */
cw_status cw_model_of_space(const cw_space *space, const cw_model_options *options, cw_model **model, cw_error *error);

/* Like cw_model_add, but does not validate the states. */
cw_status cw_model_learn(cw_model *model, const double *states, const bool *is_free, int count);

static inline const double *cw_model_state(const cw_model *model, int sample) {
    return model->states.at + (size_t)sample * model->space.dimension;
}
static inline double cw_model_label(const cw_model *model, int sample) { return model->labels.at[sample] ? 1 : -1; }

/* Sets the offset from one state to another in the unit cube, and returns its squared length. A joint that wraps
 * takes the shorter direction. */
static inline double cw_model_offset(const cw_model *model, const double *from, const double *to, double *offset) {
    double length2 = 0;
    cw_copy_state(&model->space, offset, to);
    cw_unwrap(&model->space, from, offset);
    for (int i = 0; i < model->space.dimension; i++) {
        offset[i] = (offset[i] - from[i]) * model->space.axes[i].weight;
        length2 += offset[i] * offset[i];
    }
    return length2;
}

/* Adds the samples that one reference point's fit still lacks. Scoring does this for all of them, so a caller needs
 * it only to look at the clock in between. */
void cw_update_fit(cw_model *model, int reference);

/* Like cw_model_score, but for use inside another call: it validates nothing. */
cw_status cw_expected_variances(cw_workspace *workspace, cw_model *model, const double *candidates,
                                const cw_prediction *predictions, int count, double *scores);

#endif
