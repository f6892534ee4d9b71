/* Counts the calls that planners make of an expensive validity test, and times them by phase, as in Figure 9 of Burns
 * and Brock (2004). The world is behind the callback, and the planner's scene has the robot alone. With scene=bare it
 * has no robot either, and with scene=whole it has the world and there is no callback. It prints a JSON line for each
 * run. */
#include <string.h>

#include "bench.h"
#include "collide/scene.h"

#define STEP 0.1 /* Between the states that the test sees, in joint space. */

/* A goal near the problem's own lies about this far from it in joint space. */
#define GOAL_SCATTER 0.3
enum { QUERIES_IN_A_CELL = 20 };

typedef struct expensive_test {
    cw_workspace *workspace;
    const cw_scene *scene;
    double cost_s; /* It waits until a call has taken this long. */
    long calls, batches;
    double spent_s;
} expensive_test;

typedef struct experiment {
    const char *name; /* Of the request's file. */
    const cw_request *request;
    const cw_scene *scene; /* The planner's. */
    cw_workspace *workspace;
    expensive_test test;
    cw_batched_test batched;
    cw_plan_options options;
    int seeds;
    const char *scene_kind, *keeps;
} experiment;

static bool is_valid(const double *q, void *user) {
    expensive_test *test = user;
    const double began_s = cw_now_s();
    bool is_free;
    must(cw_check_states(test->workspace, test->scene, q, 1, NULL, &is_free, &bench_error));
    double now_s = cw_now_s();
    while (now_s < began_s + test->cost_s)
        now_s = cw_now_s();
    test->calls++;
    test->spent_s += now_s - began_s;
    return is_free;
}

static void are_valid(const double *states, int count, bool *answers, void *user) {
    expensive_test *test = user;
    test->batches++;
    for (size_t i = 0; i < (size_t)count; i++)
        answers[i] = is_valid(states + i * test->scene->space.dimension, test);
}

/* Plans, and then checks the path alone, which must pass. */
static void run(experiment *e, const double *start, const double *goal, int query) {
    cw_result result;
    e->test.calls = e->test.batches = 0;
    e->test.spent_s = 0;
    const cw_status status = cw_plan(e->workspace, e->scene, start, goal, &e->options, &result, &bench_error);
    must(status == CW_TIMEOUT || status == CW_NO_PATH ? CW_OK : status);
    const double time_s = result.plan_s + result.simplify_s;
    printf("{\"request\": \"%s\", \"planner\": \"%s\", \"query\": %d, \"solved\": %d, \"calls\": %ld, \"time_s\": %g, "
           "\"own_s\": %g, \"length\": %g, \"batches\": %ld",
           e->name, e->options.planner, query, status == CW_OK, e->test.calls, time_s, time_s - e->test.spent_s,
           result.length, e->test.batches);
    for (int phase = 0; phase <= CW_PHASE_EXTRACTION; phase++)
        printf(", \"%s_s\": %g", cw_phase_name((cw_phase)phase), cw_workspace_usage(e->workspace).phase_s[phase]);
    expensive_test alone = {.workspace = e->test.workspace, .scene = e->test.scene};
    cw_check_options check = e->options.check;
    check.is_valid = check.is_valid ? is_valid : NULL;
    check.user = &alone;
    if (status == CW_OK)
        must(
            cw_check_path(e->workspace, e->scene, result.waypoints, result.waypoint_count, &check, NULL, &bench_error));
    printf(", \"path_calls\": %ld}\n", alone.calls);
}

/* Draws a free state near `near`, or anywhere if that is NULL. */
static void draw_free_state(experiment *e, cw_random *random, const double *near, double *q) {
    const cw_space *space = &e->test.scene->space;
    do {
        if (near) {
            cw_copy_state(space, q, near);
            cw_sample_near(space, random, GOAL_SCATTER, q);
        } else {
            cw_sample_uniform(space, random, q);
        }
    } while (!is_valid(q, &e->test));
}

/* Each query goes from a new random state to a new state near the problem's goal, which lies among the obstacles. */
static void run_cell(experiment *e) {
    cw_random random = {e->options.seed << 32};
    if (strcmp(e->keeps, "roadmap") == 0) {
        e->options.nodes = 1;
        must(cw_roadmap_build(e->workspace, e->scene, &e->options, &e->options.roadmap, &bench_error));
    } else if (strcmp(e->keeps, "model") == 0) {
        must(cw_model_create(e->scene, NULL, &e->options.model, &bench_error));
    }
    const uint64_t seed = e->options.seed;
    for (int query = 1; query <= QUERIES_IN_A_CELL; query++) {
        double start[CW_MAX_JOINTS], goal[CW_MAX_JOINTS];
        draw_free_state(e, &random, NULL, start);
        draw_free_state(e, &random, cw_request_goal(e->request), goal);
        e->options.seed = seed * QUERIES_IN_A_CELL + (uint64_t)query;
        run(e, start, goal, query);
    }
    e->options.seed = seed;
    cw_roadmap_destroy(e->options.roadmap);
    cw_model_destroy(e->options.model);
    e->options.roadmap = NULL;
    e->options.model = NULL;
}

/* Applies a setting such as planner=prm. Returns false if the word is not one. */
static bool apply_setting(const char *word, experiment *e) {
    const char *value = strchr(word, '=');
    if (!value++)
        return false;
    const double number = strtod(value, NULL);
    if (strncmp(word, "planner=", 8) == 0)
        e->options.planner = value;
    else if (strncmp(word, "keep=", 5) == 0)
        e->keeps = value;
    else if (strncmp(word, "scene=", 6) == 0)
        e->scene_kind = value;
    else if (strncmp(word, "seeds=", 6) == 0)
        e->seeds = (int)number;
    else if (strncmp(word, "cost_s=", 7) == 0)
        e->test.cost_s = number;
    else if (strncmp(word, "timeout_s=", 10) == 0)
        e->options.timeout_s = number;
    else if (strncmp(word, "simplify=", 9) == 0)
        e->options.simplify = number != 0;
    else if (strncmp(word, "iterations=", 11) == 0)
        e->options.max_iterations = (uint64_t)number;
    else if (strncmp(word, "batch=", 6) == 0)
        e->batched = (cw_batched_test){.are_valid = are_valid, .user = &e->test, .batch_size = (int)number};
    else if (strncmp(word, "step=", 5) == 0)
        e->options.check.step = number;
    else if (strncmp(word, "expansion=", 10) == 0)
        e->options.expansion = number;
    else
        return false;
    return true;
}

/* Returns a scene with the same joint ranges but no geometry, so that only the callback decides. */
static const cw_scene *copy_without_geometry(const cw_scene *scene) {
    double lower[CW_MAX_JOINTS], upper[CW_MAX_JOINTS];
    bool wraps[CW_MAX_JOINTS];
    for (int i = 0; i < scene->space.dimension; i++) {
        cw_scene_joint_range(scene, i, &lower[i], &upper[i]);
        wraps[i] = scene->space.axes[i].wraps;
    }
    cw_scene *bare;
    must(cw_scene_create_bare(scene->space.dimension, lower, upper, wraps, &bare, &bench_error));
    return bare;
}

/* Each cell has seeds of its own, counted from first_cell_seed. */
static void run_problem(experiment *e, const bench_problem *problem, int first_cell_seed) {
    cw_scene *robot_alone;
    must(cw_scene_create(problem->arm, NULL, &robot_alone, &bench_error));
    e->scene = strcmp(e->scene_kind, "bare") == 0 ? copy_without_geometry(problem->scene) : robot_alone;
    if (strcmp(e->scene_kind, "whole") == 0) {
        e->scene = problem->scene;
        e->options.check.is_valid = NULL;
    }
    e->request = problem->request;
    e->test.scene = problem->scene;
    for (int seed = 1; seed <= e->seeds; seed++) {
        e->options.seed = (uint64_t)seed + (uint64_t)(e->keeps ? first_cell_seed : 0);
        if (e->keeps)
            run_cell(e);
        else
            run(e, cw_request_start(e->request), cw_request_goal(e->request), 1);
    }
}

int main(int argc, char **argv) {
    experiment e = {
        .workspace = open_variant(NULL, 1), .test.workspace = open_variant(NULL, 1), .seeds = 1, .scene_kind = "robot"};
    e.options = cw_default_plan_options();
    e.options.simplify = false;
    e.options.check = (cw_check_options){.step = STEP, .is_valid = is_valid, .user = &e.test};
    int first = 1;
    while (first < argc && apply_setting(argv[first], &e))
        first++;
    if (e.batched.are_valid) {
        e.options.check.is_valid = cw_batched_validity;
        e.options.check.user = &e.batched;
    }
    if (argc - first < 4) {
        fputs("usage: bench_model_calls [planner= seeds= cost_s= step= timeout_s= iterations= simplify= expansion=\n"
              "                          batch= scene=robot|bare|whole keep=model|roadmap|nothing] URDF SRDF (SCENE "
              "REQUEST)...\n",
              stderr);
        return 2;
    }
    const bench_problem problem = load_problem(argv + first);
    for (int i = first + 2; i + 1 < argc; i += 2) {
        const bench_problem own = load_other_problem(&problem, argv + i);
        e.name = argv[i + 1];
        run_problem(&e, &own, (i - first - 2) / 2 * e.seeds);
    }
    return 0;
}
