/* Runs the regression kernel over a batch of points on an OpenCL device. It predicts each point's label, free or
 * blocked, from its neighbours among a learned model's samples. */
#include "backend/predictions.h"

enum { SAMPLES = CW_BATCH_BUFFERS, LABELS, WRAPS, POINTS, NEIGHBOURS, ROWS }; /* The device's buffers. */

/* Fewer points are not worth a launch and a copy of the samples. */
enum { MIN_POINTS = 128 };

/* The most in one launch: pairs of a point and a sample, which bound its time, and neighbours, which bound its memory.
 */
enum { MAX_PAIRS = 1 << 26, MAX_NEIGHBOURS = 1 << 22 };

bool cw_predict_on_device(cw_workspace *workspace, const cw_prediction_batch *batch) {
    /* A device rounds differently, and predictions decide which path is tried. The automatic back end must not change a
     * path, so it stays on the CPU. */
    cw_device *device = workspace->options.backend == CW_BACKEND_OPENCL ? workspace->device : NULL;
    if (!device || batch->count < MIN_POINTS)
        return false;
    const cw_regression job = batch->job;
    const size_t row_bytes = (size_t)job.width * sizeof(float);
    const size_t result_bytes = (size_t)batch->count * sizeof *batch->rows;
    const int for_time = MAX_PAIRS / job.samples;
    const int for_memory = MAX_NEIGHBOURS / job.neighbours;
    const int most = 1 + (for_time < for_memory ? for_time : for_memory);
    const size_t lists = (size_t)(batch->count < most ? batch->count : most + cw_device_form(device).group);
    cw_device_write(device, SAMPLES, batch->tables.points, job.samples * row_bytes);
    cw_device_write(device, LABELS, batch->tables.labels, job.samples * sizeof(float));
    cw_device_write(device, WRAPS, batch->tables.wraps, row_bytes);
    cw_device_write(device, POINTS, batch->points, batch->count * row_bytes);
    cw_device_write(device, NEIGHBOURS, NULL, lists * job.neighbours * sizeof(cw_neighbour_row));
    cw_device_write(device, ROWS, NULL, result_bytes);
    const cw_argument arguments[] = {CW_VALUE(job),     CW_BUFFER(SAMPLES),    CW_BUFFER(LABELS), CW_BUFFER(WRAPS),
                                     CW_BUFFER(POINTS), CW_BUFFER(NEIGHBOURS), CW_BUFFER(ROWS)};
    workspace->launches +=
        (uint64_t)cw_device_launch(device, "predictions", arguments, CW_COUNT(arguments), batch->count, most);
    return cw_collect(workspace, ROWS, batch->rows, result_bytes);
}
