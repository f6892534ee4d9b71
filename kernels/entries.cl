/* The OpenCL kernels. The build options define LANES, MAX_BODIES, for a work-group GROUP and PASS_SAMPLES, and the one
 * kernel to build. Each kernel's last two arguments give the range of work-items that this launch stands for. */
#include "planner.h"
#include "regression.h"
#include "variance.h"

#define KERNEL __kernel __attribute__((reqd_work_group_size(GROUP, 1, 1))) void

#ifdef KERNEL_prove_items
/* A work-group proves `per_group` edges, or passes of states, one after the other. */
KERNEL prove_items(__global const char *pool, cw_batch_row batch, int per_group, __global const int *samples,
                   __global const float *values, __global cw_answer_row *answers, __global cw_leftover_list *leftovers,
                   int first, int end) {
    CW_LOCAL prover g;
    const batch_buffers buffers = {pool, samples, values, answers, leftovers};
    const int begin = (first / GROUP + (int)get_group_id(0)) * per_group;
    if (first < end)
        prove_batch(&g, &batch, &buffers, begin, min(begin + per_group, batch.items));
}
#endif

#ifdef KERNEL_plan_queries
/* Each work-group has one of the slots. */
KERNEL plan_queries(__global const char *pool, cw_launch_row row, cw_slot_layout layout,
                    __global const cw_query_row *queries, __global const float *ends, __global int *progress,
                    __global float *slots, __global cw_results_row *results, int first, int end) {
    CW_LOCAL planner p;
    CW_LOCAL launch all;
    if (first >= end)
        return;
    if (ITEM == 0) {
        const launch buffers = {row, queries, ends, progress, results};
        all = buffers;
        p.layout = layout;
        p.width = row.width;
        p.slot = slots + get_group_id(0) * layout.size;
    }
    run_planner(&p, &all, pool);
}
#endif

#ifdef KERNEL_scores
/* A work-item takes LANES candidates. All items read the same reference at about the same time. */
KERNEL scores(cw_scoring scoring, __global const cw_fit_row *fits, __global const cw_fit_axis *axes,
              __global const float *candidates, __global float *changes, int first, int end) {
    const int item = first + (int)get_global_id(0);
    if (item < end)
        lanes_store(changes + item * LANES, score_candidates(scoring, fits, axes, candidates + item * LANES));
}
#endif

#ifdef KERNEL_predictions
/* A work-item takes one point. All items read the same sample at about the same time. */
KERNEL predictions(cw_regression job, __global const float *samples, __global const float *labels,
                   __global const float *wraps, __global const float *points, __global cw_neighbour_row *neighbours,
                   __global cw_prediction_row *rows, int first, int end) {
    const int item = first + (int)get_global_id(0);
    if (item >= end)
        return;
    const cw_sample_tables tables = {samples, labels, wraps};
    __global const float *point = points + (size_t)item * job.width;
    __global cw_neighbour_row *near = neighbours + get_global_id(0) * job.neighbours;
    find_nearest_samples(job, tables, point, near);
    rows[item] = regress(job, tables, point, near);
}
#endif
