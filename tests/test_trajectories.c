/* Tests trajectories through the C API: the proof of curves, limits over random options, and who owns the points. */
#include "touching_curves.h"

#define BALL SHAPE("sphere radius='0.05'", "0 0 0")
/* clang-format off */
#define TABLE \
    LINK("base", "") LINK("mid", "") LINK("tip", BALL) \
    JOINT("x", "prismatic", "base", "mid", AXIS("1 0 0", "-5", "5")) \
    JOINT("y", "prismatic", "mid", "tip", AXIS("0 1 0", "-5", "5"))
/* clang-format on */

TEST(no_curve_that_touches_is_called_free) {
    for (curve_contact contact = 0; contact < CURVE_CONTACTS; contact++) {
        const curve_tally tally = touch_curves(1 + contact, contact, 240);
        assert_int_equal(tally.wrongly_free + tally.timed_touching, 0);
        assert_true(tally.clear > 5 && tally.refused == 0);
    }
}

/* On the parabola y = 1 - x^2, the middle one of three chords is at y = 8/9. A speck touches only that. */
TEST(the_chords_between_points_inside_a_span_are_proved) {
    rig r = open_rig(TABLE, NULL);
    const double points[] = {-1, 0, 0, 2, 1, 0};
    OK(cw_world_add_sphere(r.world, "speck", 0.01, AT(0, 8.0 / 9 - 0.059, 0), &last_error));
    cw_checker checker;
    OK(cw_make_checker(r.workspace, scene_of(&r), NULL, CW_TO_SEARCH, &checker, &last_error));
    for (int chords = 0; chords <= 4; chords++)
        assert_int_equal(cw_curve_free(&checker, &(cw_bezier){2, 1, points, chords}, 1e-7, NULL), chords != 3);
    close_rig(&r);
}

/* Between two points of a cubic, the changes in velocity and in position follow from the accelerations. */
static void assert_is_cubic_within(const cw_trajectory *t, const cw_timing_options *options) {
    for (size_t k = 0; k + 2 < 2 * (size_t)t->row_count; k++) {
        const double h = t->time_s[k / 2 + 1] - t->time_s[k / 2];
        const double *a = t->acceleration + k;
        NEAR(t->velocity[k + 2], t->velocity[k] + h * (a[0] + a[2]) / 2, 1e-8);
        NEAR(t->position[k + 2], t->position[k] + h * t->velocity[k] + h * h * (a[0] / 3 + a[2] / 6), 1e-9);
        NEAR(t->velocity[k], 0, options->velocity_limits[k % 2] * (1 + 1e-6));
        NEAR(a[0], 0, options->acceleration_limits[k % 2] * (1 + 1e-6));
        NEAR(a[2] - a[0], 0, options->jerk_limits[k % 2] * h * (1 + 1e-5));
    }
    for (size_t k = 2 * (size_t)t->row_count - 2; k < 2 * (size_t)t->row_count; k++)
        assert_true(t->velocity[k] == 0 && t->acceleration[k] == 0);
}

TEST(any_path_keeps_any_limits_at_any_rate) {
    rig r = open_rig(TABLE, NULL);
    uint64_t seed = 1;
    scene_of(&r);
    for (int round = 0; round < 300; round++) {
        double path[2 * 6], limits[3][2], start[2][2];
        const int count = 1 + round % 6;
        const double size = pow(10, draw(&seed, -4, 0.3));
        for (int k = 0; k < 2 * count; k++)
            path[k] = round % 7 == 0 && k % 2 ? 0 : draw(&seed, -size, size); /* Some go back along one line. */
        for (int i = 0; i < 2; i++) {
            limits[0][i] = draw(&seed, 0.5, 2);
            limits[1][i] = pow(10, draw(&seed, 0, 1.3));
            limits[2][i] = pow(10, draw(&seed, 0.5, 4));
            start[0][i] = round % 5 < 2 ? draw(&seed, -0.3, 0.3) : 0;
            start[1][i] = round % 5 < 1 ? draw(&seed, -0.3, 0.3) : 0;
        }
        cw_timing_options options = cw_default_timing_options();
        options.rate_hz = pow(10, draw(&seed, 0.5, 3.3));
        options.velocity_limits = limits[0];
        options.acceleration_limits = limits[1];
        options.jerk_limits = limits[2];
        options.start_velocity = start[0];
        options.start_acceleration = start[1];
        options.shortens = round % 4 == 0;
        cw_trajectory t;
        OK(cw_time_path(r.workspace, r.scene, path, count, &options, &t, &last_error));
        assert_is_cubic_within(&t, &options);
        for (int i = 0; i < 2; i++) {
            assert_true(t.position[i] == path[i] && t.velocity[i] == start[0][i] && t.acceleration[i] == start[1][i]);
            NEAR(t.position[2 * (t.row_count - 1) + i], path[2 * (count - 1) + i], 1e-9);
        }
    }
    close_rig(&r);
}

static cw_timing_options slow_options(void) {
    static const double velocities[] = {1, 1}, accelerations[] = {2, 2}, jerks[] = {4, 4};
    cw_timing_options options = cw_default_timing_options();
    options.velocity_limits = velocities;
    options.acceleration_limits = accelerations;
    options.jerk_limits = jerks;
    return options;
}

/* A speck touches the smoothed curve at its middle, and is clear of the parabola. */
TEST(a_corner_of_the_last_trajectory_is_checked_as_it_was_smoothed) {
    rig r = open_rig(TABLE, NULL);
    const double path[] = {-1, 0, 0, 0, 0, 1};
    const cw_timing_options options = slow_options();
    cw_trajectory t;
    OK(cw_time_path(r.workspace, scene_of(&r), path, 3, &options, &t, &last_error));
    const cw_corner corner = {path, path + 2, path + 4, t.radii[1]};
    double depth = INFINITY;
    for (const double *q = t.position; q < t.position + 2 * (size_t)t.row_count; q += 2)
        depth = fmin(depth, hypot(q[0], q[1]));
    assert_true(depth > corner.radius / sqrt(8) + 2e-3);
    const double along = (depth + 0.06 - 1e-3) / sqrt(2);
    OK(cw_world_add_sphere(r.world, "speck", 0.01, AT(-along, along, 0), &last_error));
    assert_int_equal(cw_check_corner(r.workspace, scene_of(&r), &corner, NULL, &r.contact, NULL, &last_error),
                     CW_NOT_FREE);
    assert_string_equal(r.contact.other, "speck");
    OK(cw_time_path(r.workspace, r.scene, path, 2, &options, &t, &last_error));
    OK(cw_check_corner(r.workspace, r.scene, &corner, NULL, NULL, NULL, &last_error));
    close_rig(&r);
}

TEST(replanning_may_overwrite_the_running_trajectory_and_keeps_it_on_failure) {
    rig r = open_rig(TABLE, NULL);
    const cw_timing_options options = slow_options();
    const cw_trajectory_query query = {(double[]){-2, 0}, &(cw_goal){(double[]){2, 0}}, 1, NULL, &options};
    const cw_trajectory_query same_goal = {.timing = &options};
    cw_result result;
    cw_trajectory t;
    OK(cw_plan_trajectory(r.workspace, scene_of(&r), &query, &result, &t, &last_error));
    NEAR(t.time_s[t.row_count - 1], 5, 0.015); /* 4 m at 1 m/s, and 1 s to reach that speed and to leave it. */
    OK(cw_world_add_sphere(r.world, "ball", 0.25, AT(0.3, 0, 0), &last_error));
    double blocked_s;
    assert_int_equal(cw_check_trajectory(r.workspace, scene_of(&r), &t, 1, NULL, &r.contact, &blocked_s, &last_error),
                     CW_NOT_FREE);
    NEAR(blocked_s, t.time_s[t.row_count - 1] / 2, 1e-4);
    OK(cw_check_trajectory(r.workspace, r.scene, &t, 3.2, NULL, NULL, NULL, &last_error));
    const double at_splice = t.position[(size_t)2 * 110];
    assert_int_equal(cw_replan(r.workspace, r.scene, &t, 2.2, 0.1, &same_goal, &result, &t, &last_error),
                     CW_INVALID_START);
    SAYS(last_error.message, "cannot stop in time: 'tip' would hit 'ball'");
    OK(cw_replan(r.workspace, r.scene, &t, 1.005, 0.09, &same_goal, &result, &t, &last_error));
    NEAR(t.time_s[0], 1, 0);
    NEAR(t.leaves_s, 1.1, 0);
    NEAR(t.position[20], at_splice, 0);
    NEAR(result.waypoints[0], at_splice, 0);
    assert_is_cubic_within(&t, &options);
    for (const double *q = t.position; q < t.position + 2 * (size_t)t.row_count; q += 2)
        assert_true(hypot(q[0] - 0.3, q[1]) > 0.3);
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_curve_that_touches_is_called_free),
        cmocka_unit_test(the_chords_between_points_inside_a_span_are_proved),
        cmocka_unit_test(any_path_keeps_any_limits_at_any_rate),
        cmocka_unit_test(a_corner_of_the_last_trajectory_is_checked_as_it_was_smoothed),
        cmocka_unit_test(replanning_may_overwrite_the_running_trajectory_and_keeps_it_on_failure),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
