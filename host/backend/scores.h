/* Scores a batch of candidate samples by how much each is expected to change a regression model's variance. */
#ifndef CW_BACKEND_SCORES_H
#define CW_BACKEND_SCORES_H

#include "backend/workspace.h"

/* The arguments are as for score_candidates in kernels/variance.h. scoring.pitch must be a multiple of CW_MAX_LANES.
 * changes: [scoring.pitch]. */
void cw_score_batch(cw_workspace *workspace, cw_scoring scoring, const cw_fit_row *fits, const cw_fit_axis *axes,
                    const float *candidates, float *changes);

#endif
