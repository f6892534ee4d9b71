/* Times each kernel variant on the same random states and edges, and prints a JSON line for each. */
#include "bench.h"
#include "collide/scene.h"

enum { COUNT = 16384, REPEATS = 5 };

static double from[COUNT * CW_MAX_JOINTS], to[COUNT * CW_MAX_JOINTS];
static bool is_free[COUNT];

/* Draws free states, each with an edge of length 1 in a random direction. */
static void draw_edges(const cw_scene *scene) {
    const cw_space *space = &scene->space;
    cw_workspace *workspace = open_variant(NULL, 1);
    cw_random random = {1};
    for (size_t i = 0; i < COUNT; i++) {
        double *a = from + i * space->dimension;
        double *b = to + i * space->dimension;
        do {
            cw_sample_uniform(space, &random, a);
            must(cw_check_states(workspace, scene, a, 1, NULL, is_free, &bench_error));
        } while (!is_free[0]);
        cw_sample_uniform(space, &random, b);
        cw_interpolate(space, a, b, cw_min(1, 1 / cw_segment_length(space, a, b)), b);
    }
    cw_workspace_destroy(workspace);
}

/* Returns the best time of several runs, because the first also builds the OpenCL program. */
static double time_ns(cw_workspace *workspace, const cw_scene *scene, bool edges) {
    double best_s = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const double began_s = cw_now_s();
        must(edges ? cw_check_edges(workspace, scene, from, to, COUNT, NULL, is_free, &bench_error)
                   : cw_check_states(workspace, scene, from, COUNT, NULL, is_free, &bench_error));
        best_s = cw_min(best_s, cw_now_s() - began_s);
    }
    return 1e9 * best_s / COUNT;
}

int main(int argc, char **argv) {
    if (argc != 5) {
        fputs("usage: bench_kernels URDF SRDF SCENE REQUEST\n", stderr);
        return 2;
    }
    const bench_problem problem = load_problem(argv + 1);
    draw_edges(problem.scene);
    cw_variant_info variants[MAX_VARIANTS];
    const int count = cw_list_variants(variants, MAX_VARIANTS);
    for (int v = 0; v < count; v++) {
        cw_workspace *workspace = open_variant(variants[v].name, 1);
        if (!workspace)
            continue;
        const double state_ns = time_ns(workspace, problem.scene, false);
        const double edge_ns = time_ns(workspace, problem.scene, true);
        if (cw_workspace_usage(workspace).backend != variants[v].backend) {
            fputs("bench: the device failed\n", stderr);
            return 2;
        }
        printf("{\"variant\": \"%s\", \"state_ns\": %.1f, \"edge_ns\": %.1f}\n", variants[v].name, state_ns, edge_ns);
        cw_workspace_destroy(workspace);
    }
    return 0;
}
