/* Measures the CPU and each OpenCL device on the same random edges and queries, and compares their verdicts. */
#include <clearway/batch.h>

#include "backend/ratings.h"
#include "backend/workspace.h"
#include "collide/scene.h"

/* These counts are large enough to fill a large GPU for some launches, and small enough to take a second or two on a
 * small CPU. */
enum { EDGES = 131072, QUERIES = 2048 };

enum { ONE_THREAD_EDGES = EDGES / 8 }; /* A single thread is timed on only this many edges. */

/* An edge goes this fraction of the distance from one random state to another. About half of the edges are then
 * free. */
#define EDGE_SHARE 0.1

typedef struct workload {
    cw_arena arena;
    const cw_scene *scene;
    double *from, *to;
    bool *expected, *is_free;
    cw_goal goal;
    cw_query *queries;
    cw_plan_options *options;
} workload;

static cw_status draw_workload(workload *load, const double *start) {
    const cw_space *space = &load->scene->space;
    cw_random random = {1};
    CW_ALLOCATE(&load->arena, load->from, (size_t)EDGES * space->dimension);
    CW_ALLOCATE(&load->arena, load->to, (size_t)EDGES * space->dimension);
    CW_ALLOCATE(&load->arena, load->expected, EDGES);
    CW_ALLOCATE(&load->arena, load->is_free, EDGES);
    CW_ALLOCATE(&load->arena, load->queries, QUERIES);
    CW_ALLOCATE(&load->arena, load->options, QUERIES);
    for (size_t i = 0; i < EDGES; i++) {
        double *from = load->from + i * space->dimension;
        double *to = load->to + i * space->dimension;
        cw_sample_uniform(space, &random, from);
        cw_sample_uniform(space, &random, to);
        cw_interpolate(space, from, to, EDGE_SHARE, to);
    }
    for (int i = 0; i < QUERIES; i++)
        load->queries[i] = (cw_query){load->scene, start, &load->goal, 1, &load->options[i]};
    return CW_OK;
}

static cw_status time_edges(cw_workspace *workspace, const workload *load, int count, bool *is_free, double *per_s,
                            cw_error *error) {
    const double began_s = cw_clock_s(workspace);
    CW_TRY(cw_check_edges(workspace, load->scene, load->from, load->to, count, NULL, is_free, error));
    *per_s = count / (cw_clock_s(workspace) - began_s);
    return CW_OK;
}

static void ignore_result(int index, cw_status status, const cw_result *result, const cw_error *error,
                          cw_workspace *own, void *user) {
    (void)index;
    (void)status;
    (void)result;
    (void)error;
    (void)own;
    (void)user;
}

static cw_status time_queries(cw_workspace *workspace, workload *load, const char *planner, double *per_s,
                              cw_error *error) {
    for (int i = 0; i < QUERIES; i++) {
        load->options[i] = cw_default_plan_options();
        load->options[i].planner = planner;
        load->options[i].seed += (uint64_t)i;
    }
    const double began_s = cw_clock_s(workspace);
    CW_TRY(cw_plan_batch(workspace, load->queries, QUERIES, ignore_result, NULL, error));
    *per_s = QUERIES / (cw_clock_s(workspace) - began_s);
    return CW_OK;
}

/* device: -1 for the CPU, whose verdicts become the expected ones. */
static cw_status measure(workload *load, int device, cw_benchmark *result, cw_error *error) {
    const bool is_cpu = device < 0;
    cw_workspace *workspace;
    CW_TRY(cw_workspace_create(&(cw_workspace_options){is_cpu ? CW_BACKEND_CPU : CW_BACKEND_OPENCL, .device = device},
                               &workspace, error));
    *result = (cw_benchmark){.edges = EDGES};
    cw_status status =
        time_edges(workspace, load, EDGES, is_cpu ? load->expected : load->is_free, &result->edges_per_s, error);
    for (int i = 0; i < EDGES && !is_cpu; i++)
        result->mismatches += load->is_free[i] != load->expected[i];
    if (status == CW_OK)
        status =
            time_queries(workspace, load, is_cpu ? "rrt-connect" : "device-rrt-connect", &result->queries_per_s, error);
    if (!is_cpu && !workspace->device)
        result->edges_per_s = result->queries_per_s = 0;
    result->compile_s = workspace->device_record.compile_s;
    cw_workspace_destroy(workspace);
    return status;
}

static cw_status measure_all(workload *load, const double *start, int devices, cw_benchmark *results, cw_error *error) {
    CW_TRY(draw_workload(load, start));
    cw_workspace *one_thread;
    double one_thread_per_s;
    CW_TRY(
        cw_workspace_create(&(cw_workspace_options){CW_BACKEND_CPU, .device = -1, .threads = 1}, &one_thread, error));
    const cw_status status = time_edges(one_thread, load, ONE_THREAD_EDGES, load->is_free, &one_thread_per_s, error);
    cw_workspace_destroy(one_thread);
    CW_TRY(status);
    for (int device = -1; device < devices; device++) {
        cw_benchmark *result = &results[1 + device];
        CW_TRY(measure(load, device, result, error));
        result->speedup = result->edges_per_s / one_thread_per_s;
        if (device >= 0)
            cw_store_rating(device, result->mismatches > 0 ? 0 : result->speedup);
    }
    return CW_OK;
}

cw_status cw_benchmark_devices(const cw_scene *scene, const double *start, const double *goal, int devices,
                               cw_benchmark *results, cw_error *error) {
    if (!scene || !scene->arm || scene->space.lacks_bounds || !start || !goal || devices < 0 || !results)
        return CW_REFUSE(error,
                         "a benchmark needs a scene with a robot and bounds, a start, a goal, and room for results");
    workload load = {.scene = scene, .goal = {goal}};
    const cw_status status = measure_all(&load, start, devices, results, error);
    cw_arena_free(&load.arena);
    return cw_finish(status, error);
}
