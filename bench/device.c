/* Runs one large job on the CPU back end and on an OpenCL device, and prints a JSON line for each with what decides a
 * GPU's gain: the time that is left to the host, the launches and the device's memory. */
#include <string.h>
#include <time.h>

#include "bench.h"
#include "collide/scene.h"

enum { DISTINCT_STARTS = 65536 };

typedef struct job {
    const cw_scene *scene;
    int count;
    double *from, *to; /* For edges; NULL for a roadmap. */
    bool *is_free;
} job;

static double thread_time_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Edges of length 1 in random directions, from free states. */
static void draw_edges(job *work) {
    const cw_space *space = &work->scene->space;
    const size_t dimension = (size_t)space->dimension;
    cw_workspace *workspace = open_variant(NULL, 1);
    cw_random random = {1};
    work->from = calloc((size_t)work->count * dimension, sizeof(double));
    work->to = calloc((size_t)work->count * dimension, sizeof(double));
    work->is_free = calloc((size_t)work->count, sizeof(bool));
    must(work->from && work->to && work->is_free ? CW_OK : CW_OUT_OF_MEMORY);
    for (size_t i = 0; i < (size_t)work->count; i++) {
        double *a = work->from + i * dimension;
        double *b = work->to + i * dimension;
        bool is_free = i >= DISTINCT_STARTS;
        cw_copy_state(space, a, work->from + i % DISTINCT_STARTS * dimension);
        while (!is_free) {
            cw_sample_uniform(space, &random, a);
            must(cw_check_states(workspace, work->scene, a, 1, NULL, &is_free, &bench_error));
        }
        cw_sample_uniform(space, &random, b);
        cw_interpolate(space, a, b, cw_min(1, 1 / cw_segment_length(space, a, b)), b);
    }
    cw_workspace_destroy(workspace);
}

static void run_job(cw_workspace *workspace, job *work, int count, cw_roadmap **roadmap) {
    if (work->from) {
        must(cw_check_edges(workspace, work->scene, work->from, work->to, count, NULL, work->is_free, &bench_error));
        return;
    }
    cw_plan_options options = cw_default_plan_options();
    options.planner = "prm";
    options.nodes = count;
    options.timeout_s = 1e6;
    cw_roadmap_destroy(*roadmap);
    must(cw_roadmap_build(workspace, work->scene, &options, roadmap, &bench_error));
}

/* Hashes the verdicts or the graph, to show that all back ends agree. */
static uint64_t digest_of(const job *work, cw_roadmap *roadmap) {
    cw_random mixer = {0};
    for (int i = 0; work->from && i < work->count; i++)
        mixer.state = cw_random_bits(&mixer) + work->is_free[i];
    const int count = roadmap ? cw_roadmap_describe(roadmap).edge_count : 0;
    cw_roadmap_edge *edges = calloc((size_t)count + 1, sizeof *edges);
    must(edges ? CW_OK : CW_OUT_OF_MEMORY);
    if (roadmap)
        cw_roadmap_edges(roadmap, edges);
    for (int i = 0; i < count; i++)
        mixer.state = cw_random_bits(&mixer) + ((uint64_t)edges[i].from << 32) + (uint64_t)edges[i].to;
    free(edges);
    return mixer.state;
}

/* With one thread, all the host's work is on this thread, and none of a CPU driver's is. */
static void measure(job *work, const char *variant, int threads) {
    enum { WARM_UP = 4096 }; /* Compiles the kernels. */
    cw_workspace_options options = {CW_BACKEND_AUTO, variant, .device = -1, .threads = threads};
    if (strcmp(variant, "cpu") == 0 || strcmp(variant, "opencl") == 0)
        options = (cw_workspace_options){variant[0] == 'c' ? CW_BACKEND_CPU : CW_BACKEND_OPENCL, NULL, -1, threads};
    cw_workspace *workspace;
    cw_roadmap *roadmap = NULL;
    must(cw_workspace_create(&options, &workspace, &bench_error));
    run_job(workspace, work, work->count < WARM_UP ? work->count : WARM_UP, &roadmap);
    const uint64_t leftovers = cw_workspace_device_usage(workspace).leftovers;
    const double began_s = cw_now_s();
    const double host_began_s = thread_time_s();
    run_job(workspace, work, work->count, &roadmap);
    const double host_s = thread_time_s() - host_began_s;
    const double wall_s = cw_now_s() - began_s;
    const cw_usage usage = cw_workspace_usage(workspace);
    const cw_device_usage device = cw_workspace_device_usage(workspace);
    fputs(usage.warnings, stderr);
    printf("{\"backend\": \"%s\", \"threads\": %d, \"wall_s\": %.4f, \"host_s\": %.4f, \"launches\": %llu, "
           "\"device_bytes\": %llu, \"leftovers\": %llu, \"digest\": \"%llx\"}\n",
           variant, threads, wall_s, host_s, (unsigned long long)usage.launches, (unsigned long long)device.peak_bytes,
           (unsigned long long)(device.leftovers - leftovers), (unsigned long long)digest_of(work, roadmap));
    cw_roadmap_destroy(roadmap);
    cw_workspace_destroy(workspace);
}

int main(int argc, char **argv) {
    if (argc < 9 || argc % 2 == 0) {
        fputs("usage: bench_device URDF SRDF SCENE REQUEST edges|prm COUNT {cpu|opencl|VARIANT THREADS}...\n", stderr);
        return 2;
    }
    job work = {load_problem(argv + 1).scene, (int)strtol(argv[6], NULL, 10)};
    if (strcmp(argv[5], "edges") == 0)
        draw_edges(&work);
    for (int i = 7; i < argc; i += 2)
        measure(&work, argv[i], (int)strtol(argv[i + 1], NULL, 10));
    free(work.from);
    free(work.to);
    free(work.is_free);
    return 0;
}
