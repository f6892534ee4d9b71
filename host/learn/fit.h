/* A locally weighted linear regression about one point, kept as running sums over the samples (Burns and Brock,
 * 2004, section 3.1). An offset is a position relative to that point, in the space scaled to a unit cube. */
#ifndef CW_LEARN_FIT_H
#define CW_LEARN_FIT_H

#include <clearway/model.h>

#include "regression_tables.h"

/* Each field is the sum over the samples of the product that its name spells, where w is the weight, x the offset
 * along this axis and y the label. */
typedef struct cw_axis_sums {
    double wx, wxx, wxy, wwx;
} cw_axis_sums;

typedef struct cw_fit {
    int dimension;
    cw_axis_sums *axes;          /* [dimension]; the owner provides them, zeroed. */
    double w, wy, wyy, ww, wwxx; /* More sums of products. Here xx is the squared length of the offset. */
    double ridge;                /* Added to the variance of x, which flattens the slope. */
} cw_fit;

/* A sample's weight is exp(-exponent). Beyond this exponent it counts for nothing, and is skipped to save time. */
#define CW_MAX_WEIGHT_EXPONENT 100

/* Adds one sample. offset: [dimension]; label: 1 for free, -1 for blocked. */
void cw_fit_add(cw_fit *fit, const double *offset, double label, double weight);

/* Evaluates the fitted plane at an offset, or at the point itself if that is NULL. With per_axis each axis has its
 * own variance of x. The paper uses one for all. */
cw_prediction cw_fit_predict(const cw_fit *fit, const double *offset, bool per_axis);

/* Writes the fit's moments as the variance kernel reads them. point: [dimension], in the unit cube; order:
 * [dimension], the axis of the space for each entry of `axes`. */
void cw_fit_tabulate(const cw_fit *fit, const double *point, const int *order, cw_fit_row *row, cw_fit_axis *axes);

#endif
