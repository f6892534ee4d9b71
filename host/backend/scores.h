/* The variance kernel over a batch of candidates, on the CPU or a device. */
#ifndef CW_BACKEND_SCORES_H
#define CW_BACKEND_SCORES_H

#include "backend/workspace.h"

/* The arguments are score_candidates' in kernels/variance.h. The pitch is a multiple of CW_MAX_LANES; changes: [pitch].
 */
void cw_score_batch(cw_workspace *workspace, cw_scoring scoring, const cw_fit_row *fits, const cw_fit_axis *axes,
                    const float *candidates, float *changes);

#endif
