/* Plans many queries in one call, on all of a workspace's threads or on its OpenCL device. This header also has a
 * benchmark that compares the devices with the CPU. */
#ifndef CLEARWAY_BATCH_H
#define CLEARWAY_BATCH_H

#include <clearway/plan.h>

/* The arguments of one call of cw_plan_to. Queries may share scenes, but not a roadmap, a model or an observer's
 * data. */
typedef struct cw_query {
    const cw_scene *scene;
    const double *start;
    const cw_goal *goals;
    int goal_count;
    const cw_plan_options *options; /* NULL for the defaults. Any callbacks in it are called on the batch's threads. */
} cw_query;

/* Receives the outcome of the query at `index`. It is called on several threads at once, in no fixed order. `own` is
 * the workspace that finished the query: cw_workspace_usage(own) describes that query, and the receiver may use `own`,
 * for example in cw_time_path. All the pointers are valid only during the call. */
typedef void cw_result_receiver(int index, cw_status status, const cw_result *result, const cw_error *error,
                                cw_workspace *own, void *user);

/* Plans each query and gives its outcome to the receiver. The queries for "device-rrt-connect" share kernel launches on
 * the device, and the others are shared among the threads. A query's path does not depend on the other queries. The
 * status is that of the batch as a whole, so it is CW_OK even if queries fail. */
CW_API cw_status cw_plan_batch(cw_workspace *workspace, const cw_query *queries, int count, cw_result_receiver *receive,
                               void *user, cw_error *error);

/* Plans the query at `index` in the workspace `own`, by any one call that plans, such as cw_plan_trajectory. */
typedef void cw_batch_task(int index, cw_workspace *own, void *user);

/* Like cw_plan_batch, for a caller who makes each plan itself. It calls the task for each index, on several threads at
 * once. When there is a device, a plan with "device-rrt-connect" first returns CW_CANCELLED. The task is then called
 * again once the device has answered, and must make the same plan. */
CW_API cw_status cw_run_batch(cw_workspace *workspace, int count, cw_batch_task *task, void *user, cw_error *error);

/* The speed of one back end (the CPU or an OpenCL device) on random edges and queries in a scene. */
typedef struct cw_benchmark {
    int edges, mismatches; /* The edges checked, and those whose verdict differs from the CPU's. */
    double edges_per_s, queries_per_s;
    double speedup;   /* edges_per_s divided by the rate of one CPU thread. */
    double compile_s; /* The time that compiling the kernels took, which is not in the rates. */
} cw_benchmark;

/* Measures the CPU on all its cores as results[0], and then each device of cw_list_devices in turn. results: [1 +
 * devices]. The queries go from start to goal with different seeds. A device that fails gets rates of 0. The results
 * are kept in the disk cache, where CW_BACKEND_AUTO finds them. */
CW_API cw_status cw_benchmark_devices(const cw_scene *scene, const double *start, const double *goal, int devices,
                                      cw_benchmark *results, cw_error *error);

#endif
