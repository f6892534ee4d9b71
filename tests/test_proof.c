/* Tests the collision proof on shapes whose answers can be worked out on paper. */
#include "support.h"

static void add_wall(rig *r, double thickness_m, double x) {
    OK(cw_world_add_box(r->world, "wall", (double[]){thickness_m, 4, 4}, AT(x, 0, 0), &last_error));
}

TEST(a_2_mm_sphere_does_not_jump_a_wall_of_a_twentieth_of_a_mm) {
    rig r = open_rig(SLIDER(SHAPE("sphere radius='0.001'", "0 0 0")), NULL);
    uint64_t seed = 1;
    int jumped_when_sampled = 0;
    for (int i = 0; i < 200; i++) {
        const double x = draw(&seed, -3, 3);
        const double sheet[] = {x, -1, -1, x, 2, -1, x, -1, 2};
        clear_world(&r);
        if (i % 2)
            add_wall(&r, 5e-5, x);
        else
            OK(cw_world_add_mesh(r.world, "wall", sheet, 3, (int[]){0, 1, 2}, 1, AT(0, 0, 0), &last_error));
        r.options.check.mode = CW_CHECK_PROVED;
        assert_false(moves_freely(&r, -4, 4));
        NEAR(-4 + 8 * r.contact.fraction, x, 0.00103);
        assert_true(moves_freely(&r, -4, x - 0.001 - 2.5e-5 - 1e-4));
        r.options.check.mode = CW_CHECK_SAMPLED;
        jumped_when_sampled += moves_freely(&r, -4, 4);
    }
    assert_in_range(jumped_when_sampled, 170, 199); /* Samples 31 mm apart seldom hit a 2 mm contact. */
    close_rig(&r);
}

/* The sphere's arc bulges toward the wall between any two samples. So this fails if the proof leaves out the sag, which
 * is its bound on the distance between an arc and its chord. */
static void swing_past_wall(const char *urdf, double outermost_m, double margin_m) {
    rig r = open_rig(urdf, NULL);
    r.options.check.margin_m = margin_m;
    for (int i = 0; i < 40; i++) {
        const double excess_m = i % 2 ? 1e-5 : -1e-4;
        clear_world(&r);
        add_wall(&r, 0.1, outermost_m + margin_m + 0.05 - excess_m);
        assert_int_equal(moves_freely(&r, -1 - 0.05 * i, 1.3), excess_m < 0);
    }
    close_rig(&r);
}

TEST(an_arc_is_not_taken_for_its_chord) {
    swing_past_wall(CRANK(SHAPE("sphere radius='0.05'", "1 0 0")), 1.05, 0);
    swing_past_wall(CRANK(SHAPE("sphere radius='0.05'", "0.1 0 0")), 0.15, 1);
    swing_past_wall(CRANK(SHAPE("box size='0.2 0.6 0.1'", "0.3 0 0")), 0.5, 0); /* It has a corner at (0.4, 0.3). */
}

#define DOT(xyz) SHAPE("sphere radius='0.001'", xyz)

/* The link's centre is on its axis and stands still, so only its rotation tells how fast its ends move. */
TEST(the_ends_of_a_spinning_link_do_not_jump_a_thin_post) {
    rig r = open_rig(CRANK(DOT("1 0 0") DOT("-1 0 0")), NULL);
    uint64_t seed = 1;
    for (int i = 0; i < 100; i++) {
        const double angle = draw(&seed, -1.2, 1.2);
        const double radius_m = i % 2 ? 1 : 1.003; /* The outer post is 1.5 mm clear of the arc. */
        clear_world(&r);
        OK(cw_world_add_cylinder(r.world, "post", 0.0005, 1, AT(radius_m * cos(angle), radius_m * sin(angle), 0),
                                 &last_error));
        assert_int_equal(moves_freely(&r, -1.3, 1.3), i % 2 == 0);
    }
    close_rig(&r);
}

#define TWINS(type, axis)                                                                                              \
    LINK("base", "")                                                                                                   \
    LINK("left", DOT("1 0 0"))                                                                                         \
    LINK("right", DOT("1 0 0"))                                                                                        \
    JOINT("a", type, "base", "left", AXIS(axis, "-3", "3")) JOINT("b", type, "base", "right", AXIS(axis, "-3", "3"))

/* The two move equally fast on one track, in opposite directions. Their speeds must add up, and not cancel. */
TEST(links_that_meet_head_on_do_not_jump_each_other) {
    static const char *const robots[] = {TWINS("revolute", "0 0 1"), TWINS("prismatic", "0 1 0")};
    uint64_t seed = 1;
    for (int i = 0; i < COUNT(robots); i++) {
        rig r = open_rig(robots[i], "");
        for (int trial = 0; trial < 50; trial++) {
            const double from = draw(&seed, 0.5, 1.5);
            const double to = draw(&seed, 0.5, 1.5);
            assert_false(is_free(&r, (double[]){from, -from, -to, to}, 2));
            assert_true(is_free(&r, (double[]){from, -from, to, -to}, 2));
        }
        close_rig(&r);
    }
}

/* Up to 64 obstacles are tested a vector at a time, and more through a tree. */
TEST(each_obstacle_counts_however_many_there_are) {
    static const int counts[] = {1, 4, 5, 16, 17, 63, 64, 65};
    rig r = open_rig(SLIDER(SHAPE("sphere radius='0.01'", "0 0 0")), NULL);
    for (int c = 0; c < COUNT(counts); c++) {
        clear_world(&r);
        for (int i = 0; i < counts[c]; i++) {
            char name[16];
            snprintf(name, sizeof name, "wall%d", i);
            OK(cw_world_add_box(r.world, name, (double[]){0.01, 1, 1}, AT(-4 + 0.1 * i, 0, 0), &last_error));
        }
        for (int i = 0; i < counts[c]; i++) {
            assert_false(moves_freely(&r, -4.05 + 0.1 * i, -3.95 + 0.1 * i));
            assert_true(moves_freely(&r, -3.98 + 0.1 * i, -3.92 + 0.1 * i));
        }
    }
    close_rig(&r);
}

TEST(a_contact_names_both_parts_with_its_depth_and_direction) {
    rig r = open_rig(CRANK(SHAPE("sphere radius='0.1'", "1 0 0")), NULL);
    OK(cw_world_add_sphere(r.world, "moon", 0.2, AT(0, 1, 0), &last_error));
    NEAR(gap_at(&r, (double[]){M_PI / 6}), 1 - 0.1 - 0.2,
         1e-7); /* The centres and the joint are an equilateral triangle. */
    add_wall(&r, 0.2, 1.17);
    assert_false(is_free(&r, (double[]){0}, 1));
    assert_string_equal(r.contact.link, "tip");
    assert_string_equal(r.contact.other, "wall");
    NEAR(r.contact.depth_m, 0.03, 1e-5);
    NEAR(r.contact.direction[0], 1, 1e-4);
    SAYS(last_error.message, "'tip' and 'wall' collide, 30 mm deep");
    close_rig(&r);
}

#define FORK SHAPE("mesh filename='" SCENES "/shelf/fork.obj'", "0 0 0")

TEST(depths_are_right_where_shapes_meet_squarely) {
    static const char *const robots[] = {SLIDER(SHAPE("sphere radius='0.1'", "0 0 0")),
                                         SLIDER(SHAPE("box size='0.2 0.2 0.2'", "0 0 0")),
                                         SLIDER(SHAPE("cylinder radius='0.1' length='0.2'", "0 0 0"))};
    for (int i = 0; i < COUNT(robots); i++) {
        rig r = open_rig(robots[i], NULL);
        for (int k = 0; k < 18; k++) {
            const double depth_m = k < 9 ? 0.02 : 0.0005;
            cw_placement where = {0};
            where.position_m[k % 3] = 0.2 - depth_m;
            clear_world(&r);
            if (k / 3 % 3 == 0)
                OK(cw_world_add_sphere(r.world, "o", 0.1, where, &last_error));
            if (k / 3 % 3 == 1)
                OK(cw_world_add_box(r.world, "o", (double[]){0.2, 0.2, 0.2}, where, &last_error));
            if (k / 3 % 3 == 2)
                OK(cw_world_add_cylinder(r.world, "o", 0.1, 0.2, where, &last_error));
            NEAR(gap_at(&r, (double[]){0}), -depth_m, 0.01 * depth_m);
        }
        close_rig(&r);
    }
}

TEST(a_post_passes_between_the_fingers_of_a_concave_mesh) {
    rig r = open_rig(SLIDER(FORK), NULL);
    for (int i = 0; i < 2; i++) { /* The fingers are 45 mm either side, and the palm ends at z = 40 mm. */
        clear_world(&r);
        OK(cw_world_add_sphere(r.world, "ball", i ? 0.0452 : 0.0449, AT(0, 0, 0.1), &last_error));
        assert_int_equal(moves_freely(&r, -1, 1), !i);
    }
    NEAR(gap_at(&r, (double[]){0}), -0.0002, 1e-5);
    close_rig(&r);
}

TEST(a_primitive_is_solid_and_a_mesh_is_hollow) {
    rig r = open_rig(SLIDER(SHAPE("box size='0.5 0.5 0.5'", "0 0 0")), NULL);
    OK(cw_world_add_sphere(r.world, "pea", 0.001, AT(0.01, 0.02, 0.03), &last_error));
    assert_false(moves_freely(&r, 0, 0.001));
    close_rig(&r);

    r = open_rig(SLIDER(FORK), NULL);
    OK(cw_world_add_sphere(r.world, "pea", 0.001, AT(0, 0, 0.02), &last_error));
    assert_true(moves_freely(&r, -0.01, 0.01));
    SAYS(cw_workspace_usage(r.workspace).warnings, "'pea' is wholly inside the mesh of 'tip'");
    assert_false(moves_freely(&r, 0, 0.02));
    cw_result result;
    OK(cw_plan(r.workspace, r.scene, (double[]){-0.01}, (double[]){0.01}, &r.options, &result, &last_error));
    SAYS(cw_workspace_usage(r.workspace).warnings, "at the goal");
    close_rig(&r);
}

TEST(a_robot_inside_a_mesh_obstacle_is_warned_of) {
    rig r = open_rig(SLIDER(SHAPE("sphere radius='0.001'", "0 0 0.02")), NULL);
    load_world(&r, "world: {collision_objects: [{id: fork, meshes: [{resource: '" SCENES "/shelf/fork.obj'}]}]}");
    assert_true(moves_freely(&r, 0, 0.01));
    SAYS(cw_workspace_usage(r.workspace).warnings, "'tip' is wholly inside the mesh of 'fork'");
    assert_true(moves_freely(&r, 0.1, 0.2));
    assert_string_equal(cw_workspace_usage(r.workspace).warnings, "");
    close_rig(&r);
}

/* Two spheres rotate at a radius of 0.3 m about axes 1 m apart. Their least gap is 0.4 m less the two radii. */
// clang-format off
#define TWO_CRANKS \
    LINK("base", "") \
    LINK("a", SHAPE("sphere radius='0.1'", "0.3 0 0")) \
    LINK("b", SHAPE("sphere radius='0.1'", "-0.3 0 0")) \
    JOINT("a", "continuous", "base", "a", "<axis xyz='0 0 1'/>") \
    JOINT("b", "continuous", "base", "b", "<origin xyz='1 0 0'/><axis xyz='0 0 1'/>")
// clang-format on

TEST(a_self_margin_holds_whatever_the_arm_was_made_for) {
    rig r = open_rig(TWO_CRANKS, NULL);
    for (int i = 0; i < 8; i++) {
        r.options.check.self_margin_m = i % 2 ? 0.2 + 1e-6 : 0.2 - 1e-4;
        r.arm_options.self_margin_m = i / 2 % 2 ? r.options.check.self_margin_m : 0;
        const double turns = i < 4 ? 0 : 6 * M_PI;
        assert_int_equal(is_free(&r, (double[]){turns - 1, -2, turns + 1, 2}, 2), i % 2 == 0);
        assert_true(is_free(&r, (double[]){turns + 1, -2, turns + 5, 2}, 2));
    }
    close_rig(&r);
}

TEST(a_motion_of_many_revolutions_is_checked_to_its_end) {
    /* The robot is a screw, whose sphere advances 10 mm per radian. */
    rig r = open_rig(LINK("base", "") LINK("nut", "") LINK("tip", SHAPE("sphere radius='0.01'", "0 0.1 0"))
                         JOINT("turn", "continuous", "base", "nut", "")
                             JOINT("feed", "prismatic", "nut", "tip",
                                   AXIS("1 0 0", "0", "1") "<mimic joint='turn' multiplier='0.01'/>"),
                     NULL);
    add_wall(&r, 0.02, 0.92);
    assert_true(moves_freely(&r, 0, 89.9));
    assert_false(moves_freely(&r, 0, 90.1));
    assert_true(r.contact.fraction > 0.998);
    close_rig(&r);
}

TEST(a_path_beyond_a_limit_is_not_free_and_nan_is_refused) {
    rig r = open_rig(CRANK(SHAPE("sphere radius='0.1'", "1 0 0")), NULL);
    assert_false(is_free(&r, (double[]){0, 1, 3.1}, 3));
    assert_int_equal(r.contact.segment, 1);
    SAYS(last_error.message, "joint 'j' is at 3.1, outside its limits of -3 to 3");
    assert_int_equal(cw_check_path(r.workspace, r.scene, (double[]){0, NAN}, 2, NULL, NULL, NULL), CW_BAD_INPUT);
    r.options.check.margin_m = NAN;
    assert_int_equal(cw_check_path(r.workspace, r.scene, (double[]){0}, 1, &r.options.check, NULL, NULL), CW_BAD_INPUT);
    assert_int_equal(cw_world_add_sphere(r.world, "x", NAN, AT(0, 0, 0), NULL), CW_BAD_INPUT);
    assert_int_equal(cw_world_add_sphere(r.world, "x", 1, AT(INFINITY, 0, 0), NULL), CW_BAD_INPUT);
    close_rig(&r);
}

TEST(triangles_with_no_area_still_collide) {
    rig r = open_rig(SLIDER(SHAPE("box size='0.1 0.1 0.1'", "0 0 0")), NULL);
    const double points[] = {1, 0, 0, 1, 0, -2, 1, 0, 2, 1, 0, 0.0502};
    const int triangles[][3] = {{0, 0, 0}, {0, 1, 2}, {1, 1, 2}, {3, 2, 2}};
    for (int i = 0; i < COUNT(triangles); i++) {
        clear_world(&r);
        OK(cw_world_add_mesh(r.world, "wire", points, 4, triangles[i], 1, AT(0, 0, 0), &last_error));
        assert_int_equal(moves_freely(&r, 0, 2), i == 3);
    }
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_2_mm_sphere_does_not_jump_a_wall_of_a_twentieth_of_a_mm),
        cmocka_unit_test(an_arc_is_not_taken_for_its_chord),
        cmocka_unit_test(the_ends_of_a_spinning_link_do_not_jump_a_thin_post),
        cmocka_unit_test(links_that_meet_head_on_do_not_jump_each_other),
        cmocka_unit_test(each_obstacle_counts_however_many_there_are),
        cmocka_unit_test(a_contact_names_both_parts_with_its_depth_and_direction),
        cmocka_unit_test(depths_are_right_where_shapes_meet_squarely),
        cmocka_unit_test(a_post_passes_between_the_fingers_of_a_concave_mesh),
        cmocka_unit_test(a_primitive_is_solid_and_a_mesh_is_hollow),
        cmocka_unit_test(a_robot_inside_a_mesh_obstacle_is_warned_of),
        cmocka_unit_test(a_self_margin_holds_whatever_the_arm_was_made_for),
        cmocka_unit_test(a_motion_of_many_revolutions_is_checked_to_its_end),
        cmocka_unit_test(a_path_beyond_a_limit_is_not_free_and_nan_is_refused),
        cmocka_unit_test(triangles_with_no_area_still_collide),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
