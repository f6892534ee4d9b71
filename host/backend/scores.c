/* Runs the expected-variance kernel over a batch of candidate samples, on the CPU or on an OpenCL device. A reference
 * point is a state at which the learned model's variance is measured; `fits` and `axes` hold the local regression at
 * each. scoring.pitch is the number of candidates, padded to whole vectors. */
#include "backend/scores.h"

enum { FITS = CW_BATCH_BUFFERS, AXES, CANDIDATES, CHANGES }; /* The device's buffers. */

/* These count pairs of a candidate and a reference point: the most in one launch, and the fewest that are worth
 * starting more threads for. */
enum { MAX_PAIRS = 1 << 26, PAIRS_FOR_THREADS = 1 << 15 };

static bool score_on_device(cw_workspace *workspace, cw_device *device, cw_scoring scoring, const cw_fit_row *fits,
                            const cw_fit_axis *axes, const float *candidates, float *changes) {
    const size_t column = (size_t)scoring.pitch * sizeof(float);
    const int lanes = cw_device_form(device).lanes;
    cw_device_write(device, FITS, fits, (size_t)scoring.references * sizeof *fits);
    cw_device_write(device, AXES, axes, (size_t)scoring.references * (size_t)scoring.dimension * sizeof *axes);
    /* A candidate has its coordinates, then its predicted value and its conditional variance. */
    cw_device_write(device, CANDIDATES, candidates, ((size_t)scoring.dimension + 2) * column);
    cw_device_write(device, CHANGES, NULL, column);
    const cw_argument arguments[] = {CW_VALUE(scoring), CW_BUFFER(FITS), CW_BUFFER(AXES), CW_BUFFER(CANDIDATES),
                                     CW_BUFFER(CHANGES)};
    workspace->launches +=
        (uint64_t)cw_device_launch(device, "scores", arguments, CW_COUNT(arguments), scoring.pitch / lanes,
                                   1 + MAX_PAIRS / scoring.references / lanes);
    return cw_collect(workspace, CHANGES, changes, column);
}

void cw_score_batch(cw_workspace *workspace, cw_scoring scoring, const cw_fit_row *fits, const cw_fit_axis *axes,
                    const float *candidates, float *changes) {
    /* A device rounds differently, and the scores decide which sample is taken. The automatic back end must not change
     * a path, so it stays on the CPU. */
    cw_device *device = workspace->options.backend == CW_BACKEND_OPENCL ? workspace->device : NULL;
    if (device && score_on_device(workspace, device, scoring, fits, axes, candidates, changes))
        return;
    const cw_variant *variant = &workspace->variant;
#pragma omp parallel for schedule(static)                                                                              \
    num_threads(workspace->options.threads) if ((int64_t)scoring.pitch * scoring.references >= PAIRS_FOR_THREADS)
    for (int first = 0; first < scoring.pitch; first += variant->info.lanes)
        variant->kernels->score(scoring, fits, axes, candidates + first, changes + first);
}
