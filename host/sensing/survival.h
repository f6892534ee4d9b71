/* A path's survival is the probability that all of it is free under the sensing errors, given that its ends are. */
#ifndef CW_SENSING_SURVIVAL_H
#define CW_SENSING_SURVIVAL_H

#include "graph/path.h"
#include "sensing/risk.h"

/* Estimates the survival of a path of at least two waypoints, whose edges are free of the exact obstacles. It is NaN,
 * with a warning, if the arm has too many joints to be displaced. */
cw_status cw_estimate_survival(cw_risk_model *model, const cw_path *path, uint64_t seed, double *survival);

#endif
