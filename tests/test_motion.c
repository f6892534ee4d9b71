/* Tests pose goals, straight and upright moves, and timing, on arms whose answers are known on paper. */
#include "support.h"

#define AFTER(x) "<origin xyz='" x " 0 0'/>"
#define ABOUT_Z AXIS("0 0 1", "-3", "3")
#define SPHERE SHAPE("sphere radius='0.05'", "0 0 0")
/* ELBOW is a planar arm with two links of one metre. */
/* clang-format off */
#define ELBOW(side, rest) \
    LINK(side "upper", "") LINK(side "fore", SPHERE) LINK(side "hand", SPHERE) \
    JOINT(side "a", "revolute", "base", side "upper", rest ABOUT_Z) \
    JOINT(side "b", "revolute", side "upper", side "fore", AFTER("1") ABOUT_Z) \
    JOINT(side "c", "fixed", side "fore", side "hand", AFTER("1"))
#define ONE_ARM LINK("base", "") ELBOW("", "")
#define TABLE \
    LINK("base", "") LINK("mid", "") LINK("tip", SPHERE) \
    JOINT("x", "prismatic", "base", "mid", AXIS("1 0 0", "-5", "5")) \
    JOINT("y", "prismatic", "mid", "tip", AXIS("0 1 0", "-5", "5"))
/* clang-format on */

static cw_pose_bound point_at(const char *link, cw_placement place) {
    cw_pose_bound bound = cw_bound_at(link, place);
    bound.turn = CW_ANY_TURN;
    return bound;
}

static cw_status plan_to(rig *r, const double *start, const cw_goal *goals, int count, const double **end) {
    cw_result result;
    const cw_status status =
        cw_plan_to(r->workspace, scene_of(r), start, goals, count, &r->options, &result, &last_error);
    *end = status == CW_OK ? result.waypoints + (size_t)(result.waypoint_count - 1) * cw_scene_joint_count(r->scene)
                           : NULL;
    return status;
}

TEST(both_elbows_are_found_and_the_nearer_comes_first_in_every_variant) {
    rig r = open_rig(ONE_ARM, NULL);
    const cw_pose_bound bound = point_at("hand", AT(1, 1, 0));
    for (int v = 0; v < 3; v++) {
        double states[8][2];
        int count;
        use_variant(&r, (const char *[]){NULL, "baseline", "portable16"}[v], 1);
        OK(cw_solve_pose(r.workspace, scene_of(&r), (double[]){1, -1}, &(cw_goal){NULL, &bound, 1}, NULL, states[0], 8,
                         &count, &last_error));
        assert_int_equal(count, 2);
        NEAR(states[0][0], M_PI / 2, 3e-4);
        NEAR(states[0][1], -M_PI / 2, 3e-4);
        NEAR(states[1][0], 0, 3e-4);
    }
    cw_placement pose;
    OK(cw_link_pose(r.scene, (double[]){M_PI / 2, -M_PI / 6}, "hand", &pose, &last_error));
    NEAR(pose.position_m[1], 1 + sqrt(0.75), 1e-12);
    NEAR(pose.quaternion_xyzw[2], 0.5, 1e-12);
    close_rig(&r);
}

TEST(a_goal_out_of_reach_says_how_near_and_a_blocked_one_what_touches) {
    rig r = open_rig(ONE_ARM, NULL);
    const cw_pose_bound far = point_at("hand", AT(0, 2.25, 0));
    const cw_pose_bound near = point_at("hand", AT(1, 1, 0));
    const double start[] = {-1, 0};
    const double *end;
    assert_int_equal(plan_to(&r, start, &(cw_goal){NULL, &far, 1}, 1, &end), CW_INVALID_GOAL);
    SAYS(last_error.message, "within 249.9 mm");
    OK(cw_world_add_sphere(r.world, "post", 0.1, AT(1, 0, 0), &last_error));
    OK(plan_to(&r, start, (cw_goal[]){{NULL, &far, 1}, {.state = (double[]){-2, 1}}}, 2, &end));
    NEAR(end[0], -2, 0);
    OK(plan_to(&r, (double[]){0.3, 1.5}, &(cw_goal){NULL, &near, 1}, 1, &end));
    NEAR(end[0], M_PI / 2, 3e-4);
    clear_world(&r);
    OK(cw_world_add_sphere(r.world, "vase", 0.1, AT(1, 1, 0), &last_error));
    assert_int_equal(plan_to(&r, start, &(cw_goal){NULL, &near, 1}, 1, &end), CW_INVALID_GOAL);
    SAYS(last_error.message, "'hand' and 'vase' collide");
    close_rig(&r);
}

TEST(two_end_effectors_each_reach_their_pose) {
    rig r = open_rig(ONE_ARM ELBOW("left_", "<origin xyz='0 0 1'/>"), NULL);
    const cw_pose_bound bounds[] = {cw_bound_at("hand", AT(1, 1, 0)),
                                    cw_bound_at("left_hand", (cw_placement){{1, 1, 1}, {0, 0, 1, 1}})};
    const double *end;
    OK(plan_to(&r, (double[]){-1, 1, 2, -1}, &(cw_goal){NULL, bounds, 2}, 1, &end));
    for (int i = 0; i < 4; i++)
        NEAR(end[i], ((double[]){M_PI / 2, -M_PI / 2, 0, M_PI / 2})[i], 1e-3);
    close_rig(&r);
}

TEST(a_mimic_joint_follows_in_inverse_kinematics) {
    rig r = open_rig(SLIDER("") LINK("hand", SPHERE)
                         JOINT("k", "prismatic", "tip", "hand",
                               AXIS("0 1 0", "-20", "20") "<mimic joint='j' multiplier='2' offset='1'/>"),
                     NULL);
    const cw_pose_bound on = cw_bound_at("hand", AT(2, 5, 0));
    const cw_pose_bound beyond = cw_bound_at("hand", AT(6, 13, 0));
    const double *end;
    OK(plan_to(&r, (double[]){0}, &(cw_goal){NULL, &on, 1}, 1, &end));
    NEAR(end[0], 2, 1e-4);
    assert_int_equal(plan_to(&r, (double[]){0}, &(cw_goal){NULL, &beyond, 1}, 1, &end), CW_INVALID_GOAL);
    close_rig(&r);
}

TEST(a_floating_body_reaches_a_pose) {
    rig r = open_rig(LINK("base", "") LINK("tip", SPHERE) JOINT("j", "floating", "base", "tip", ""), NULL);
    r.arm_options.bounds_m = (double[]){-2, -2, -2, 2, 2, 2};
    const cw_pose_bound bound = cw_bound_at("tip", (cw_placement){{1, -1, 0.5}, {0.5, -0.5, 0.5, 0.5}});
    const double *end;
    OK(plan_to(&r, (double[]){0, 0, 0, 0, 0, 0, 1}, &(cw_goal){NULL, &bound, 1}, 1, &end));
    for (int i = 0; i < 7; i++)
        NEAR(end[i], ((double[]){1, -1, 0.5, 0.5, -0.5, 0.5, 0.5})[i], 1e-3);
    close_rig(&r);
}

TEST(a_straight_move_says_how_far_it_got) {
    rig r = open_rig(TABLE, NULL);
    OK(cw_world_add_box(r.world, "wall", (double[]){1, 1, 1}, AT(2.55, 0, 0), &last_error));
    cw_result result;
    double fraction;
    assert_int_equal(cw_move_straight(r.workspace, scene_of(&r), (double[]){0, 0}, "tip", AT(4, 0, 0), NULL, &result,
                                      &fraction, &last_error),
                     CW_NO_PATH);
    NEAR(fraction, 0.5, 1e-4);
    SAYS(last_error.message, "'tip' and 'wall'");
    assert_int_equal(cw_move_straight(r.workspace, r.scene, (double[]){0, 0}, "tip", AT(0, 20, 0), NULL, &result,
                                      &fraction, &last_error),
                     CW_NO_PATH);
    NEAR(fraction, 0.25, 1e-4);
    SAYS(last_error.message, "joint 'y' is at its limit");
    close_rig(&r);
}

TEST(an_edge_that_tips_between_upright_ends_is_refused) {
    rig r = open_rig(
        LINK("base", "") LINK("tip", SPHERE) JOINT("j", "continuous", "base", "tip", "<axis xyz='1 0 0'/>"), NULL);
    const cw_pose_bound upright = cw_bound_upright("tip", AT(0, 0, 0), 0.1);
    r.options.check.upright = &upright;
    r.options.check.upright_count = 1;
    assert_true(moves_freely(&r, -0.099, 0.099));
    assert_false(moves_freely(&r, 0, 0.101));
    assert_false(moves_freely(&r, 0, 4 * M_PI));
    SAYS(last_error.message, "'tip' leaves its bound");
    close_rig(&r);
}

static cw_trajectory time_path(rig *r, const double *waypoints, int count, double speed_scale) {
    cw_timing_options options = cw_default_timing_options();
    options.velocity_limits = (double[]){1, 1};
    options.acceleration_limits = (double[]){2, 2};

    options.speed_scale = speed_scale;
    cw_trajectory trajectory;
    OK(cw_time_path(r->workspace, scene_of(r), waypoints, count, &options, &trajectory, &last_error));
    return trajectory;
}

static double duration_s(cw_trajectory trajectory) { return trajectory.time_s[trajectory.row_count - 1]; }

TEST(a_line_takes_the_time_of_a_trapezoid) {
    rig r = open_rig(TABLE, NULL);
    NEAR(duration_s(time_path(&r, (double[]){0, 0, 3, 1}, 2, 1)), 3.5, 0.021);
    NEAR(duration_s(time_path(&r, (double[]){0, 0, 3, 1}, 2, 0.5)), 6.25, 0.03);
    NEAR(duration_s(time_path(&r, (double[]){0, 0, 0, 0, 0.125, 0}, 3, 1)), 0.5, 0.011);
    NEAR(duration_s(time_path(&r, (double[]){0, 0, 3, 0, 0, 0}, 3, 1)), 4.3, 0.1); /* It reverses at 1.65. */
    assert_int_equal(time_path(&r, (double[]){1, 1}, 1, 1).row_count, 1);
    cw_trajectory trajectory;
    assert_int_equal(cw_time_path(r.workspace, r.scene, (double[]){0, 0, 1, 1}, 2, NULL, &trajectory, &last_error),
                     CW_BAD_INPUT);
    SAYS(last_error.message, "joint 'x' has no acceleration limit");
    close_rig(&r);
}

/* A block stands inside the corner, at a given gap from the robot's sphere. */
TEST(a_corner_is_rounded_as_far_as_its_gap_allows) {
    rig r = open_rig(TABLE, NULL);
    const double corner[] = {0, 0, 2, 0, 2, 2};
    for (int i = 0; i < 4; i++) {
        const double gap = (double[]){1, 0.1, 0.01, 1e-4}[i];
        clear_world(&r);
        OK(cw_world_add_box(r.world, "block", (double[]){1, 1, 1}, AT(1.45 - gap, 0.55 + gap, 0), &last_error));
        const cw_trajectory trajectory = time_path(&r, corner, 3, 1);
        assert_true(duration_s(trajectory) < (i < 2 ? 4.8 : 5.05));
        for (const double *q = trajectory.position; q < trajectory.position + (size_t)2 * trajectory.row_count; q += 2)
            assert_true(hypot(fmax(q[0] - (1.95 - gap), 0), fmax(0.05 + gap - q[1], 0)) > 0.05);
        assert_true(is_free(&r, trajectory.position, trajectory.row_count));
    }
    close_rig(&r);
}

static bool is_off_the_post(const double *q, void *user) {
    (void)user;
    return hypot(q[0], q[1]) > 0.7;
}

/* The timing options know nothing of the plan's margin or callback. */
TEST(a_path_straight_from_a_plan_keeps_its_margin_and_its_callback) {
    rig r = open_rig(TABLE, NULL);
    OK(cw_world_add_sphere(r.world, "post", 0.45, AT(0, 0, 0), &last_error));
    cw_timing_options timing = cw_default_timing_options();
    timing.acceleration_limits = timing.velocity_limits = (double[]){1, 1};
    for (r.options.seed = 0; r.options.seed < 20; r.options.seed++) {
        const bool uses_callback = r.options.seed % 2;
        r.options.check.margin_m = uses_callback ? 0 : 0.2;
        r.options.check.is_valid = uses_callback ? is_off_the_post : NULL;
        cw_result path;
        cw_trajectory trajectory;
        OK(cw_plan(r.workspace, scene_of(&r), (double[]){-2, 0}, (double[]){2, 0}, &r.options, &path, &last_error));
        OK(cw_time_path(r.workspace, r.scene, path.waypoints, path.waypoint_count, &timing, &trajectory, &last_error));
        for (const double *q = trajectory.position; q < trajectory.position + (size_t)2 * trajectory.row_count; q += 2)
            assert_true(hypot(q[0], q[1]) > 0.699);
        if (uses_callback)
            SAYS(cw_workspace_usage(r.workspace).warnings, "stops at each corner");
        else
            assert_true(trajectory.rounded_corners > 0);
    }
    close_rig(&r);
}

TEST(a_continuous_joint_takes_the_shorter_arc_from_where_it_is) {
    rig r = open_rig(
        LINK("base", "") LINK("tip", SPHERE) JOINT("j", "continuous", "base", "tip", "<axis xyz='0 0 1'/>"), NULL);
    for (int i = 0; i < 2; i++) {
        const double start = i ? 7 : 3.1;
        const double goal = i ? 0.5 : -3.1;
        cw_result result;
        OK(cw_plan(r.workspace, scene_of(&r), &start, &goal, NULL, &result, &last_error));
        const cw_trajectory trajectory = time_path(&r, result.waypoints, result.waypoint_count, 1);
        NEAR(trajectory.position[0], start, 0);
        NEAR(trajectory.position[trajectory.row_count - 1], goal + 2 * M_PI, 1e-12);
    }
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_elbows_are_found_and_the_nearer_comes_first_in_every_variant),
        cmocka_unit_test(a_goal_out_of_reach_says_how_near_and_a_blocked_one_what_touches),
        cmocka_unit_test(two_end_effectors_each_reach_their_pose),
        cmocka_unit_test(a_mimic_joint_follows_in_inverse_kinematics),
        cmocka_unit_test(a_floating_body_reaches_a_pose),
        cmocka_unit_test(a_straight_move_says_how_far_it_got),
        cmocka_unit_test(an_edge_that_tips_between_upright_ends_is_refused),
        cmocka_unit_test(a_line_takes_the_time_of_a_trapezoid),
        cmocka_unit_test(a_corner_is_rounded_as_far_as_its_gap_allows),
        cmocka_unit_test(a_path_straight_from_a_plan_keeps_its_margin_and_its_callback),
        cmocka_unit_test(a_continuous_joint_takes_the_shorter_arc_from_where_it_is),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
