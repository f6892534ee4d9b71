/* Repeats Figure 9 of Burns and Brock (2004): each roadmap planner's time by phase. It runs once with our proof, and
 * once with a validity callback that is as slow as the paper's collision checker. */
#include "bench.h"

enum { SEEDS = 20 };

/* About what a state check cost in the paper. */
#define STATE_CHECK_S 100e-6

typedef struct slow_checker {
    cw_workspace *workspace;
    const cw_scene *scene;
} slow_checker;

static bool is_valid_slowly(const double *q, void *user) {
    const slow_checker *checker = user;
    const double until_s = cw_now_s() + STATE_CHECK_S;
    bool is_free;
    must(cw_check_states(checker->workspace, checker->scene, q, 1, NULL, &is_free, &bench_error));
    while (cw_now_s() < until_s)
        continue;
    return is_free;
}

/* Returns a scene with the same joint ranges but no geometry, so that only the callback decides. */
static cw_scene *copy_without_geometry(const cw_scene *scene) {
    double lower[CW_MAX_JOINTS], upper[CW_MAX_JOINTS];
    bool wraps[CW_MAX_JOINTS];
    for (int i = 0; i < cw_scene_joint_count(scene); i++) {
        cw_scene_joint_range(scene, i, &lower[i], &upper[i]);
        wraps[i] = upper[i] - lower[i] > 6.28;
    }
    cw_scene *bare;
    must(cw_scene_create_bare(cw_scene_joint_count(scene), lower, upper, wraps, &bare, &bench_error));
    return bare;
}

static void run(cw_workspace *workspace, const cw_scene *scene, const cw_request *request,
                const cw_plan_options *options) {
    cw_result result;
    must(
        cw_plan(workspace, scene, cw_request_start(request), cw_request_goal(request), options, &result, &bench_error));
    const cw_usage usage = cw_workspace_usage(workspace);
    printf("{\"planner\": \"%s\", \"expensive\": %d, \"plan_s\": %g, \"states\": %llu", options->planner,
           options->check.is_valid != NULL, result.plan_s, (unsigned long long)usage.states_checked);
    for (int phase = 0; phase < CW_PHASE_COUNT; phase++)
        printf(", \"%s_s\": %g", cw_phase_name((cw_phase)phase), usage.phase_s[phase]);
    printf("}\n");
}

int main(int argc, char **argv) {
    static const char *const planners[] = {"prm",       "bridge-prm",     "lazy-prm",
                                           "model-prm", "predictive-prm", "rrt-connect"};
    if (argc != 5) {
        fputs("usage: bench_expensive_test URDF SRDF SCENE REQUEST\n", stderr);
        return 2;
    }
    const bench_problem problem = load_problem(argv + 1);
    const cw_scene *bare = copy_without_geometry(problem.scene);
    cw_workspace *workspace = open_variant(NULL, 1);
    slow_checker checker = {open_variant(NULL, 1), problem.scene};
    cw_plan_options options = cw_default_plan_options();
    options.simplify = false;
    options.timeout_s = 600;
    options.check.step = 0.1;
    options.check.user = &checker;
    for (options.seed = 1; options.seed <= SEEDS; options.seed++)
        for (size_t p = 0; p < sizeof planners / sizeof *planners; p++) {
            options.planner = planners[p];
            options.check.is_valid = NULL;
            run(workspace, problem.scene, problem.request, &options);
            options.check.is_valid = is_valid_slowly;
            run(workspace, bare, problem.request, &options);
        }
    return 0;
}
