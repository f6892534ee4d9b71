/* Tests cw_plan: its paths, statuses and seeds, continuous joints, and validity callbacks. */
#include "support.h"

static cw_status plan(rig *r, const double *start, const double *goal, cw_result *result) {
    return cw_plan(r->workspace, r->scene ? r->scene : scene_of(r), start, goal, &r->options, result, &last_error);
}

TEST(check_accepts_what_plan_returns) {
    rig r = open_shelf();
    const double *start = cw_request_start(r.request);
    const double *goal = cw_request_goal(r.request);
    for (r.options.seed = 1; r.options.seed <= 24; r.options.seed++) {
        r.options.check.mode = r.options.seed % 3 ? CW_CHECK_PROVED : CW_CHECK_SAMPLED;
        r.options.check.margin_m = r.options.seed % 2 ? 0 : 0.008;
        cw_result result;
        OK(plan(&r, start, goal, &result));
        assert_int_equal(result.proved, r.options.check.mode == CW_CHECK_PROVED);
        assert_memory_equal(result.waypoints, start, 7 * sizeof(double));
        for (int k = 0; k < 7; k++)
            NEAR(remainder(result.waypoints[7 * (result.waypoint_count - 1) + k] - goal[k], 2 * M_PI), 0, 1e-12);
        assert_true(is_free(&r, result.waypoints, result.waypoint_count));
    }
    close_rig(&r);
}

TEST(a_seed_gives_the_same_path_in_a_fresh_workspace_or_a_used_one) {
    rig r = open_shelf();
    double lengths[4];
    for (int i = 0; i < 4; i++) {
        cw_result result;
        if (i == 3)
            use_variant(&r, NULL, 3);
        r.options.seed = i == 1 ? 6 : 5;
        OK(plan(&r, cw_request_start(r.request), cw_request_goal(r.request), &result));
        lengths[i] = result.length;
    }
    assert_true(lengths[0] != lengths[1] && lengths[0] == lengths[2] && lengths[0] == lengths[3]);
    close_rig(&r);
}

// clang-format off
#define SPINNER(extra) \
    LINK("base", "") \
    LINK("tip", SHAPE("sphere radius='0.1'", "1 0 0")) \
    JOINT("j", "continuous", "base", "tip", "<axis xyz='0 0 1'/>") extra
// clang-format on

TEST(a_continuous_joint_takes_the_shorter_arc_and_is_written_unwrapped) {
    rig r = open_rig(SPINNER(""), NULL);
    cw_result result;
    OK(plan(&r, (double[]){3}, (double[]){-3}, &result));
    assert_int_equal(result.waypoint_count, 2);
    NEAR(result.waypoints[1], 2 * M_PI - 3, 1e-12);

    OK(cw_world_add_sphere(r.world, "post", 0.01, AT(-1, 0, 0), &last_error));
    scene_of(&r);
    OK(plan(&r, (double[]){3}, (double[]){-3}, &result));
    NEAR(result.length, 6, 1e-9);
    close_rig(&r);
}

TEST(a_continuous_joint_with_a_geared_mimic_joint_does_not_wrap) {
    rig r = open_rig(
        SPINNER(LINK("cog", "") JOINT("k", "continuous", "base", "cog", "<mimic joint='j' multiplier='0.5'/>")), NULL);
    cw_result result;
    OK(plan(&r, (double[]){3}, (double[]){-3}, &result));
    NEAR(result.waypoints[result.waypoint_count - 1], -3, 0);
    close_rig(&r);
}

TEST(each_kind_of_failure_has_its_status) {
    rig r = open_rig(SLIDER(SHAPE("sphere radius='0.1'", "0 0 0")), NULL);
    OK(cw_world_add_sphere(r.world, "rock", 0.2, AT(0, 0, 0), &last_error));
    cw_result result;
    assert_int_equal(plan(&r, (double[]){0.25}, (double[]){1}, &result), CW_INVALID_START);
    NEAR(result.contact.depth_m, 0.05, 1e-4);
    SAYS(last_error.message, "the start is not free: 'tip' and 'rock'");
    assert_int_equal(plan(&r, (double[]){1}, (double[]){6}, &result), CW_INVALID_GOAL);
    assert_int_equal(plan(&r, (double[]){1}, (double[]){NAN}, &result), CW_BAD_INPUT);
    r.options.max_iterations = 300;
    assert_int_equal(plan(&r, (double[]){-1}, (double[]){1}, &result), CW_NO_PATH);
    r.options.timeout_s = 0;
    assert_int_equal(plan(&r, (double[]){-1}, (double[]){1}, &result), CW_TIMEOUT);
    assert_null(result.waypoints);
    OK(plan(&r, (double[]){1}, (double[]){1}, &result));
    NEAR(result.length, 0, 0);
    close_rig(&r);
}

static bool outside_disc(const double *q, void *calls) {
    ++*(int *)calls;
    return hypot(q[0], q[1]) > 1;
}

TEST(a_callback_alone_is_planned_around) {
    rig r = open_rig(SLIDER(""), NULL);
    OK(cw_scene_create_bare(2, (double[]){-3, -3}, (double[]){3, 3}, NULL, &r.scene, &last_error));
    cw_result result;
    assert_int_equal(plan(&r, (double[]){-2, 0}, (double[]){2, 0}, &result), CW_BAD_INPUT);
    int calls = 0;
    r.options.check.is_valid = outside_disc;
    r.options.check.user = &calls;
    r.options.check.step = 0.01;
    const double shortest = 2 * sqrt(3) + M_PI / 3; /* The shortest path is two tangents and an arc. */
    for (r.options.seed = 1; r.options.seed <= 10; r.options.seed++) {
        OK(plan(&r, (double[]){-2, 0}, (double[]){2, 0}, &result));
        assert_true(!result.proved && result.length > shortest - 1e-3 && result.length < 1.15 * shortest);
        OK(cw_check_path(r.workspace, r.scene, result.waypoints, result.waypoint_count, &r.options.check, NULL,
                         &last_error));
    }
    r.options.simplify = false;
    r.options.range = 0.2;
    calls = 0;
    OK(plan(&r, (double[]){-2, 0}, (double[]){2, 0}, &result));
    assert_int_equal(cw_workspace_usage(r.workspace).states_checked, calls);
    for (const double *q = result.waypoints; q < result.waypoints + 2 * (result.waypoint_count - 1); q += 2)
        assert_true(hypot(q[2] - q[0], q[3] - q[1]) <= 0.2 + 1e-12);
    close_rig(&r);
}

static bool turns_left_only(const double *q, void *user) {
    (void)user;
    return q[0] >= -0.01;
}

TEST(a_callback_adds_to_the_proof) {
    rig r = open_shelf();
    r.options.check.is_valid = turns_left_only;
    for (r.options.seed = 1; r.options.seed <= 5; r.options.seed++) {
        cw_result result;
        OK(plan(&r, cw_request_start(r.request), cw_request_goal(r.request), &result));
        for (int i = 0; i < result.waypoint_count; i++)
            assert_true(result.waypoints[7 * i] >= -0.01);
        assert_true(result.proved && is_free(&r, result.waypoints, result.waypoint_count));
    }
    close_rig(&r);
}

/* The free space is a square tube in 6 dimensions, 0.04 wide, with two bends. No long step fits in it. */
static bool in_tube(const double *q, void *user) {
    (void)user;
    bool is_inside = fabs(q[1] - fmin(fmax(q[0], 0.1), 0.2)) < 0.02;
    for (int k = 2; k < 6; k++)
        is_inside &= fabs(q[k]) < 0.02;
    return is_inside || q[0] > 0.3;
}

TEST(a_tree_grows_out_of_a_tube_far_narrower_than_its_range) {
    rig r = open_rig(SLIDER(""), NULL);
    OK(cw_scene_create_bare(6, (double[]){0, -3, -3, -3, -3, -3}, (double[]){3, 3, 3, 3, 3, 3}, NULL, &r.scene,
                            &last_error));
    r.options.check.is_valid = in_tube;
    r.options.check.step = 0.005;
    r.options.max_iterations = 300000;
    cw_result result;
    OK(plan(&r, (double[]){0, 0.1, 0, 0, 0, 0}, (double[]){2, -2, 1, 1, 1, 1}, &result));
    OK(cw_check_path(r.workspace, r.scene, result.waypoints, result.waypoint_count, &r.options.check, NULL,
                     &last_error));
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(check_accepts_what_plan_returns),
        cmocka_unit_test(a_seed_gives_the_same_path_in_a_fresh_workspace_or_a_used_one),
        cmocka_unit_test(a_continuous_joint_takes_the_shorter_arc_and_is_written_unwrapped),
        cmocka_unit_test(a_continuous_joint_with_a_geared_mimic_joint_does_not_wrap),
        cmocka_unit_test(each_kind_of_failure_has_its_status),
        cmocka_unit_test(a_callback_alone_is_planned_around),
        cmocka_unit_test(a_callback_adds_to_the_proof),
        cmocka_unit_test(a_tree_grows_out_of_a_tube_far_narrower_than_its_range),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
