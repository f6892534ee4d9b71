/* The paper's formulas in plain double precision, in the unit cube. It shares no code with the library. */
#ifndef CW_TESTS_PLAIN_VARIANCE_H
#define CW_TESTS_PLAIN_VARIANCE_H

#include <stdbool.h>

enum { PLAIN_AXES = 16 };

typedef struct plain_data {
    int dimension, count;
    const bool *wraps;
    const double *x, *y; /* [count][dimension], [count] */
    double k;
} plain_data;

/* The regression about a point, in offsets from that point. */
typedef struct plain_fit {
    double at[PLAIN_AXES], mean_x[PLAIN_AXES], covariance[PLAIN_AXES], w2_x[PLAIN_AXES];
    double w, mean_y, variance_x, variance_y, w2, w2_xx;
    double conditional, value, variance;
} plain_fit;

plain_fit plain_regression(const plain_data *data, const double *at);

/* The closed form, for a candidate whose label has this mean and variance. */
double plain_expected_variance(const plain_data *data, const plain_fit *fit, const double *candidate, double value,
                               double noise);

#endif
