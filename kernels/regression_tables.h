/* The input and output of the regression kernel, with the same layout on the host and on an OpenCL device. */
#ifndef CW_KERNELS_REGRESSION_TABLES_H
#define CW_KERNELS_REGRESSION_TABLES_H

#include "tables.h"

/* The sizes and settings of a batch of predictions. */
typedef struct cw_regression {
    int width;      /* The length of a point's row: its dimension, padded with zeros to whole vectors. */
    int samples;    /* How many samples the model has. */
    int neighbours; /* How many of the nearest a prediction uses. It is from 1 to `samples`. */
    /* If the smoothing is 0, this many of the neighbours are free samples and the rest are blocked ones. The many free
     * samples along a path then cannot hide an obstacle beside it. */
    int free_neighbours;
    /* 1 for a slope from each axis's own variance, or 0 for one variance, as in Burns and Brock (2004). */
    int per_axis;
    /* A sample at distance d has the weight exp(-smoothing d^2). If the smoothing is 0, the weights instead fall as 1 /
     * d^4, which suits dense and sparse samples alike. */
    float smoothing;
    /* With a smoothing of 0, nothing is predicted if the nearest sample's squared distance exceeds this. */
    float reach2;
} cw_regression;

/* With a smoothing of 0, all the weight may go to a few close samples. Their slope would be steep and wrong, so this
 * many times the nearest sample's squared distance is added to the variance of x. */
#define CW_RIDGE 1.0F

#define CW_MIN_DISTANCE2 1e-12F /* A nearer sample counts as this near, so that its weight stays finite. */

/* With less total weight the point is far from all data, and nothing is predicted. */
#define CW_MIN_WEIGHT 1e-30F

/* With less variance the samples are in effect one point, through which no slope can be fitted. */
#define CW_MIN_VARIANCE_X 1e-10F

/* One of the samples that a prediction uses. */
typedef struct cw_neighbour_row {
    int sample;
    float value; /* Its squared distance, until the regression replaces that by its share of the weight. */
} cw_neighbour_row;

/* The first four fields are those of cw_prediction. */
typedef struct cw_prediction_row {
    int is_known;
    float value, variance, conditional_variance;
    float nearest2; /* The squared distance to the nearest sample. */
} cw_prediction_row;

/* The model's samples as the kernel reads them. */
typedef struct cw_sample_tables {
    CW_GLOBAL const float *points; /* [samples][width] */
    CW_GLOBAL const float *labels; /* [samples]: 1 for free, and -1 for blocked. */
    CW_GLOBAL const float *wraps;  /* [width]: 1 for an axis that wraps around, with a period of 1; otherwise 0. */
} cw_sample_tables;

#endif
