/* Scores a batch of candidate samples by how much each is expected to change a regression model's variance. */
#ifndef CW_BACKEND_SCORES_H
#define CW_BACKEND_SCORES_H

#include "backend/workspace.h"

/* Sets each candidate's change to the sum of the model's variances at its reference points.
 * scoring: the sizes below. Its `pitch` is the number of candidates, padded to a multiple of CW_MAX_LANES.
 * fits: [references], and axes: [references][dimension]: the local regression at each reference point.
 * candidates: [dimension + 2][pitch]: the coordinates, then the predicted value and its conditional variance.
 * changes: [pitch]. */
void cw_score_batch(cw_workspace *workspace, cw_scoring scoring, const cw_fit_row *fits, const cw_fit_axis *axes,
                    const float *candidates, float *changes);

#endif
