/* Tests what guides the tree planners: clearance gradients, sliding, RPP's wavefront and EST's projection. */
#include "support.h"

#include "collide/clearance_gradients.h"
#include "plan/setup.h"
#include "plan/tree/projection.h"
#include "plan/tree/sliding.h"
#include "plan/tree/wavefront.h"

#define BALL(radius, xyz) SHAPE("sphere radius='" radius "'", xyz)
#define PUCK                                                                                                           \
    LINK("base", "")                                                                                                   \
    LINK("rail", "")                                                                                                   \
    LINK("puck", BALL("0.05", "0 0 0"))                                                                                \
    JOINT("x", "prismatic", "base", "rail", AXIS("1 0 0", "-4", "4"))                                                  \
    JOINT("y", "prismatic", "rail", "puck", AXIS("0 1 0", "-4", "4"))

/* A free-flying ball with an arm whose hand can come near it. Spheres are their own covers, so the gaps are exact. */
#define FLYER                                                                                                          \
    LINK("room", "")                                                                                                   \
    LINK("body", BALL("0.2", "0.1 0.2 0"))                                                                             \
    LINK("arm", "")                                                                                                    \
    LINK("hand", BALL("0.1", "0.3 0.1 0.6"))                                                                           \
    JOINT("flight", "floating", "room", "body", "<origin xyz='0.1 0 0.2' rpy='0.3 0.5 0.7'/>")                         \
    JOINT("turn", "revolute", "body", "arm", "<origin xyz='0.6 0 0'/>" AXIS("0 1 0", "-1", "1"))                       \
    JOINT("slide", "prismatic", "arm", "hand", AXIS("1 0 0", "0", "0.3"))

enum { FLYER_COLUMNS = 9 };
enum { BOX_OBSTACLE, SPHERE_OBSTACLE, CYLINDER_OBSTACLE, MESH_OBSTACLE, CLOUD_OBSTACLE, MAP_OBSTACLE, OBSTACLE_KINDS };

static void add_obstacle(rig *r, int kind, uint64_t *seed) {
    const cw_placement tilted = {.position_m = {2.6, 0.3, -0.2}, .quaternion_xyzw = {0.1, 0.5, 0.7, 0.5}};
    double corners[30][3];
    float points[30][3];
    int triangles[30];
    for (int i = 0; i < 30; i++) {
        triangles[i] = i;
        for (int k = 0; k < 3; k++) {
            corners[i][k] = draw(seed, -0.5, 0.5);
            points[i][k] = (float)(corners[i][k] + tilted.position_m[k]);
        }
    }
    const unsigned char cells[] = {0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1};
    if (kind == BOX_OBSTACLE)
        OK(cw_world_add_box(r->world, "o", (double[]){0.4, 0.8, 1}, tilted, &last_error));
    if (kind == SPHERE_OBSTACLE)
        OK(cw_world_add_sphere(r->world, "o", 0.4, tilted, &last_error));
    if (kind == CYLINDER_OBSTACLE)
        OK(cw_world_add_cylinder(r->world, "o", 0.4, 1, tilted, &last_error));
    if (kind == MESH_OBSTACLE)
        OK(cw_world_add_mesh(r->world, "o", corners[0], 30, triangles, 10, tilted, &last_error));
    if (kind == CLOUD_OBSTACLE)
        OK(cw_world_add_cloud(r->world, "o", &(cw_cloud){points[0], NULL, 30}, NULL, &last_error));
    if (kind == MAP_OBSTACLE)
        OK(cw_world_add_grid(r->world, "o", &(cw_grid){cells, {4, 3, 1}, 0.7, true}, NULL, &last_error));
}

static double true_gap(const rig *r, const double *q, bool is_self) {
    cw_clearance clearance;
    OK(cw_measure_clearances(r->scene, q, 1, 1, &clearance, &last_error));
    return is_self ? clearance.self.distance_m : clearance.world.distance_m;
}

/* The expected values come from the exact test's distances, and their central differences. */
static void assert_narrowest_gap(const rig *r, const double *q, const cw_clearance_gradients *found, bool is_self) {
    const cw_clearance_gradient *narrowest = NULL;
    for (int g = 0; g < found->count; g++)
        if (found->at[g].is_self == is_self && (!narrowest || found->at[g].gap_m < narrowest->gap_m))
            narrowest = &found->at[g];
    REQUIRE(narrowest, "no gap was found");
    NEAR(narrowest->gap_m, true_gap(r, q, is_self), 1e-3);
    for (int i = 0; i < FLYER_COLUMNS; i++) {
        double moved[FLYER_COLUMNS];
        memcpy(moved, q, sizeof moved);
        moved[i] = q[i] + 1e-3;
        const double after = true_gap(r, moved, is_self);
        moved[i] = q[i] - 1e-3;
        NEAR(narrowest->of_joint[i], (after - true_gap(r, moved, is_self)) / 2e-3, 0.02);
    }
}

TEST(gradients_match_the_true_clearance_for_each_kind_of_joint_and_obstacle) {
    rig r = open_rig(FLYER, NULL);
    r.arm_options.bounds_m = (double[]){-0.3, -0.3, -0.3, 0.3, 0.3, 0.3};
    uint64_t seed = 1;
    cw_random random = {1};
    for (int kind = 0; kind < OBSTACLE_KINDS; kind++) {
        clear_world(&r);
        add_obstacle(&r, kind, &seed);
        assert_int_equal(cw_scene_joint_count(scene_of(&r)), FLYER_COLUMNS);
        for (int trial = 0; trial < 10; trial++) {
            double q[FLYER_COLUMNS];
            cw_sample_uniform(&r.scene->space, &random, q);
            cw_clearance_gradients found;
            cw_find_clearance_gradients(r.scene, q, (double[]){10, 10}, &found);
            assert_narrowest_gap(&r, q, &found, false);
            assert_narrowest_gap(&r, q, &found, true);
            const double too_near_m[] = {true_gap(&r, q, false) - 0.01, true_gap(&r, q, true) - 0.01};
            cw_find_clearance_gradients(r.scene, q, too_near_m, &found);
            assert_int_equal(found.count, 0);
        }
    }
    close_rig(&r);
}

TEST(the_narrowest_gaps_are_kept_among_too_many) {
    rig r = open_rig(PUCK, NULL);
    for (int i = 0; i < 2 * CW_MAX_GRADIENTS; i++)
        OK(cw_world_add_sphere(r.world, "beads", 0.05, AT((i % 2 ? 1 : -1) * (1.1 + 0.01 * i), 0, 0), &last_error));
    cw_clearance_gradients found;
    cw_find_clearance_gradients(scene_of(&r), (double[]){0, 0}, (double[]){10, 10}, &found);
    assert_int_equal(found.count, CW_MAX_GRADIENTS);
    for (int g = 0; g < found.count; g++)
        assert_true(found.at[g].gap_m < 1 + 0.01 * (CW_MAX_GRADIENTS - 0.5));
    close_rig(&r);
}

/* The wall's face is x = 0.1, and the target lies far behind it. The nearest that the puck can come is beside the wall,
 * at the target's y. */
TEST(a_slide_follows_a_wall_and_keeps_the_margin) {
    rig r = open_rig(PUCK, NULL);
    OK(cw_world_add_box(r.world, "wall", (double[]){1, 10, 1}, AT(0.6, 0, 0), &last_error));
    r.options.range = 1;
    r.options.check.margin_m = 0.02;
    cw_search search;
    OK(cw_begin_search(r.workspace, scene_of(&r), &r.options, &search, &last_error));
    cw_growing_tree growing;
    OK(cw_init_tree(&search, CW_FROM_START, (double[]){0.02, -2}, &growing));
    cw_growth result;
    OK(cw_slide(&growing, 0, (double[]){1.5, 2}, &result));
    assert_int_equal(result, CW_ADVANCED);
    for (int node = 1; node <= cw_newest_node(&growing); node++)
        NEAR(cw_tree_state(growing.tree, node)[0], 0.025, 0.005);
    NEAR(cw_tree_state(growing.tree, cw_newest_node(&growing))[1], 2, 0.8);
    OK(cw_slide(&growing, 0, (double[]){1.5, -2}, &result));
    assert_int_equal(result, CW_TRAPPED);
    close_rig(&r);
}

/* Returns the wavefront's distance from (-2, -2) to (2, -2). */
static double distance_across(rig *r) {
    cw_search search;
    OK(cw_begin_search(r->workspace, scene_of(r), &r->options, &search, &last_error));
    const cw_control_points points = cw_choose_control_points(r->scene);
    assert_int_equal(points.count, 1);
    cw_bounds bounds;
    cw_bound_control_points(r->scene, &points, (double[]){0, 0}, &bounds);
    cw_arena arena = {0};
    cw_wavefront wavefront;
    OK(cw_spread_wavefront(&search, &arena, points.at, &bounds, cw_vec(2, -2, 0), &wavefront));
    NEAR(cw_wavefront_distance(&wavefront, cw_vec(2, -2, 0)), 0, 1e-9);
    const double distance_m = cw_wavefront_distance(&wavefront, cw_vec(-2, -2, 0));
    cw_arena_free(&arena);
    return distance_m;
}

/* The sheet has no thickness, and ends at y = 1. Along the axes, the path around it is 3 + 4 + 3 long, and a little
 * more for its clearance. The puck cannot leave its plane, so the wave must not pass over the sheet either. */
TEST(a_wavefront_goes_around_a_sheet_unless_the_link_may_touch_it) {
    rig r = open_rig(PUCK, NULL);
    NEAR(distance_across(&r), 4, 0.1);
    const double corners[] = {0, -5, -0.2, 0, 1, -0.2, 0, 1, 0.2, 0, -5, 0.2};
    OK(cw_world_add_mesh(r.world, "sheet", corners, 4, (int[]){0, 1, 2, 0, 2, 3}, 2, AT(0, 0, 0), &last_error));
    NEAR(distance_across(&r), 10.25, 0.25);
    OK(cw_world_allow(r.world, "puck", "sheet", &last_error));
    NEAR(distance_across(&r), 4, 0.1);
    close_rig(&r);
}

TEST(two_arms_get_a_control_point_in_each_hand_first) {
    rig r = open_example("site", false);
    const cw_control_points points = cw_choose_control_points(r.scene);
    assert_int_equal(points.count, 4);
    assert_true(points.at[0].is_tip && points.at[1].is_tip && !points.at[2].is_tip && !points.at[3].is_tip);
    assert_int_not_equal(points.at[0].body, points.at[1].body);
    close_rig(&r);
}

TEST(a_projection_ignores_a_joint_that_does_not_move_the_tip) {
    rig r = open_example("walls", false);
    const double start[] = {13, 0, 0, 0, 0, 0, 1};
    const cw_projection projection = cw_make_projection(r.scene, start, 2);
    NEAR(projection.lattice.spacing_m, 2, 0.1);
    const int cell = cw_cell_of(&projection, (double[]){5, 1, 1, 0, 0, 0, 1});
    assert_int_equal(cw_cell_of(&projection, (double[]){5, 1, 1, 0.6, 0, 0, 0.8}), cell);
    assert_int_not_equal(cw_cell_of(&projection, (double[]){7.5, 1, 1, 0, 0, 0, 1}), cell);
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gradients_match_the_true_clearance_for_each_kind_of_joint_and_obstacle),
        cmocka_unit_test(the_narrowest_gaps_are_kept_among_too_many),
        cmocka_unit_test(a_slide_follows_a_wall_and_keeps_the_margin),
        cmocka_unit_test(a_wavefront_goes_around_a_sheet_unless_the_link_may_touch_it),
        cmocka_unit_test(two_arms_get_a_control_point_in_each_hand_first),
        cmocka_unit_test(a_projection_ignores_a_joint_that_does_not_move_the_tip),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
