/* Tests the exploration metrics on a tree that is worked out on paper, and the planners that report to them. */
#include "support.h"

/* The obstacle is a wall along x = 0, from y = -1 to 1. */
static bool is_off_the_wall(const double *q, void *unused) {
    (void)unused;
    return fabs(q[0]) > 0.05 || fabs(q[1]) > 1;
}

static cw_scene *open_plane(void) {
    cw_scene *scene;
    OK(cw_scene_create_bare(2, (double[]){-5, -5}, (double[]){5, 5}, NULL, &scene, &last_error));
    return scene;
}

static void attempt(cw_metrics *m, int parent, const double *q, bool joins) {
    OK(cw_metrics_observe(&(cw_growth_event){parent, q ? cw_metrics_describe(m).total.nodes : -1, q, joins}, m));
}

/* Bubbles have a radius of 2.3, and a bin has four nodes.
 *
 *         2 ----- 4 --- 5     The wall hides 4 from 0, since their line meets x = 0 at y = 0.9.
 *         |   :   |           It hides 6 from 2, but not from 5.
 *     3 - 0   :   |           Site 4 is 2.7 from site 0, so it makes a bubble. Site 6 is 2.09 from 0, and 2.4 from 4.
 *         |   :   6
 *         1 */
static cw_metrics *grow_paper_tree(const cw_scene *scene, bool expansion) {
    cw_metrics_options options = cw_default_metrics_options();
    options.range = 2;
    options.bin = 4;
    options.expansion = expansion;
    options.check.is_valid = is_off_the_wall;
    options.check.step = 0.005;
    cw_metrics *m;
    OK(cw_metrics_create(scene, &options, &m, &last_error));
    attempt(m, -1, (double[]){-1, 0}, false);
    attempt(m, 0, NULL, false);
    attempt(m, 0, (double[]){-1, -2}, false);
    attempt(m, 0, (double[]){-1, 2}, false);
    attempt(m, 1, NULL, false);
    attempt(m, 0, (double[]){-2, 0}, false);

    attempt(m, 2, (double[]){1, 1.8}, false);
    attempt(m, 4, (double[]){3, 2}, false);
    attempt(m, 4, NULL, false);
    attempt(m, 0, NULL, false);
    attempt(m, 4, (double[]){1, -0.6}, true);
    attempt(m, 6, NULL, false);
    return m;
}

static void assert_ratio(double value, double expected) {
    if (isnan(expected))
        assert_true(isnan(value));
    else
        NEAR(value, expected, 1e-12);
}

TEST(each_node_of_a_paper_tree_has_its_local_metrics) {
    cw_scene *scene = open_plane();
    cw_metrics *m = grow_paper_tree(scene, true);
    const cw_node_metrics expected[] = {
        {NULL, -1, 0, 5, 3, 0.4, NAN, CW_NODE_CREATE},  {NULL, 0, 0, 1, 0, 1, NAN, CW_NODE_EXPAND},
        {NULL, 0, 0, 1, 1, 0, 0, CW_NODE_OVERSAMPLE},   {NULL, 0, -1, 0, 0, NAN, 0, CW_NODE_OVERSAMPLE},
        {NULL, 2, 1, 3, 2, 1.0 / 3, 1, CW_NODE_EXPAND}, {NULL, 4, -1, 0, 0, NAN, 0, CW_NODE_OVERSAMPLE},
        {NULL, 4, 0, 1, 0, 1, 0.5, CW_NODE_MERGE}};
    for (int n = 0; n < COUNT(expected); n++) {
        const cw_node_metrics got = cw_metrics_node(m, n);
        const cw_node_metrics *want = &expected[n];
        REQUIRE(got.parent == want->parent && got.bubble == want->bubble && got.attempts == want->attempts &&
                    got.successes == want->successes && got.kind == want->kind,
                "node %d", n);
        assert_ratio(got.obstruction, want->obstruction);
        assert_ratio(got.expansion, want->expansion);
    }
    const cw_bubble_metrics first = cw_metrics_bubble(m, 0);
    const cw_bubble_metrics second = cw_metrics_bubble(m, 1);
    assert_true(first.centre == 0 && first.sites == 4 && first.attempts == 8 && first.successes == 4);
    assert_true(second.centre == 4 && second.sites == 1 && second.attempts == 3 && second.successes == 2);
    assert_ratio(first.obstruction, 0.5);
    cw_metrics_destroy(m);
    cw_scene_destroy(scene);
}

static void assert_growth(cw_growth_metrics got, cw_growth_metrics want) {
    assert_true(got.nodes == want.nodes && got.sites == want.sites && got.bubbles == want.bubbles);
    assert_true(got.attempts == want.attempts && got.successes == want.successes);
    assert_ratio(got.success_share, want.success_share);
    assert_ratio(got.mean_obstruction, want.mean_obstruction);
    assert_ratio(got.bubbles_per_site, want.bubbles_per_site);
    assert_ratio(got.bubbles_per_successful_site, want.bubbles_per_successful_site);
    assert_ratio(got.expansion, want.expansion);
}

TEST(each_bin_of_a_paper_tree_has_its_global_metrics) {
    cw_scene *scene = open_plane();
    for (int expansion = 0; expansion < 2; expansion++) {
        cw_metrics *m = grow_paper_tree(scene, expansion);
        const double off = expansion ? 0 : NAN;
        const cw_growth_metrics first = {4, 2, 1, 5, 3, 0.6, (0.25 + 1) / 2, 0.5, NAN, off};
        const cw_growth_metrics second = {3, 3, 1, 6, 3, 0.5, (0 + 1.0 / 3 + 1 + 1) / 4, 1.0 / 3, 0.5, 1.5 + off};
        const cw_growth_metrics total = {7,   5,   2,        11, 6, 6.0 / 11, (0.4 + 1 + 0 + 1.0 / 3 + 1) / 5,
                                         0.4, 0.5, 1.5 + off};
        assert_int_equal(cw_metrics_describe(m).bin_count, 2);
        NEAR(cw_metrics_describe(m).bubble_radius, 2.3, 1e-12);
        assert_growth(cw_metrics_bin(m, 0).own, first);
        assert_growth(cw_metrics_bin(m, 0).total, first);
        assert_growth(cw_metrics_bin(m, 1).own, second);
        assert_growth(cw_metrics_bin(m, 1).total, total);
        assert_growth(cw_metrics_describe(m).total, total);
        assert_int_equal(cw_metrics_node(m, 4).kind, expansion ? CW_NODE_EXPAND : CW_NODE_UNCLASSED);
        assert_int_equal(cw_metrics_observe(&(cw_growth_event){7, -1}, m), CW_BAD_INPUT);
        assert_int_equal(cw_metrics_observe(&(cw_growth_event){0, 9, (double[]){0, 3}}, m), CW_BAD_INPUT);
        cw_metrics_destroy(m);
    }
    cw_scene_destroy(scene);
}

static const char *const tree_planners[] = {"rrt-connect", "adaptive", "rrt", "est", "rpp"};

TEST(an_observer_changes_neither_the_path_nor_the_count_of_checks) {
    rig r = open_example("arm6", false);
    cw_metrics *m;
    OK(cw_metrics_create(scene_of(&r), NULL, &m, &last_error));
    r.options.simplify = false;
    r.options.timeout_s = 500;
    for (int p = 0; p < COUNT(tree_planners); p++) {
        double lengths[2];
        uint64_t states[2];
        r.options.planner = tree_planners[p];
        r.options.observer_user = m;
        for (int watched = 0; watched < 2; watched++) {
            r.options.observer = watched ? cw_metrics_observe : NULL;
            cw_result result;
            OK(cw_plan(r.workspace, r.scene, cw_request_start(r.request), cw_request_goal(r.request), &r.options,
                       &result, &last_error));
            lengths[watched] = result.length;
            states[watched] = cw_workspace_usage(r.workspace).states_checked;
            assert_memory_equal(result.waypoints, cw_request_start(r.request), 6 * sizeof(double));
            for (int k = 0; k < 6; k++)
                NEAR(remainder(result.waypoints[6 * (result.waypoint_count - 1) + k] - cw_request_goal(r.request)[k],
                               2 * M_PI),
                     0, 1e-12);
            OK(cw_check_path(r.workspace, r.scene, result.waypoints, result.waypoint_count, NULL, NULL, &last_error));
        }
        assert_true(lengths[0] == lengths[1] && states[0] == states[1]);
        assert_int_equal(cw_metrics_node(m, cw_metrics_describe(m).total.nodes - 1).kind, CW_NODE_MERGE);
    }
    cw_metrics_destroy(m);
    close_rig(&r);
}

/* The cup opens toward the start, so descending the potential ends in a local minimum at its bottom. */
static bool is_off_the_cup(const double *q, void *unused) {
    (void)unused;
    return !(q[0] > -1.5 && q[0] < 1.2 && fabs(q[1]) < 2.2) || (q[0] < 1 && fabs(q[1]) < 2);
}

TEST(rpp_descends_into_a_cup_and_walks_out_of_it) {
    cw_scene *scene = open_plane();
    cw_workspace *workspace;
    cw_metrics *m;
    OK(cw_workspace_create(NULL, &workspace, &last_error));
    OK(cw_metrics_create(scene, &(cw_metrics_options){.range = 0.5, .bin = 50}, &m, &last_error));
    cw_plan_options options = cw_default_plan_options();
    options.planner = "rpp";
    options.range = 0.5;
    options.check.is_valid = is_off_the_cup;
    options.observer = cw_metrics_observe;
    options.observer_user = m;
    cw_result result;
    OK(cw_plan(workspace, scene, (double[]){-3.2, 0}, (double[]){4, 0}, &options, &result, &last_error));
    for (int n = 0; n <= 8; n++)
        NEAR(cw_metrics_node(m, n).state[0], -3.2 + 0.5 * n, 1e-9);
    assert_true(result.length > hypot(1.7, 2.2) + 2.7 + hypot(2.8, 2.2) - 0.1);
    cw_metrics_destroy(m);
    cw_workspace_destroy(workspace);
    cw_scene_destroy(scene);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_node_of_a_paper_tree_has_its_local_metrics),
        cmocka_unit_test(each_bin_of_a_paper_tree_has_its_global_metrics),
        cmocka_unit_test(an_observer_changes_neither_the_path_nor_the_count_of_checks),
        cmocka_unit_test(rpp_descends_into_a_cup_and_walks_out_of_it),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
