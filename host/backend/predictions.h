/* Runs the regression kernel of kernels/regression.h over a batch of points on an OpenCL device. */
#ifndef CW_BACKEND_PREDICTIONS_H
#define CW_BACKEND_PREDICTIONS_H

#include "backend/workspace.h"
#include "regression_tables.h"

typedef struct cw_prediction_batch {
    cw_regression job;       /* The sizes and settings. */
    cw_sample_tables tables; /* The learned model's samples and their labels. */
    int count;
    const float *points;     /* [count][job.width] */
    cw_prediction_row *rows; /* [count], the results. */
} cw_prediction_batch;

/* Returns false if the batch is left to the CPU: there is no device, the batch is small, or the device has failed. */
bool cw_predict_on_device(cw_workspace *workspace, const cw_prediction_batch *batch);

#endif
