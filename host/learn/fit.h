/* The regression about one point, as running sums over samples. Offsets are from that point, in the unit cube. */
#ifndef CW_LEARN_FIT_H
#define CW_LEARN_FIT_H

#include <clearway/model.h>

#include "tables.h"

/* Sums of the weight w, or of its square ww, times the label y and the offset x. */
typedef struct cw_axis_sums {
    double wx, wxx, wxy, wwx;
} cw_axis_sums;

typedef struct cw_fit {
    int dimension;
    cw_axis_sums *axes; /* [dimension], which the owner provides, all zero. */
    double w, wy, wyy, ww, wwxx;
} cw_fit;

void cw_fit_add(cw_fit *fit, const double *offset, double label, double weight);

/* offset: [dimension] of the weighted mean; all zero if there is no weight. */
void cw_fit_mean(const cw_fit *fit, double *offset);

/* The fitted plane at an offset, or with NULL at the point itself. */
cw_prediction cw_fit_predict(const cw_fit *fit, const double *offset, bool per_axis);

/* For the variance kernel. point: [dimension] in the unit cube; order: [dimension], the axis for each row. */
void cw_fit_tabulate(const cw_fit *fit, const double *point, const int *order, cw_fit_row *row, cw_fit_axis *axes);

#endif
