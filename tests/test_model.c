/* Tests the regression model of free space against the direct formulas in plain_variance.c. */
#include "plain_variance.h"
#include "support.h"

enum { SAMPLES = 150, REFERENCES = 37, CANDIDATES = 53, MOST = 12 };

/* The samples are points of the unit cube. As states they run from -pi to pi, with every third axis wrapping. */
typedef struct fixture {
    cw_scene *scene;
    cw_model *model;
    plain_data data;
    bool wraps[MOST], is_free[SAMPLES];
    double x[(SAMPLES + 1) * MOST], y[SAMPLES + 1], references[REFERENCES * MOST], candidates[CANDIDATES * MOST];
} fixture;

static const double *as_states(const double *points, int values) {
    static double states[SAMPLES * MOST];
    for (int i = 0; i < values; i++)
        states[i] = 2 * M_PI * (points[i] - 0.5);
    return states;
}

static void set_up(fixture *b, int dimension, double k) {
    uint64_t seed = (uint64_t)dimension;
    double lower[MOST], upper[MOST];
    for (int i = 0; i < dimension; i++) {
        lower[i] = -M_PI;
        upper[i] = M_PI;
        b->wraps[i] = i % 3 == 1;
    }
    for (int i = 0; i < SAMPLES * MOST; i++)
        b->x[i] = draw(&seed, 0, 1);
    for (int i = 0; i < REFERENCES * MOST; i++)
        b->references[i] = draw(&seed, 0, 1);
    for (int i = 0; i < CANDIDATES * MOST; i++)
        b->candidates[i] = draw(&seed, 0, 1);
    for (int n = 0; n < SAMPLES; n++) {
        b->is_free[n] = sin(14 * b->x[n * dimension]) + b->x[(n + 1) * dimension - 1] > 0.5;

        b->y[n] = b->is_free[n] ? 1 : -1;
    }
    b->data = (plain_data){dimension, SAMPLES, b->wraps, b->x, b->y, k};
    cw_model_options options = cw_default_model_options();
    options.smoothing = k;
    options.reference_count = REFERENCES;

    options.references = as_states(b->references, REFERENCES * dimension);
    OK(cw_scene_create_bare(dimension, lower, upper, b->wraps, &b->scene, &last_error));
    OK(cw_model_create(b->scene, &options, &b->model, &last_error));
}

/* Adds the samples in two parts with a score between them, so that the running sums have to catch up. */
static void train(fixture *b, cw_workspace *workspace) {
    const int dimension = b->data.dimension;
    double score;
    OK(cw_model_add(b->model, as_states(b->x, 100 * dimension), b->is_free, 100, &last_error));
    OK(cw_model_score(workspace, b->model, b->candidates, NULL, 1, &score, &last_error));
    OK(cw_model_add(b->model, as_states(b->x + 100 * dimension, (SAMPLES - 100) * dimension), b->is_free + 100,
                    SAMPLES - 100, &last_error));
}

static void tear_down(fixture *b) {
    cw_model_destroy(b->model);
    cw_scene_destroy(b->scene);
}

/* Computes the expected variance by its definition. It refits with the candidate's label one standard deviation above
 * its prediction, then one below, and takes the mean. */
static double refitted_variance(fixture *b, const double *reference, const double *candidate,
                                const plain_fit *at_candidate) {
    plain_data more = b->data;
    more.count++;
    memcpy(b->x + SAMPLES * more.dimension, candidate, (size_t)more.dimension * sizeof(double));
    double sum = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        b->y[SAMPLES] = at_candidate->value + sign * sqrt(fmax(at_candidate->conditional, 0));
        sum += plain_regression(&more, reference).variance;
    }
    return sum / 2;
}

static void find_expected(fixture *b, double *expected) {
    const int dimension = b->data.dimension;
    for (int c = 0; c < CANDIDATES; c++) {
        const double *candidate = b->candidates + c * dimension;
        const plain_fit own = plain_regression(&b->data, candidate);
        expected[c] = 0;
        for (int r = 0; r < REFERENCES; r++) {
            const plain_fit fit = plain_regression(&b->data, b->references + r * dimension);
            const double closed =
                plain_expected_variance(&b->data, &fit, candidate, own.value, fmax(own.conditional, 0));
            NEAR(closed, refitted_variance(b, fit.at, candidate, &own), 1e-12);
            expected[c] += fmin(closed, 1) / REFERENCES;
        }
    }
}

static void compare_scores(fixture *b, const char *variant, const double *expected) {
    const int dimension = b->data.dimension;
    cw_workspace *workspace;
    cw_workspace_options options = cw_default_workspace_options();
    options.variant = variant;
    OK(cw_workspace_create(&options, &workspace, &last_error));
    if (cw_model_sample_count(b->model) == 0)
        train(b, workspace);
    const double *states = as_states(b->candidates, CANDIDATES * dimension);
    cw_prediction predictions[CANDIDATES];
    double scores[CANDIDATES];
    double least = INFINITY;
    double most = 0;
    for (int c = 0; c < CANDIDATES; c++) {
        const plain_fit own = plain_regression(&b->data, b->candidates + c * dimension);
        predictions[c] = cw_model_predict(b->model, states + c * dimension);
        NEAR(predictions[c].value, own.value, 1e-9);
        NEAR(predictions[c].variance, fmin(own.variance, 1), 1e-9);
        least = fmin(least, expected[c]);
        most = fmax(most, expected[c]);
    }
    OK(cw_model_score(workspace, b->model, states, predictions, CANDIDATES, scores, &last_error));
    assert_int_equal(cw_workspace_usage(workspace).launches, strncmp(variant, "opencl", 6) == 0);
    for (int c = 0; c < CANDIDATES; c++)
        NEAR(scores[c], expected[c], 1e-5 * expected[c]);
    assert_true(most - least > 1e-2 * most); /* The tolerance is a thousandth of the scores' spread. */
    cw_workspace_destroy(workspace);
}

TEST(every_variant_scores_as_the_closed_form_and_the_refit_do) {
    static fixture b;
    static const struct {
        int dimension;
        double k;
    } cases[] = {{1, 200}, {2, 40}, {5, 12}, {12, 6}};
    cw_variant_info variants[16];
    const int count = cw_list_variants(variants, COUNT(variants));
    for (int i = 0; i < COUNT(cases); i++) {
        double expected[CANDIDATES];
        set_up(&b, cases[i].dimension, cases[i].k);
        find_expected(&b, expected);
        for (int v = 0; v < count; v++)
            if (variants[v].available)
                compare_scores(&b, variants[v].name, expected);
        tear_down(&b);
    }
}

TEST(far_from_all_data_the_answer_is_unknown_and_never_nan) {
    static fixture b;
    set_up(&b, 5, 1e7);
    assert_false(cw_model_predict(b.model, b.candidates).is_known);
    cw_workspace *workspace;
    OK(cw_workspace_create(NULL, &workspace, &last_error));
    train(&b, workspace);
    const cw_prediction far = cw_model_predict(b.model, b.candidates);
    const cw_prediction on_a_sample = cw_model_predict(b.model, as_states(b.x, 5));
    assert_true(!far.is_known && far.value == 0 && far.variance == 1);
    assert_true(on_a_sample.is_known && on_a_sample.value == b.y[0]);
    assert_false(cw_model_predict(b.model, (double[]){0, NAN, 0, 0, 0}).is_known);
    double scores[CANDIDATES];
    OK(cw_model_score(workspace, b.model, b.candidates, NULL, CANDIDATES, scores, &last_error));
    for (int c = 0; c < CANDIDATES; c++)
        NEAR(scores[c], 1, 1e-6);
    cw_workspace_destroy(workspace);
    tear_down(&b);
}

TEST(a_model_tunes_itself_and_learns_a_band_across_the_wrap) {
    cw_scene *scene;
    cw_model *model;
    OK(cw_scene_create_bare(2, (double[]){0, 0}, (double[]){0, 50}, (bool[]){true, false}, &scene, &last_error));
    OK(cw_model_create(scene, NULL, &model, &last_error));
    uint64_t seed = 5;
    double early = 0;
    for (int n = 0; n < 600; n++) {
        /* Angles from 2.8 through pi to -2 are blocked, but only the negative ones are sampled. */
        const double angle = draw(&seed, -M_PI, 2.5);
        const double q[] = {angle, draw(&seed, 0, 50)};
        OK(cw_model_add(model, q, &(bool){angle > -2}, 1, &last_error));
        if (n == 40)
            early = cw_model_smoothing(model);
    }
    assert_true(cw_model_smoothing(model) > 3 * early);
    assert_true(cw_model_predict(model, (double[]){3.1, 25}).value < -0.5);
    assert_true(cw_model_predict(model, (double[]){-2.5 + 4 * M_PI, 25}).value < -0.5);
    assert_true(cw_model_predict_edge(model, (double[]){-1, 10}, (double[]){1, 40}).value > 0.9);
    assert_true(cw_model_expects_free(model, (double[]){-1, 10}, (double[]){1, 40}));
    assert_false(
        cw_model_expects_free(model, (double[]){-1.5, 25}, (double[]){2, 25})); /* The shorter arc crosses the band. */
    cw_model_destroy(model);
    cw_scene_destroy(scene);
}

/* Weights that follow the data, worked on paper. The free sample lies 0.1 from the state and the blocked one 0.2, so
 * their shares are 16/17 and 1/17. The mean offset is -1.4/17, the variance of x is 0.09 * 16/289 plus the ridge of
 * 0.01, and the covariance is -0.6 * 16/289. */
TEST(weights_that_follow_the_data_fall_with_the_fourth_power) {
    cw_scene *scene;
    cw_model *model;
    OK(cw_scene_create_bare(1, (double[]){0}, (double[]){1}, NULL, &scene, &last_error));
    OK(cw_model_create(scene, NULL, &model, &last_error));
    OK(cw_model_add(model, (double[]){0.4, 0.7}, (bool[]){true, false}, 2, &last_error));
    const double slope = -0.6 * 16 / 289 / (0.09 * 16 / 289 + 0.01);
    NEAR(cw_model_predict(model, (double[]){0.5}).value, 15.0 / 17 + slope * 1.4 / 17, 1e-6);
    assert_false(cw_model_predict(model, (double[]){50}).is_known);
    cw_model_destroy(model);
    cw_scene_destroy(scene);
}

/* The crank's one sphere lies 1 m from its axis, so its link point moves along the unit circle. Angles of 3 and -3 are
 * then 0.28 m apart, which is nearer than 3 and 2, though their joint values are much further. */
TEST(link_distance_is_between_points_in_the_world_and_outlives_the_scene) {
    for (cw_model_distance distance = CW_DISTANCE_JOINTS; distance <= CW_DISTANCE_LINKS; distance++) {
        rig r = open_rig(CRANK(SHAPE("sphere radius='0.1'", "1 0 0")), NULL);
        cw_model *model;
        cw_model_options options = cw_default_model_options();
        options.distance = distance;
        OK(cw_model_create(scene_of(&r), &options, &model, &last_error));
        close_rig(&r);
        OK(cw_model_add(model, (double[]){-3, 2}, (bool[]){false, true}, 2, &last_error));
        NEAR(cw_model_predict(model, (double[]){3}).value, distance == CW_DISTANCE_LINKS ? -1 : 1, 0.1);
        cw_model_destroy(model);
    }
}

/* Two spheres of radius 0.1 slide along x, and collide where they are less than 0.2 apart. The free sample's spheres
 * are each 0.02 from those of the first state, and the blocked sample's are 2 away. */
TEST(a_self_collision_is_like_other_self_collisions_even_after_the_robot_is_gone) {
    rig r = open_rig(SLIDER(SHAPE("sphere radius='0.1'", "0 0 0")) LINK("other", SHAPE("sphere radius='0.1'", "0 0 0"))
                         JOINT("k", "prismatic", "base", "other", AXIS("1 0 0", "-5", "5")),
                     "");
    cw_model *model;
    OK(cw_model_create(scene_of(&r), NULL, &model, &last_error));
    close_rig(&r);
    OK(cw_model_add(model, (double[]){-0.11, 0.11, 1.91, 2.09}, (bool[]){true, false}, 2, &last_error));
    assert_true(cw_model_predict(model, (double[]){-0.09, 0.09}).value < -0.5);
    assert_true(cw_model_predict(model, (double[]){1.89, 2.11}).value > 0.5);
    cw_model_destroy(model);
}

enum { BATCH = 300, BATCH_VALUES = BATCH * 9 };

static void compare_prediction(cw_prediction found, cw_prediction expected) {
    assert_int_equal(found.is_known, expected.is_known);
    NEAR(found.value, expected.value, 1e-3);
    NEAR(found.variance, expected.variance, 1e-3);
    NEAR(found.conditional_variance, expected.conditional_variance, 1e-3);
}

/* states: [3][BATCH][9], which are the samples, the edges' starts, and their ends. */
static void compare_batches(rig *r, const cw_model_options *options, const double *states, bool is_on_device) {
    static cw_prediction found[BATCH];
    const double *from = states + BATCH_VALUES;
    const double *to = from + BATCH_VALUES;
    bool labels[BATCH];
    cw_model *model;
    OK(cw_model_create(r->scene, options, &model, &last_error));
    OK(cw_model_predict_states(r->workspace, model, from, 1, found, &last_error));
    assert_false(found[0].is_known);
    for (int i = 0; i < BATCH; i++)
        labels[i] = states[i * 9] + states[i * 9 + 3] > 0.3;
    OK(cw_model_add(model, states, labels, BATCH, &last_error));
    OK(cw_model_predict_states(r->workspace, model, from, BATCH, found, &last_error));
    assert_int_equal(cw_workspace_usage(r->workspace).launches > 0, is_on_device);
    for (int i = 0; i < BATCH; i++)
        compare_prediction(found[i], cw_model_predict(model, from + i * 9));
    OK(cw_model_predict_edges(r->workspace, model, from, to, 20, found, &last_error));
    for (int i = 0; i < 20; i++)
        NEAR(found[i].value, cw_model_predict_edge(model, from + i * 9, to + i * 9).value, 1e-3);
    cw_model_destroy(model);
}

TEST(every_variant_predicts_as_the_doubles_do) {
    static double states[3 * BATCH_VALUES];
    static const cw_model_options cases[] = {{.distance = CW_DISTANCE_LINKS},
                                             {.distance = CW_DISTANCE_JOINTS, .neighbours = 15, .per_axis = true},
                                             {.distance = CW_DISTANCE_LINKS, .smoothing = 8, .neighbours = 30},
                                             {.distance = CW_DISTANCE_JOINTS, .smoothing = 8}};
    uint64_t seed = 3;
    for (int i = 0; i < COUNT(states); i++)
        states[i] = i % 3 == 2 ? draw(&seed, -7, 7) : draw(&seed, -1.5, 1.5); /* Every third joint wraps. */
    rig r = open_example("ball9", true);
    cw_variant_info variants[16];
    const int count = cw_list_variants(variants, COUNT(variants));
    for (int v = 0; v < count; v++) {
        if (!variants[v].available)
            continue;
        use_variant(&r, variants[v].name, 2);
        for (int c = 0; c < COUNT(cases); c++) {
            cw_model_options options = cases[c];
            options.min_obstructed_probability = options.min_free_probability = 1;
            options.reference_count = 4;
            compare_batches(&r, &options, states, variants[v].backend == CW_BACKEND_OPENCL);
        }
    }
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_variant_scores_as_the_closed_form_and_the_refit_do),
        cmocka_unit_test(far_from_all_data_the_answer_is_unknown_and_never_nan),
        cmocka_unit_test(a_model_tunes_itself_and_learns_a_band_across_the_wrap),
        cmocka_unit_test(weights_that_follow_the_data_fall_with_the_fourth_power),
        cmocka_unit_test(link_distance_is_between_points_in_the_world_and_outlives_the_scene),
        cmocka_unit_test(a_self_collision_is_like_other_self_collisions_even_after_the_robot_is_gone),
        cmocka_unit_test(every_variant_predicts_as_the_doubles_do),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
