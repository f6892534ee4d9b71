/* The chance that a noisy grid blocks an edge (Burns and Brock, 2006, section 4.1). */
#ifndef CW_SENSING_CELL_MODEL_H
#define CW_SENSING_CELL_MODEL_H

#include <clearway/uncertainty.h>

#include "sensing/regions.h"

typedef struct cw_cell_likelihoods {
    cw_cell_model model; /* With all its parameters. */
    cw_checker given;    /* Of the data as it is, for the paper's observation. */

    /* For a region wholly [0] or half [1] in an obstacle: by the count of cells seen as occupied, and as free, how much
     * likelier that is than in free space. */
    double occupied[2][256], free[2][256];
} cw_cell_likelihoods;

/* Sets the model, with what it lacks derived. */
void cw_set_cell_model(cw_cell_likelihoods *likelihoods, cw_cell_model model, const cw_grid_view *view);

/* Of the view's edge: how much likelier the shell's observations are if it meets an obstacle than if not. */
double cw_shell_evidence(const cw_cell_likelihoods *likelihoods, cw_grid_view *view, int shell);

/* evidence: [CW_SHELLS] */
double cw_risk_of_evidence(double prior, const double *evidence);

/* The paper's observations along an edge, a cell apart: how many there are, and how many of them are obstructed. */
void cw_observe_states(const cw_cell_likelihoods *likelihoods, const cw_grid_view *view, const double *from,
                       const double *to, int *count, int *obstructed);

cw_status cw_cell_risk(const cw_cell_likelihoods *likelihoods, cw_grid_view *view, const double *from, const double *to,
                       double *risk);

#endif
