/* Tests grippers and sequences from C, on a hand that slides along x and has two fingers that slide along y. */
#include "support.h"

#define RATES(lower, upper) "<limit lower='" lower "' upper='" upper "' velocity='1'/>"
#define FINGER(name, y, axis, rest)                                                                                    \
    LINK(name, SHAPE("box size='0.1 0.02 0.02'", "0.1 " y " 0"))                                                       \
    JOINT(name, "prismatic", "palm", name, "<axis xyz='" axis "'/>" RATES("0", "0.1") rest)

/* The fingers' inner faces are 0.01 m from the middle when they are closed. */
static const char *const hand_urdf = LINK("base", "") LINK("palm", SHAPE("box size='0.02 0.2 0.02'", "0 0 0"))
    JOINT("slide", "prismatic", "base", "palm", "<axis xyz='1 0 0'/>" RATES("-2", "2"))
        FINGER("left", "0.02", "0 1 0", "") FINGER("right", "-0.02", "0 -1 0", "<mimic joint='left'/>");

static const char *const fingers[] = {"left"};
static const double at_box[] = {0}, at_wall[] = {0.5}, opened[] = {0.1}, closed[] = {0};

/* A box 0.08 m wide lies between the fingers. At 0.5 it would be 0.5 mm deep in the wall. */
static rig open_hand(void) {
    rig r = open_rig(hand_urdf, NULL);
    static const char *const planned[] = {"slide"};
    r.arm_options.joint_names = planned;
    r.arm_options.joint_count = 1;
    OK(cw_world_add_box(r.world, "box", (double[]){0.2, 0.08, 0.04}, AT(0.15, 0, 0), &last_error));
    OK(cw_world_add_box(r.world, "wall", (double[]){0.1, 1, 1}, AT(0.7995, 0, 0), &last_error));
    OK(cw_world_set_joint(r.world, "left", 0.1, &last_error));
    scene_of(&r);
    return r;
}

static cw_grip grip_of(const rig *r, const double *state, const double *values) {
    return (cw_grip){r->arm, state, fingers, values, 1};
}

TEST(a_box_is_grasped_pushed_against_a_wall_and_released) {
    rig r = open_hand();
    cw_stage stages[3];
    cw_grip grip = grip_of(&r, at_box, closed);
    OK(cw_grasp_object(r.workspace, r.world, &grip, "box", "palm", &stages[0], &last_error));
    NEAR(stages[0].waypoints[1], 0.04 - 0.01, 5e-5);
    assert_int_equal(stages[0].touch_link_count, 2);
    stages[1] = (cw_stage){"push", NULL, (double[]){0, 0.5}, 2, cw_default_check_options()};
    OK(cw_scene_create(r.arm, r.world, &stages[1].scene, &last_error));
    grip = grip_of(&r, at_wall, opened);
    OK(cw_release_object(r.workspace, r.world, &grip, "box", &stages[2], &last_error));

    cw_sequence *sequence;
    int failed;
    OK(cw_sequence_create(stages, 3, &sequence, &last_error));
    assert_int_equal(cw_sequence_check(r.workspace, sequence, &failed, &r.contact, &last_error), CW_NOT_FREE);
    assert_int_equal(failed, 1);
    assert_string_equal(r.contact.other, "wall");
    cw_sequence_destroy(sequence);

    stages[1].check.allow_contact_m = 0.001;
    OK(cw_sequence_create(stages, 3, &sequence, &last_error));
    OK(cw_sequence_check(r.workspace, sequence, NULL, NULL, &last_error));
    cw_timing_options timing = cw_default_timing_options();
    timing.acceleration_limits = (double[]){1, 2};
    cw_trajectory whole;
    int rows[4];
    OK(cw_sequence_time(r.workspace, sequence, &timing, &whole, rows, &last_error));
    /* A move of d at an acceleration a takes 2 sqrt(d / a). Smoothing adds a few samples. */
    const double expected_s[] = {2 * sqrt(0.07 / 1), 2 * sqrt(0.5 / 2), 2 * sqrt(0.07 / 1)};
    for (int i = 0; i < 3; i++)
        NEAR(whole.time_s[rows[i + 1]] - whole.time_s[rows[i]], expected_s[i] + 0.02, 0.02);
    NEAR(whole.position[2 * (size_t)rows[3]], 0.1, 1e-12);
    NEAR(whole.position[2 * (size_t)rows[3] + 1], 0.5, 1e-12);
    timing.start_velocity = (double[]){0, 0.1};
    assert_int_equal(cw_sequence_time(r.workspace, sequence, &timing, &whole, NULL, &last_error), CW_BAD_INPUT);
    SAYS(last_error.message, "'slide' cannot start in motion");
    cw_sequence_destroy(sequence);
    for (int i = 0; i < 3; i++)
        cw_scene_destroy(stages[i].scene);
    close_rig(&r);
}

TEST(a_finger_cannot_step_over_a_thin_obstacle_and_the_world_stays_as_it_was) {
    rig r = open_hand();
    OK(cw_world_add_box(r.world, "foil", (double[]){0.01, 1e-5, 0.1}, AT(0.1, -0.07, 0), &last_error));
    const cw_grip grip = grip_of(&r, at_box, closed);
    cw_stage stage;
    assert_int_equal(cw_grasp_object(r.workspace, r.world, &grip, "box", "palm", &stage, &last_error), CW_NOT_FREE);
    SAYS(last_error.message, "'right' and 'foil'");
    assert_null(stage.scene);
    /* The fingers are still open and the box is still an obstacle, which the palm meets after 0.04 m. */
    scene_of(&r);
    assert_true(moves_freely(&r, 0, 0.039));
    assert_false(moves_freely(&r, 0, 0.041));
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_box_is_grasped_pushed_against_a_wall_and_released),
        cmocka_unit_test(a_finger_cannot_step_over_a_thin_obstacle_and_the_world_stays_as_it_was)};
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
