/* Measures how well and how fast an actively trained model predicts, with distance between joints and between links. It
 * repeats Figures 4 to 7 of Burns and Brock (2004), and does the same on any robot's problems. It prints JSON lines. */
#include <string.h>

#include "bench.h"
#include "collide/scene.h"

enum { TESTS = 200, CANDIDATES = 16, SAMPLES_PER_ROUND = 10, MAX_JOINTS = 16, MOST_SAMPLES = 1000 };

/* As a fraction of the space's diagonal. It is about the distance between a roadmap's neighbours. */
#define MAX_EDGE_LENGTH 0.2

typedef struct test {
    const char *name;
    cw_workspace *workspace;
    const cw_scene *scene;
    /* If this is set, states and edges that collide with the robot itself are left out, as the built-in checker rejects
     * them before any expensive test. */
    const cw_scene *robot_alone;
    cw_random random;
    double states[TESTS * MAX_JOINTS], from[TESTS * MAX_JOINTS], to[TESTS * MAX_JOINTS];
    bool state_is_free[TESTS], edge_is_free[TESTS];
    double state_check_s, edge_check_s;
} test;

static bool is_free(test *t, const double *q) {
    bool answer;
    must(cw_check_states(t->workspace, t->scene, q, 1, NULL, &answer, &bench_error));
    return answer;
}

static bool is_left_out(test *t, const double *from, const double *to) {
    bool answer = true;
    if (t->robot_alone)
        must(cw_check_edges(t->workspace, t->robot_alone, from, to, 1, NULL, &answer, &bench_error));
    return !answer;
}

static void draw_state(test *t, double *q) {
    bool answer = true;
    do {
        cw_sample_uniform(&t->scene->space, &t->random, q);
        if (t->robot_alone)
            must(cw_check_states(t->workspace, t->robot_alone, q, 1, NULL, &answer, &bench_error));
    } while (!answer);
}

/* Draws the test states and edges, and checks them. An edge joins two free states. */
static void draw_tests(test *t) {
    const cw_space *space = &t->scene->space;
    for (size_t i = 0; i < TESTS; i++) {
        double *from = t->from + i * space->dimension;
        double *to = t->to + i * space->dimension;
        draw_state(t, t->states + i * space->dimension);
        do {
            cw_sample_uniform(space, &t->random, from);
            cw_sample_uniform(space, &t->random, to);
            cw_unwrap(space, from, to);
        } while (cw_segment_length(space, from, to) > MAX_EDGE_LENGTH * cw_space_extent(space) || !is_free(t, from) ||
                 !is_free(t, to) || is_left_out(t, from, to));
    }
    const double began_s = cw_now_s();
    must(cw_check_states(t->workspace, t->scene, t->states, TESTS, NULL, t->state_is_free, &bench_error));
    t->state_check_s = cw_now_s() - began_s;
    must(cw_check_edges(t->workspace, t->scene, t->from, t->to, TESTS, NULL, t->edge_is_free, &bench_error));
    t->edge_check_s = cw_now_s() - began_s - t->state_check_s;
}

static void train_round(test *t, cw_model *model) {
    const size_t dimension = (size_t)t->scene->space.dimension;
    double candidates[SAMPLES_PER_ROUND * CANDIDATES * MAX_JOINTS], scores[SAMPLES_PER_ROUND * CANDIDATES];
    for (int c = 0; c < SAMPLES_PER_ROUND * CANDIDATES; c++)
        draw_state(t, candidates + c * dimension);
    must(cw_model_score(t->workspace, model, candidates, NULL, SAMPLES_PER_ROUND * CANDIDATES, scores, &bench_error));
    for (int first = 0; first < SAMPLES_PER_ROUND * CANDIDATES; first += CANDIDATES) {
        int best = first;
        for (int c = first; c < first + CANDIDATES; c++)
            best = scores[c] < scores[best] ? c : best;
        const bool label = is_free(t, candidates + best * dimension);
        must(cw_model_add(model, candidates + best * dimension, &label, 1, &bench_error));
    }
}

/* The AUC is the chance that a free case is predicted freer than a blocked one. It and the balanced accuracy are -1 if
 * either kind is missing. */
static void print_figures(const char *kind, const cw_prediction *predictions, const bool *truth, double predict_s,
                          double check_s) {
    double right[2] = {0}; /* Of the blocked cases, and of the free ones. */
    double free_count = 0;
    double ordered = 0;
    for (int i = 0; i < TESTS; i++) {
        right[truth[i]] += (predictions[i].value >= 0) == truth[i];
        free_count += truth[i];
        for (int j = 0; j < TESTS; j++)
            if (truth[i] && !truth[j])
                ordered += (predictions[i].value > predictions[j].value) +
                           0.5 * (predictions[i].value == predictions[j].value);
    }
    const double pairs = free_count * (TESTS - free_count);
    const double balanced = pairs > 0 ? (right[false] / (TESTS - free_count) + right[true] / free_count) / 2 : -1;
    printf(", \"%s\": {\"accuracy\": %g, \"balanced\": %g, \"auc\": %g, \"free\": %g, \"us\": %g, \"check_us\": %g}",
           kind, (right[false] + right[true]) / TESTS, balanced, pairs > 0 ? ordered / pairs : -1, free_count / TESTS,
           1e6 * predict_s / TESTS, 1e6 * check_s / TESTS);
}

static void report(const test *t, cw_model *model, const char *distance) {
    cw_prediction states[TESTS], edges[TESTS];
    const double began_s = cw_now_s();
    must(cw_model_predict_states(t->workspace, model, t->states, TESTS, states, &bench_error));
    const double between_s = cw_now_s();
    must(cw_model_predict_edges(t->workspace, model, t->from, t->to, TESTS, edges, &bench_error));
    const double ended_s = cw_now_s();
    printf("{\"name\": \"%s\", \"joints\": %d, \"distance\": \"%s\", \"samples\": %d", t->name,
           t->scene->space.dimension, distance, cw_model_sample_count(model));
    print_figures("states", states, t->state_is_free, between_s - began_s, t->state_check_s);
    print_figures("edges", edges, t->edge_is_free, ended_s - between_s, t->edge_check_s);
    printf("}\n");
}

/* Reports as the model grows, from `first_size` samples on. */
static void run_seed(test *t, uint64_t seed, int first_size) {
    static const int sizes[] = {50, 100, 200, 300, 500, 750, MOST_SAMPLES};
    t->random = (cw_random){seed};
    draw_tests(t);
    for (int links = 0; links < 2; links++) {
        cw_model_options options = cw_default_model_options();
        options.seed = ~seed;
        options.distance = links ? CW_DISTANCE_LINKS : CW_DISTANCE_JOINTS;
        cw_model *model;
        must(cw_model_create(t->scene, &options, &model, &bench_error));
        for (int s = 0; s < CW_COUNT(sizes); s++) {
            while (cw_model_sample_count(model) < sizes[s])
                train_round(t, model);
            if (sizes[s] >= first_size)
                report(t, model, links ? "links" : "joints");
        }
        cw_model_destroy(model);
    }
}

/* The arms of 3, 4 and 6 joints are the first joints of the ball-jointed arm, with the rest held straight. */
static void run_figures(test *t, const bench_problem *problem, int seeds) {
    static const char *const names[] = {"pitch1", "roll1", "pitch2", "roll2", "twist1", "pitch3"};
    static const int joint_counts[] = {3, 4, 6};
    for (int i = 0; i < CW_COUNT(joint_counts); i++) {
        cw_arm *arm;
        cw_scene *scene;
        const cw_arm_options options = {.joint_names = names, .joint_count = joint_counts[i]};
        must(cw_arm_create(problem->robot, &options, &arm, &bench_error));
        must(cw_scene_create(arm, problem->world, &scene, &bench_error));
        t->scene = scene;
        for (int seed = 1; seed <= seeds; seed++)
            run_seed(t, (uint64_t)seed, 0);
        cw_scene_destroy(scene);
        cw_arm_destroy(arm);
    }
}

int main(int argc, char **argv) {
    if (argc < 7) {
        fputs("usage: bench_accuracy figures SEEDS URDF SRDF SCENE REQUEST, with the files of scenes/ball12\n"
              "       bench_accuracy world|all SEEDS URDF SRDF (SCENE REQUEST)...\n",
              stderr);
        return 2;
    }
    const int seeds = (int)strtol(argv[2], NULL, 10);
    const bench_problem problem = load_problem(argv + 3);
    static test t;
    t.name = argv[6];
    t.workspace = open_variant(NULL, 1);
    if (strcmp(argv[1], "figures") == 0) {
        run_figures(&t, &problem, seeds);
        return 0;
    }
    if (cw_scene_joint_count(problem.scene) > MAX_JOINTS)
        must(CW_REFUSE(&bench_error, "the robot has more than %d joints", MAX_JOINTS));
    cw_scene *robot_alone;
    must(cw_scene_create(problem.arm, NULL, &robot_alone, &bench_error));
    t.robot_alone = strcmp(argv[1], "world") == 0 ? robot_alone : NULL;
    /* The seeds take the problems in turn. */
    for (int seed = 1; seed <= seeds; seed++) {
        char *const *files = argv + 5 + 2 * (size_t)((seed - 1) % ((argc - 5) / 2));
        t.name = files[1];
        t.scene = load_other_problem(&problem, files).scene;
        run_seed(&t, (uint64_t)seed, MOST_SAMPLES);
    }
    return 0;
}
