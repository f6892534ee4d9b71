/* Repeats Figures 4 to 7 of Burns and Brock (2004): how well and how fast an actively trained model predicts, as its
 * data grows. */
#include "bench.h"
#include "collide/scene.h"

enum { SEEDS = 20, TESTS = 200, CANDIDATES = 16, SAMPLES_PER_ROUND = 10, MAX_JOINTS = 6 };

/* As a fraction of the space's diagonal. It is about the distance between a roadmap's neighbours. */
#define MAX_EDGE_LENGTH 0.2

typedef struct test {
    cw_workspace *workspace;
    const cw_scene *scene;
    cw_random random;
    cw_model *models[2]; /* One has a single variance and one a variance per axis. */
    double states[TESTS * MAX_JOINTS], from[TESTS * MAX_JOINTS], to[TESTS * MAX_JOINTS];
    bool state_is_free[TESTS], edge_is_free[TESTS];
    double state_check_s, edge_check_s;
} test;

static bool is_free(test *t, const double *q) {
    bool answer;
    must(cw_check_states(t->workspace, t->scene, q, 1, NULL, &answer, &bench_error));
    return answer;
}

/* Draws the test states and edges, and checks them. An edge joins two free states. */
static void draw_tests(test *t) {
    const cw_space *space = &t->scene->space;
    for (size_t i = 0; i < TESTS; i++) {
        double *from = t->from + i * space->dimension;
        double *to = t->to + i * space->dimension;
        cw_sample_uniform(space, &t->random, t->states + i * space->dimension);
        do {
            cw_sample_uniform(space, &t->random, from);
            cw_sample_uniform(space, &t->random, to);

            cw_unwrap(space, from, to);
        } while (cw_segment_length(space, from, to) > MAX_EDGE_LENGTH * cw_space_extent(space) || !is_free(t, from) ||
                 !is_free(t, to));
    }
    const double began_s = cw_now_s();
    must(cw_check_states(t->workspace, t->scene, t->states, TESTS, NULL, t->state_is_free, &bench_error));
    t->state_check_s = cw_now_s() - began_s;
    must(cw_check_edges(t->workspace, t->scene, t->from, t->to, TESTS, NULL, t->edge_is_free, &bench_error));
    t->edge_check_s = cw_now_s() - began_s - t->state_check_s;
}

static void train_round(test *t) {
    const size_t dimension = (size_t)t->scene->space.dimension;
    double candidates[SAMPLES_PER_ROUND * CANDIDATES * MAX_JOINTS], scores[SAMPLES_PER_ROUND * CANDIDATES];
    for (int c = 0; c < SAMPLES_PER_ROUND * CANDIDATES; c++)
        cw_sample_uniform(&t->scene->space, &t->random, candidates + c * dimension);
    must(cw_model_score(t->workspace, t->models[0], candidates, NULL, SAMPLES_PER_ROUND * CANDIDATES, scores,
                        &bench_error));
    for (int first = 0; first < SAMPLES_PER_ROUND * CANDIDATES; first += CANDIDATES) {
        int best = first;
        for (int c = first; c < first + CANDIDATES; c++)
            best = scores[c] < scores[best] ? c : best;
        const bool label = is_free(t, candidates + best * dimension);
        for (int m = 0; m < 2; m++)
            must(cw_model_add(t->models[m], candidates + best * dimension, &label, 1, &bench_error));
    }
}

static void report(const test *t, int per_axis) {
    const cw_model *model = t->models[per_axis];
    const size_t dimension = (size_t)t->scene->space.dimension;
    double states = 0;
    double edges = 0;
    double free_states = 0;
    double free_edges = 0;
    const double began_s = cw_now_s();
    for (int i = 0; i < TESTS; i++)
        states += (cw_model_predict(model, t->states + i * dimension).value >= 0) == t->state_is_free[i];
    const double between_s = cw_now_s();
    for (int i = 0; i < TESTS; i++)
        edges += cw_model_expects_free(model, t->from + i * dimension, t->to + i * dimension) == t->edge_is_free[i];
    const double ended_s = cw_now_s();
    const double us = 1e6 / TESTS;
    for (int i = 0; i < TESTS; i++) {
        free_states += t->state_is_free[i];
        free_edges += t->edge_is_free[i];
    }
    printf("{\"joints\": %zu, \"samples\": %d, \"per_axis\": %d, \"state_accuracy\": %g, \"edge_accuracy\": %g, "
           "\"state_us\": %g, \"edge_us\": %g, \"state_check_us\": %g, \"edge_check_us\": %g, \"state_free\": %g, "
           "\"edge_free\": %g}\n",
           dimension, cw_model_sample_count(model), per_axis, states / TESTS, edges / TESTS, us * (between_s - began_s),
           us * (ended_s - between_s), us * t->state_check_s, us * t->edge_check_s, free_states / TESTS,
           free_edges / TESTS);
}

static void run_seed(test *t, uint64_t seed) {
    static const int sizes[] = {50, 100, 200, 300, 500, 750, 1000};
    t->random = (cw_random){seed};
    draw_tests(t);
    cw_model_options options = cw_default_model_options();
    options.seed = ~seed;
    for (int m = 0; m < 2; m++) {
        options.per_axis = m;
        must(cw_model_create(t->scene, &options, &t->models[m], &bench_error));
    }
    for (int s = 0; s < CW_COUNT(sizes); s++) {
        while (cw_model_sample_count(t->models[0]) < sizes[s])
            train_round(t);
        report(t, 0);
        report(t, 1);
    }
    cw_model_destroy(t->models[0]);
    cw_model_destroy(t->models[1]);
}

/* The arms of 3, 4 and 6 joints are the first joints of the ball-jointed arm, with the rest held straight. */
int main(int argc, char **argv) {
    static const char *const names[] = {"pitch1", "roll1", "pitch2", "roll2", "twist1", "pitch3"};
    if (argc != 5) {
        fputs("usage: bench_accuracy URDF SRDF SCENE REQUEST\n", stderr);
        return 2;
    }
    const bench_problem problem = load_problem(argv + 1);
    static test t;
    t.workspace = open_variant(NULL, 1);
    static const int joint_counts[] = {3, 4, MAX_JOINTS};
    for (int i = 0; i < CW_COUNT(joint_counts); i++) {
        const int joints = joint_counts[i];
        cw_arm *arm;
        cw_scene *scene;
        must(cw_arm_create(problem.robot, &(cw_arm_options){.joint_names = names, .joint_count = joints}, &arm,
                           &bench_error));
        must(cw_scene_create(arm, problem.world, &scene, &bench_error));
        t.scene = scene;
        for (uint64_t seed = 1; seed <= SEEDS; seed++)
            run_seed(&t, seed);
        cw_scene_destroy(scene);
        cw_arm_destroy(arm);
    }
    return 0;
}
