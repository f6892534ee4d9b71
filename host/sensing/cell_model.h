/* The probability that an edge is blocked, given an occupancy grid with noisy cells (Burns and Brock, 2006, section
 * 4.1). The evidence is what the regions observe. A region is a cube a few cells wide that moves with the robot, and
 * the regions lie around it in layers called shells (regions.h). A view is one noisy grid, prepared for the robot to
 * observe. */
#ifndef CW_SENSING_CELL_MODEL_H
#define CW_SENSING_CELL_MODEL_H

#include <clearway/uncertainty.h>

#include "sensing/regions.h"

/* A region that meets an obstacle is taken to lie wholly or half inside it, with equal probability. */
enum { CW_WHOLLY_INSIDE, CW_HALF_INSIDE, CW_OVERLAPS /* The number of cases. */ };

enum { CW_CELL_COUNTS = 256 }; /* A region has fewer cells than this. */

typedef struct cw_cell_likelihoods {
    cw_cell_model model; /* Every parameter given as 0 has been derived. */
    cw_checker given;    /* Checks against the grid as given, for the paper's observation. */

    /* Likelihood ratios: how much likelier it is to see that many cells as occupied, or as free, in an obstacle than in
     * free space. */
    double occupied[CW_OVERLAPS][CW_CELL_COUNTS], free[CW_OVERLAPS][CW_CELL_COUNTS];
} cw_cell_likelihoods;

/* Sets the model, derives the parameters that are 0, and fills the tables. */
void cw_set_cell_model(cw_cell_likelihoods *likelihoods, cw_cell_model model, const cw_grid_view *view);

/* Returns the likelihood ratio of a shell's observations along the view's current edge: how much likelier they are
 * if it meets an obstacle than if not. */
double cw_shell_evidence(const cw_cell_likelihoods *likelihoods, cw_grid_view *view, int shell);

/* Combines the likelihood ratios of the shells, [CW_SHELLS], into a probability of collision. */
double cw_risk_of_evidence(double prior, const double *evidence);

/* Makes the paper's observations: checks states about one cell apart along the edge, and counts them and the
 * obstructed ones. */
void cw_observe_states(const cw_cell_likelihoods *likelihoods, const cw_grid_view *view, const double *from,
                       const double *to, int *count, int *obstructed);

/* Sets *risk to the probability that the view's grid blocks the edge. */
cw_status cw_cell_risk(const cw_cell_likelihoods *likelihoods, cw_grid_view *view, const double *from, const double *to,
                       double *risk);

#endif
