/* Tests attached objects, resized links and a changing world, on geometry worked out on paper. */
#include "support.h"

#define SPHERE(radius, xyz) SHAPE("sphere radius='" radius "'", xyz)
#define TWO_SLIDERS                                                                                                    \
    SLIDER(SPHERE("0.1", "0 0 0"))                                                                                     \
    LINK("other", SPHERE("0.1", "0 1 0")) JOINT("k", "prismatic", "base", "other", AXIS("1 0 0", "-5", "5"))

static const double tetrahedron[] = {0.3, 0, 0, -0.1, 0.2, 0, -0.1, -0.1, 0.1, -0.1, -0.1, -0.1};
static const int faces[] = {0, 1, 2, 0, 2, 3, 0, 3, 1, 1, 3, 2};

static void attach_sphere(rig *r, const char *name, const char *link, cw_placement place) {
    OK(cw_world_add_sphere(r->world, name, 0.2, place, &last_error));
    OK(cw_world_attach(r->world, name, &(cw_grasp){link}, &last_error));
}

static void add_wall(rig *r) { OK(cw_world_add_box(r->world, "wall", (double[]){2, 9, 9}, AT(3, 0, 0), &last_error)); }

TEST(an_attached_object_meets_every_kind_of_obstacle_on_every_back_end) {
    rig r = open_rig(SLIDER(SPHERE("0.1", "0 0 0")), NULL);
    for (int kind = 0; kind < 4; kind++) {
        clear_world(&r);
        attach_sphere(&r, "ball", "tip", AT(0, 1, 0));
        const cw_sensed_options sensed = {.placement = AT(2, 0.5, -0.5)};
        if (kind == 0)
            OK(cw_world_add_cylinder(r.world, "it", 0.5, 1, AT(2.5, 1, 0), &last_error));
        if (kind == 1)
            OK(cw_world_add_mesh(r.world, "it", tetrahedron, 4, faces, 4, AT(2.1, 1, 0), &last_error));
        if (kind == 2)
            OK(cw_world_add_cloud(r.world, "it", &(cw_cloud){(float[]){0, 0.5F, 0.5F}, NULL, 1}, &sensed, &last_error));
        if (kind == 3)
            OK(cw_world_add_grid(r.world, "it", &(cw_grid){(unsigned char[]){1}, {1, 1, 1}, 1}, &sensed, &last_error));
        for (int device = 0; device < 2; device++) {
            use_variant(&r, device ? "opencl-float" : NULL, 1);
            assert_true(moves_freely(&r, 0, 1.799));
            assert_false(moves_freely(&r, 0, 1.801));
            assert_false(moves_freely(&r, 0, 5));
            assert_string_equal(r.contact.link, "ball");
        }
    }
    close_rig(&r);
}

TEST(attached_objects_meet_the_robot_and_each_other_but_not_their_touch_links) {
    rig r = open_rig(TWO_SLIDERS, NULL);
    const double passing[] = {-2, 0, 2, 0};
    assert_true(is_free(&r, passing, 2));
    attach_sphere(&r, "ball", "tip", AT(0, 0.71, 0));
    assert_false(is_free(&r, passing, 2));
    OK(cw_world_attach(r.world, "ball", &(cw_grasp){"tip", (const char *[]){"other"}, 1}, &last_error));
    assert_true(is_free(&r, passing, 2));
    attach_sphere(&r, "twin", "tip", AT(0, 0.1, 0)); /* It overlaps its own link. */
    attach_sphere(&r, "second", "other", AT(0, 0.71, 0.401));
    assert_true(is_free(&r, passing, 2));
    OK(cw_world_move(r.world, "second", AT(0, 0.71, 0.399), &last_error));
    assert_false(is_free(&r, passing, 2));
    close_rig(&r);
}

TEST(an_object_is_picked_up_and_put_down_where_it_is) {
    rig r = open_rig(SLIDER(SPHERE("0.1", "0 0 0")), NULL);
    add_wall(&r);
    OK(cw_world_add_mesh(r.world, "part", tetrahedron, 4, faces, 4, AT(1, 0, 0), &last_error));
    NEAR(gap_at(&r, (double[]){0}), 0.8, 1e-5);
    OK(cw_world_attach(r.world, "part", &(cw_grasp){"tip", .arm = r.arm, .state = (double[]){0.5}}, &last_error));
    NEAR(gap_at(&r, (double[]){0}), 1.2, 1e-5);
    OK(cw_world_allow(r.world, "part", "wall", &last_error));
    NEAR(gap_at(&r, (double[]){0}), 1.9, 1e-5);
    OK(cw_world_forbid(r.world, "wall", "part", &last_error));
    NEAR(gap_at(&r, (double[]){0}), 1.2, 1e-5);
    OK(cw_world_detach(r.world, "part", r.arm, (double[]){-2}, &last_error));
    NEAR(gap_at(&r, (double[]){-1}), 0.1, 1e-5);
    OK(cw_world_remove(r.world, "part", &last_error));
    NEAR(gap_at(&r, (double[]){-1}), 2.9, 1e-5);
    assert_int_equal(cw_world_move(r.world, "part", AT(0, 0, 0), &last_error), CW_BAD_INPUT);
    SAYS(last_error.message, "no object 'part'");
    close_rig(&r);
}

TEST(a_scene_keeps_its_world_as_it_was) {
    rig r = open_rig(SLIDER(SPHERE("0.1", "0 0 0")), NULL);
    OK(cw_world_add_mesh(r.world, "part", tetrahedron, 4, faces, 4, AT(1, 0, 0), &last_error));
    attach_sphere(&r, "ball", "tip", AT(0, 0, 0));
    scene_of(&r);
    clear_world(&r);
    assert_int_equal(cw_check_path(r.workspace, r.scene, (double[]){0, 0.75}, 2, NULL, &r.contact, &last_error),
                     CW_NOT_FREE);
    assert_string_equal(r.contact.other, "part");
    close_rig(&r);
}

TEST(scale_comes_before_padding_and_counts_only_against_the_world) {
    rig r = open_rig(TWO_SLIDERS, NULL);
    add_wall(&r);
    OK(cw_world_resize_link(r.world, "tip", 3, 0.7, &last_error));
    assert_true(is_free(&r, (double[]){-1, 0, 0.999, 0}, 2));
    assert_false(is_free(&r, (double[]){1.001, 0}, 1));
    load_world(
        &r, "link_padding: [{link_name: tip, padding: 0.05}]\n"
            "robot_state: {attached_collision_objects: [{link_name: tip, object: {id: ball, header: {frame_id: tip},\n"
            "  primitives: [{type: sphere, dimensions: [0.2]}], primitive_poses: [{position: [0.5, 0, 0]}]}}]}");
    add_wall(&r);
    assert_true(is_free(&r, (double[]){0, 0, 1.249, 0}, 2));
    assert_false(is_free(&r, (double[]){0, 0, 1.251, 0}, 2));
    close_rig(&r);
}

TEST(a_mesh_link_is_scaled_about_its_mean_vertex) {
    write_file("t.obj",
               "v 1.3 0 0\nv 0.9 0.2 0\nv 0.9 -0.1 0.1\nv 0.9 -0.1 -0.1\nf 1 2 3\nf 1 3 4\nf 1 4 2\nf 2 4 3\n");
    rig r = open_rig(SLIDER(SHAPE("mesh filename='t.obj'", "0 0 0")), NULL);
    add_wall(&r);
    OK(cw_world_resize_link(r.world, "tip", 2, 0.1, &last_error));
    assert_true(moves_freely(&r, -1, 0.299));
    assert_false(moves_freely(&r, -1, 0.301));
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_attached_object_meets_every_kind_of_obstacle_on_every_back_end),
        cmocka_unit_test(attached_objects_meet_the_robot_and_each_other_but_not_their_touch_links),
        cmocka_unit_test(an_object_is_picked_up_and_put_down_where_it_is),
        cmocka_unit_test(a_scene_keeps_its_world_as_it_was),
        cmocka_unit_test(scale_comes_before_padding_and_counts_only_against_the_world),
        cmocka_unit_test(a_mesh_link_is_scaled_about_its_mean_vertex),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
