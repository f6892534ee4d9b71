/* Tests the choice among stored routes in a changed scene. The lengths are worked out on paper. */
#include "support.h"

/* Two routes around a block, from (-4, 0) to (4, 0). Their lengths are 10 and 8 sqrt(2). */
static const double north[] = {-4, 0, 0, 3, 4, 0}, south[] = {-4, 0, 0, -4, 4, 0};
static const cw_route routes[] = {{south, 3}, {north, 3}};

static rig open_yard(void) {
    rig r = open_rig_files(SCENES "/yard/robot.urdf", NULL);
    OK(cw_world_add_box(r.world, "block", (double[]){4, 2, 1}, AT(0, 0, 0), &last_error));
    return r;
}

static void put_crate(rig *r, const char *name, double x, double y) {
    OK(cw_world_add_box(r->world, name, (double[]){0.2, 0.2, 1}, AT(x, y, 0), &last_error));
}

static cw_status choose(rig *r, double x, double y, cw_result *result, int *chosen) {
    return cw_choose_route(r->workspace, scene_of(r), routes, 2, (double[]){x, y}, &r->options, result, chosen,
                           &last_error);
}

static cw_result assert_choice(rig *r, double x, double y, int expected, double length) {
    cw_result result;
    int chosen;
    OK(choose(r, x, y, &result, &chosen));
    const double *last = result.waypoints + 2 * (result.waypoint_count - 1);
    assert_int_equal(chosen, expected);
    assert_true(result.waypoints[0] == x && result.waypoints[1] == y && last[0] == 4 && last[1] == 0);
    assert_true(result.proved && is_free(r, result.waypoints, result.waypoint_count));
    NEAR(result.length, length, 1e-9);
    return result;
}

TEST(the_shortest_free_route_is_returned_as_it_was_stored) {
    rig r = open_yard();
    assert_memory_equal(assert_choice(&r, -4, 0, 1, 10).waypoints, north, sizeof north);
    put_crate(&r, "crate", 2, 1.5);
    assert_memory_equal(assert_choice(&r, -4, 0, 0, 8 * sqrt(2)).waypoints, south, sizeof south);
    close_rig(&r);
}

TEST(only_what_lies_ahead_counts) {
    rig r = open_yard();
    put_crate(&r, "behind", -3.2, 0.6);
    assert_int_equal(assert_choice(&r, -2, 1.5, 1, 7.5).waypoint_count, 3);
    assert_choice(&r, -2, -2, 0, 6 * sqrt(2));
    assert_choice(&r, 4, 0, 0, 0);
    close_rig(&r);
}

TEST(a_robot_beside_a_route_joins_it_at_its_nearest_point) {
    rig r = open_yard();
    put_crate(&r, "screen", 3.2, 1.5); /* It hides the goal from (2.6, 2.3), and the next hides the corner. */
    put_crate(&r, "other screen", 1.3, 2.65);
    assert_choice(&r, 2.6, 2.3, 1, 1 + 2.5);
    close_rig(&r);
}

TEST(a_blocked_robot_goes_back_to_take_another_route) {
    rig r = open_yard();
    put_crate(&r, "crate", 2, 1.5);
    r.options.simplify = false;
    assert_choice(&r, 0, 3, 0, 5 + 8 * sqrt(2));
    r.options.simplify = true;
    cw_result result;
    int chosen;
    OK(choose(&r, 0, 3, &result, &chosen));
    REQUIRE(result.length < 4 + 8 * sqrt(2), "%g", result.length);
    assert_true(is_free(&r, result.waypoints, result.waypoint_count));
    put_crate(&r, "trap", -2, 1.5);
    assert_int_equal(choose(&r, 0, 3, &result, &chosen), CW_NO_PATH);
    assert_true(chosen == -1 && !result.waypoints);
    assert_int_equal(choose(&r, 2, 1.5, &result, &chosen), CW_INVALID_START);
    assert_string_equal(result.contact.other, "crate");
    close_rig(&r);
}

TEST(the_margin_counts_and_bad_routes_are_refused) {
    rig r = open_yard();
    r.options.check.margin_m = 0.4; /* The north route passes the block's corner at 0.4 m, less the puck's radius. */
    assert_choice(&r, -4, 0, 0, 8 * sqrt(2));
    cw_result result;
    int chosen;
    const cw_route bad[] = {{north, 0}, {NULL, 2}, {(double[]){0, NAN}, 1}};
    for (int i = 0; i < COUNT(bad); i++)
        assert_int_equal(cw_choose_route(r.workspace, r.scene, &bad[i], 1, north, NULL, &result, &chosen, &last_error),
                         CW_BAD_INPUT);
    assert_int_equal(cw_choose_route(r.workspace, r.scene, routes, 0, north, NULL, &result, &chosen, &last_error),
                     CW_BAD_INPUT);
    close_rig(&r);
}

/* The route turns by more than half a revolution in one segment, and the robot is one revolution ahead of it. */
TEST(a_joint_that_wraps_keeps_the_routes_direction) {
    rig r = open_rig(LINK("base", "") LINK("tip", SHAPE("sphere radius='0.1'", "1 0 0"))
                         JOINT("j", "continuous", "base", "tip", "<axis xyz='0 0 1'/>"),
                     NULL);
    OK(cw_world_add_sphere(r.world, "post", 0.1, AT(cos(-0.5), sin(-0.5), 0), &last_error));
    cw_result result;
    int chosen;
    OK(cw_choose_route(r.workspace, scene_of(&r), &(cw_route){(double[]){0, 5}, 2}, 1, (double[]){2 * M_PI + 0.5}, NULL,
                       &result, &chosen, &last_error));
    assert_int_equal(result.waypoint_count, 2);
    NEAR(result.waypoints[1], 2 * M_PI + 5, 1e-12);
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_shortest_free_route_is_returned_as_it_was_stored),
        cmocka_unit_test(only_what_lies_ahead_counts),
        cmocka_unit_test(a_robot_beside_a_route_joins_it_at_its_nearest_point),
        cmocka_unit_test(a_blocked_robot_goes_back_to_take_another_route),
        cmocka_unit_test(the_margin_counts_and_bad_routes_are_refused),
        cmocka_unit_test(a_joint_that_wraps_keeps_the_routes_direction),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
