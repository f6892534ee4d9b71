/* Burns and Brock's regression formulas, in double precision on the unit cube. They share no code with the library. */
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

/* Computes the variance expected after adding a candidate whose label has mean `value` and variance `noise`. */
double plain_expected_variance(const plain_data *data, const plain_fit *fit, const double *candidate, double value,
                               double noise);

#endif
