/* The OpenCL kernels. The build options define LANES, MAX_BODIES, for a work-group GROUP and PASS_SAMPLES, and the one
 * kernel to build. Each kernel's last two arguments give the range of work-items that this launch stands for. `pool` is
 * the block of memory that holds the scenes' tables. A body is a set of links that move as one, and a joint's `column`
 * is its index in a state. `leftovers` lists what the device could not decide, for the host. */
#include "neighbours.h"
#include "planner.h"
#include "regression.h"
#include "variance.h"

#define KERNEL __kernel __attribute__((reqd_work_group_size(GROUP, 1, 1))) void

#ifdef KERNEL_prove_items
/* A work-group proves `per_group` edges, or passes (groups of states that are checked together), one after the other.
 * An empty launch does the first group's work ahead of time, since PoCL 3 miscompiles a barrier under a condition. */
KERNEL prove_items(__global const char *pool, cw_batch_row batch, int per_group, __global const int *samples,
                   __global const float *values, __global cw_answer_row *answers, __global cw_leftover_list *leftovers,
                   int first, int end) {
    CW_LOCAL prover g;
    const batch_buffers buffers = {pool, samples, values, answers, leftovers};
    const int begin = (first / GROUP + (int)get_group_id(0)) * per_group;
    prove_batch(&g, &batch, &buffers, begin, min(begin + per_group, batch.items));
}
#endif

#ifdef KERNEL_draw_states
/* A work-item draws the uniform sample that the host's generator would draw at its place after `counter`, and writes
 * its joint values for prove_items. */
KERNEL draw_states(__global const char *pool, cw_batch_row batch, ulong counter, __global const cw_axis_row *axes,
                   __global float *values, int first, int end) {
    __global const cw_scene_row *scene = IN_POOL(cw_scene_row, pool, batch.scene);
    __global const cw_joint_row *joints = IN_POOL(cw_joint_row, pool, scene->arm.joints);
    const int item = first + (int)get_global_id(0);
    for (int body = 0; body < scene->count.bodies && item < end; body++) {
        const int column = joints[body].column;
        ulong own = counter + COUNTER_STEP * ((ulong)item * scene->arm.dimension + column);
        const float value = uniform(&own, axes[column].lower, axes[column].upper);
        values[body * batch.pitch + item] = joints[body].multiplier * value + joints[body].offset;
    }
}
#endif

#ifdef KERNEL_nearest_points
/* targets: the axes' periods, and then the points; each is row.width floats. A short list is padded with an id of -1.
 */
KERNEL nearest_points(cw_neighbours_row row, __global const cw_kd_cell *cells, __global const float *boxes,
                      __global const float *points, __global const int *ids, __global const float *targets,
                      __global cw_neighbour *found, int first, int end) {
    const size_t item = first + get_global_id(0);
    if (item >= (size_t)end)
        return;
    neighbour_query query = {
        row, cells, boxes, points, targets, ids, targets + (item + 1) * row.width, found + item * row.k, 0};
    const bool is_complete = find_neighbours(&query);
    for (int n = query.count; n < row.k; n++)
        query.found[n].id = -1;
    if (!is_complete)
        query.found[0].id = CW_TOO_DEEP;
}
#endif

#ifdef KERNEL_plan_queries
/* Each work-group has a slot, its own part of `slots`. An empty launch does no work, but must not return early: PoCL 3
 * miscompiles a barrier under a condition. */
KERNEL plan_queries(__global const char *pool, cw_launch_row row, cw_slot_layout layout,
                    __global const cw_query_row *queries, __global const float *ends, __global int *progress,
                    __global float *slots, __global cw_results_row *results, int first, int end) {
    CW_LOCAL planner p;
    CW_LOCAL launch all;
    if (ITEM == 0) {
        const launch buffers = {row, queries, ends, progress, results};
        all = buffers;
        all.row.rounds = first < end ? row.rounds : 0;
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
