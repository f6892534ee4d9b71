/* The samples of a regression model, and a running fit at each of its reference points. */
#ifndef CW_LEARN_MODEL_H
#define CW_LEARN_MODEL_H

#include "graph/nearest.h"
#include "learn/fit.h"

enum { CW_MAX_MODEL_NEIGHBOURS = 256 };

struct cw_model {
    cw_arena arena;
    cw_space space; /* Its weights scale it to a unit cube. */
    cw_model_options options;
    cw_random random;
    cw_doubles states; /* [labels.count][dimension] */
    CW_LIST(bool) labels;
    cw_nearest index;
    double smoothing;
    int tuned_at; /* The count of samples when the smoothing was chosen. */

    double *references; /* [reference_count][dimension] */
    cw_nearest reference_index;
    cw_fit *fits; /* [reference_count] */
    cw_axis_sums *sums;
    int *fitted; /* How many samples each fit holds, or -1 if it is void. They catch up when a score is asked for. */
    cw_fit_row *rows;
    cw_fit_axis *row_axes;
    cw_floats staged, changes;
};

cw_status cw_model_of_space(const cw_space *space, const cw_model_options *options, cw_model **model, cw_error *error);
cw_status cw_model_learn(cw_model *model, const double *states, const bool *is_free, int count);

static inline const double *cw_model_state(const cw_model *model, int sample) {
    return model->states.at + (size_t)sample * model->space.dimension;
}
static inline double cw_model_label(const cw_model *model, int sample) { return model->labels.at[sample] ? 1 : -1; }

/* Sets the offset from one state to another in the unit cube, the short way round, and returns its length squared. */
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

/* Brings one reference point's fit up to date. Scoring does it for all, which a caller who watches the clock can
 * forestall. */
void cw_update_fit(cw_model *model, int reference);

/* cw_model_score, within a call that is under way. */
cw_status cw_expected_variances(cw_workspace *workspace, cw_model *model, const double *candidates,
                                const cw_prediction *predictions, int count, double *scores);

#endif
