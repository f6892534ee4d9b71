/* Tests the survival of paths under position errors, against closed forms and against whole worlds that are built and
 * checked one by one. */
#include "support.h"

#define PUCK SCENES "/yard/robot.urdf"
#define PUCK_RADIUS 0.15
#define SIGMA 0.1

static double phi(double z) { return 0.5 * (1 + erf(z / sqrt(2))); }

static double survival_of(rig *r, const double *waypoints, int count) {
    double survival;
    OK(cw_path_survival(r->workspace, scene_of(r), waypoints, count, &r->options.check, &r->options.errors,
                        r->options.seed, &survival, &last_error));
    return survival;
}

/* Adds a long, tall wall that leaves the puck room up to this y, or down to it if y is negative. */
static void add_wall(rig *r, const char *name, double y) {
    OK(cw_world_add_box(r->world, name, (double[]){30, 2, 4}, AT(0, y + copysign(PUCK_RADIUS + 1, y), 0), &last_error));
}

static rig open_puck(void) {
    rig r = open_rig_files(PUCK, NULL);
    r.options.errors.position_m = SIGMA;
    return r;
}

TEST(survival_is_conditional_on_free_ends) {
    rig r = open_puck();
    add_wall(&r, "north", 1);
    const double end_gaps[] = {1, 0.1, 0, -0.1};
    for (int i = 0; i < COUNT(end_gaps); i++) {
        const double gap = fmin(end_gaps[i] - 0.06, 0.05);
        const double path[] = {-2, 0, 0, 1 - gap, 2, 1 - end_gaps[i]};
        NEAR(survival_of(&r, path, 3), phi(gap / SIGMA) / phi(end_gaps[i] / SIGMA), 0.03);
    }
    NEAR(survival_of(&r, (double[]){0, 1}, 1), 1, 0);
    NEAR(survival_of(&r, (double[]){-2, 0, 0, 2}, 2), 0, 0);
    r.options.check.margin_m = 0.1;
    NEAR(survival_of(&r, (double[]){-2, 0, 0, 0.85, 2, 0}, 3), phi(0.5), 0.03);
    close_rig(&r);
}

TEST(obstacles_move_independently_and_their_shapes_together) {
    const double path[] = {-2, 0, -1, 0.95, 1, -0.97, 2, 0};
    rig r = open_puck();
    add_wall(&r, "north", 1);
    add_wall(&r, "south", -1);
    NEAR(survival_of(&r, path, 4), phi(0.5) * phi(0.3), 0.03);
    r.options.errors.exact_names = (const char *[]){"south"};
    r.options.errors.exact_count = 1;
    NEAR(survival_of(&r, path, 4), phi(0.5), 0.03);
    NEAR(survival_of(&r, (double[]){-2, 0, 0, -1.01, 2, 0}, 3), 0, 0);
    r.options.errors.exact_count = 0;
    clear_world(&r);
    add_wall(&r, "corridor", 1);
    add_wall(&r, "corridor", -1);
    NEAR(survival_of(&r, path, 4), phi(0.5) + phi(0.3) - 1, 0.03);
    close_rig(&r);
}

enum { WORLDS = 1500 };

static double gaussian(uint64_t *seed) {
    const double u = 1 - draw(seed, 0, 1);
    return sqrt(-2 * log(u)) * cos(draw(seed, 0, 2 * M_PI));
}

enum { DOORS = 5000 };

/* The data is the truth plus an error here, and the path is chosen from the data: it takes the middle of a door that
 * seems narrow but open. The true widths vary over many errors, so a width says nothing until it is sensed. Survival
 * must then be right on average, although it is too high for each door that is truly shut. */
TEST(paths_chosen_from_noisy_data_survive_as_reported) {
    rig r = open_puck();
    uint64_t seed = 3;
    double reported = 0;
    int survived = 0;
    int paths = 0;
    for (int door = 0; door < DOORS; door++) {
        const double true_room = SIGMA * draw(&seed, -3, 4); /* For the puck's centre, on each side of y = 0. */
        const double north = true_room + SIGMA * gaussian(&seed);
        const double south = -true_room + SIGMA * gaussian(&seed);
        if (north - south < 0.01 * SIGMA || north - south > 2.5 * SIGMA)
            continue;
        clear_world(&r);
        const double size[] = {1, 4, 4};
        OK(cw_world_add_box(r.world, "north", size, AT(0, north + PUCK_RADIUS + 2, 0), &last_error));
        OK(cw_world_add_box(r.world, "south", size, AT(0, south - PUCK_RADIUS - 2, 0), &last_error));
        const double middle = (north + south) / 2;
        r.options.seed = (uint64_t)door;
        reported += survival_of(&r, (double[]){-2, middle, 2, middle}, 2);
        survived += fabs(middle) < true_room;
        paths++;
    }
    REQUIRE(paths > DOORS / 10, "%d paths say little", paths);
    NEAR(reported / paths, (double)survived / paths, 0.05);
    close_rig(&r);
}

/* Returns where an obstacle is, after an error of sigma on each axis. */
static cw_placement misplace(uint64_t *seed, double sigma, double x, double y, double z) {
    cw_placement at = AT(x, y, z);
    for (int k = 0; k < 3; k++)
        at.position_m[k] += sigma * gaussian(seed);
    return at;
}

typedef void world_maker(rig *r, uint64_t *seed, double sigma);

/* The reference: builds whole worlds, and checks the path in those that leave its ends free. */
static double count_survivals(rig *r, world_maker *make, const double *waypoints, int count) {
    const int dimension = cw_scene_joint_count(scene_of(r));
    const double *last = waypoints + (count - 1) * dimension;
    uint64_t seed = 7;
    int possible = 0;
    int survived = 0;
    for (int i = 0; i < WORLDS; i++) {
        clear_world(r);
        make(r, &seed, r->options.errors.position_m);
        bool first_is_free, last_is_free, is_clear = true;
        OK(cw_check_states(r->workspace, scene_of(r), waypoints, 1, NULL, &first_is_free, &last_error));
        OK(cw_check_states(r->workspace, r->scene, last, 1, NULL, &last_is_free, &last_error));
        if (!first_is_free || !last_is_free)
            continue;
        for (const double *q = waypoints; q < last && is_clear; q += dimension)
            OK(cw_check_edges(r->workspace, r->scene, q, q + dimension, 1, NULL, &is_clear, &last_error));
        possible++;
        survived += is_clear;
    }
    clear_world(r);
    make(r, &seed, 0);
    assert_true(possible > WORLDS / 3);
    return (double)survived / possible;
}

/* One obstacle of each kind, around the arm's sweep about its base. */
static void surround_arm(rig *r, uint64_t *seed, double sigma) {
    static const double corners[] = {0, 0, 0, 0.3, 0, 0.1, 0, 0.3, 0.1, 0.1, 0.1, 0.3};
    static const int triangles[] = {0, 1, 2, 0, 1, 3, 1, 2, 3, 0, 2, 3};
    cw_placement tilted = misplace(seed, sigma, 0.25, 0.55, 0.15);
    memcpy(tilted.quaternion_xyzw, (double[]){0.6, 0, 0, 0.8}, sizeof tilted.quaternion_xyzw);
    OK(cw_world_add_cylinder(r->world, "can", 0.08, 0.3, tilted, &last_error));
    OK(cw_world_add_sphere(r->world, "ball", 0.1, misplace(seed, sigma, 0.55, 0.85, 0.6), &last_error));
    OK(cw_world_add_box(r->world, "lamp", (double[]){0.3, 0.3, 0.1}, misplace(seed, sigma, 0.2, 0.3, 1.05),
                        &last_error));
    OK(cw_world_add_mesh(r->world, "tent", corners, 4, triangles, 4, misplace(seed, sigma, 0.45, 0.3, 0), &last_error));
}

static const double arm_sweep[] = {0, 0.6, 0, 1.4, 0, -0.4, 0, 2, 0.6, 0, 1.4, 0, -0.4, 0};

static rig open_arm(void) {
    rig r = open_rig_files(SCENES "/shelf/arm.urdf", SCENES "/shelf/arm.srdf");
    r.options.errors.position_m = 2 * SIGMA;
    r.options.timeout_s = 200;
    surround_arm(&r, &(uint64_t){1}, 0);
    return r;
}

TEST(an_arm_survives_as_often_as_whole_worlds_say) {
    rig r = open_arm();
    const double expected = count_survivals(&r, surround_arm, arm_sweep, 2);
    REQUIRE(expected > 0.15 && expected < 0.85, "%g says little", expected);
    for (r.options.seed = 1; r.options.seed <= 5; r.options.seed++)
        NEAR(survival_of(&r, arm_sweep, 2), expected, 0.05);
    close_rig(&r);
}

/* Plans with and without the option, and checks both results against whole worlds. */
static void assert_gain(rig *r, world_maker *make, const double *start, const double *goal, double least_gain) {
    double truths[2];
    for (int moves = 0; moves < 2; moves++) {
        cw_result result;
        r->options.maximize_survival = moves;
        OK(cw_plan(r->workspace, scene_of(r), start, goal, &r->options, &result, &last_error));
        assert_true(result.proved && is_free(r, result.waypoints, result.waypoint_count));
        truths[moves] = count_survivals(r, make, result.waypoints, result.waypoint_count);
        NEAR(result.survival, truths[moves], 0.05);
    }
    REQUIRE(truths[1] > truths[0] + least_gain && truths[1] > 0.9, "from %g to %g", truths[0], truths[1]);
}

TEST(moved_waypoints_survive_more_worlds) {
    rig r = open_arm();
    assert_gain(&r, surround_arm, arm_sweep, arm_sweep + 7, 0.2);
    close_rig(&r);
}

static void build_gate(rig *r, uint64_t *seed, double sigma) {
    for (int side = -1; side <= 1; side += 2)
        OK(cw_world_add_box(r->world, side < 0 ? "left" : "right", (double[]){1, 8, 12},
                            misplace(seed, sigma, 0, side * 4.53, 0), &last_error));
}

/* The flyer's rotor is 1 m wide, so it passes safely only on its side. */
TEST(a_floating_robot_turns_to_survive) {
    rig r = open_example("flyer", true);
    clear_world(&r);
    build_gate(&r, &(uint64_t){1}, 0);
    r.options.errors.position_m = SIGMA;
    r.options.timeout_s = 200;
    assert_gain(&r, build_gate, (double[]){-3, 0, 1, 0.1, 0, 0, sqrt(0.99)}, (double[]){3, 0, 1, 0.1, 0, 0, sqrt(0.99)},
                0.2);
    close_rig(&r);
}

TEST(moved_waypoints_stay_clear_of_exact_obstacles) {
    rig r = open_puck();
    OK(cw_world_add_box(r.world, "crate", (double[]){1, 1, 4}, AT(0, 0.5 + PUCK_RADIUS + 0.02, 0), &last_error));
    add_wall(&r, "south", -0.1);
    r.options.errors.exact_names = (const char *[]){"south"};
    r.options.errors.exact_count = 1;
    r.options.maximize_survival = true;
    r.options.timeout_s = 200;
    for (r.options.seed = 1; r.options.seed <= 5; r.options.seed++) {
        cw_result result;
        OK(cw_plan(r.workspace, scene_of(&r), (double[]){-2, 0}, (double[]){2, 0}, &r.options, &result, &last_error));
        assert_true(is_free(&r, result.waypoints, result.waypoint_count));
        REQUIRE(result.survival > phi(0.9) && result.survival < phi(1.2) + 0.03, "%g", result.survival);
    }
    r.options.errors = (cw_error_model){0};
    assert_int_equal(cw_validate_plan_options(&r.options, &last_error), CW_BAD_INPUT);
    SAYS(last_error.message, "position error");
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(survival_is_conditional_on_free_ends),
        cmocka_unit_test(obstacles_move_independently_and_their_shapes_together),
        cmocka_unit_test(paths_chosen_from_noisy_data_survive_as_reported),
        cmocka_unit_test(an_arm_survives_as_often_as_whole_worlds_say),
        cmocka_unit_test(moved_waypoints_survive_more_worlds),
        cmocka_unit_test(a_floating_robot_turns_to_survive),
        cmocka_unit_test(moved_waypoints_stay_clear_of_exact_obstacles),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
