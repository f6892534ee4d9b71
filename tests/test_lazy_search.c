/* Tests the lazy search and the elastic band, which guess, and must still return only paths that are free. */
#include "random_robot.h"

#include "path/tighten.h"
#include "plan/setup.h"
#include "validity/lazy.h"
#include "validity/sphere_gaps.h"

#define BALL(radius, xyz) SHAPE("sphere radius='" radius "'", xyz)

/* A ball of 0.1 m on a gantry. Its fourth joint only spins it, and is there because a band needs four. */
#define GANTRY(y_limits, spin_limits) GANTRY_WITH("", y_limits, spin_limits)
#define GANTRY_WITH(shapes, y_limits, spin_limits)                                                                     \
    LINK("floor", "")                                                                                                  \
    LINK("rail", "")                                                                                                   \
    LINK("carriage", "")                                                                                               \
    LINK("lift", "")                                                                                                   \
    LINK("ball", BALL("0.1", "0 0 0") shapes)                                                                          \
    JOINT("x", "prismatic", "floor", "rail", AXIS("1 0 0", "-2", "2"))                                                 \
    JOINT("y", "prismatic", "rail", "carriage", "<axis xyz='0 1 0'/><limit " y_limits "/>")                            \
    JOINT("z", "prismatic", "carriage", "lift", AXIS("0 0 1", "-1", "1"))                                              \
    JOINT("spin", "revolute", "lift", "ball", "<axis xyz='0 0 1'/><limit " spin_limits "/>")
#define USUAL "lower='-2' upper='2'"

/* A bent arm with a sliding wrist and a mimic joint. Spheres are their own covers, so its gaps are exact. */
#define ARM                                                                                                            \
    LINK("base", BALL("0.15", "0 0 0"))                                                                                \
    LINK("upper", "")                                                                                                  \
    LINK("fore", "")                                                                                                   \
    LINK("wrist", "")                                                                                                  \
    LINK("palm", "")                                                                                                   \
    LINK("hand", BALL("0.05", "0.1 0.05 0.1") BALL("0.07", "0.2 0 0"))                                                 \
    JOINT("a", "revolute", "base", "upper", "<origin xyz='0 0 0.3'/>" AXIS("0 0 1", "-1", "1"))                        \
    JOINT("b", "revolute", "upper", "fore", "<origin xyz='0.4 0 0' rpy='0.3 0 0'/>" AXIS("0 1 0", "-1", "1"))          \
    JOINT("c", "prismatic", "fore", "wrist", "<origin xyz='0.3 0 0'/>" AXIS("1 0 0", "0", "0.2"))                      \
    JOINT("d", "revolute", "wrist", "palm", AXIS("1 0 0", "-1", "1"))                                                  \
    JOINT("e", "revolute", "palm", "hand", AXIS("0 0 1", "-2", "2") "<mimic joint='b' multiplier='-0.5'/>")

enum { JOINTS = 4, SEEDS = 30 };

static const double left[] = {-1.5, 0, 0, 0};
static const double right[] = {1.5, 0, 0, 0};

static cw_search begin_search(rig *r) {
    cw_search search;
    OK(cw_begin_search(r->workspace, scene_of(r), &r->options, &search, &last_error));
    return search;
}

static double true_gap(const rig *r, const double *q, bool has_self) {
    cw_clearance clearance;
    OK(cw_measure_clearances(r->scene, q, 1, 1, &clearance, &last_error));
    return has_self ? fmin(clearance.self.distance_m, clearance.world.distance_m) : clearance.world.distance_m;
}

/* The expected values come from the exact test's distances. Where two gaps tie, its slopes differ on the two sides, and
 * either is right. */
static void assert_gap(const rig *r, const double *q, const cw_sphere_gaps *gaps, int state, bool has_self) {
    const double gap_m = true_gap(r, q, has_self);
    NEAR(cw_gap_m(gaps, state), gap_m, 1e-4);
    float gradient[JOINTS] = {0};
    cw_add_gap_gradient(r->scene->arm, gaps, state, gradient);
    for (int i = 0; i < JOINTS; i++) {
        double errors[2];
        for (int side = 0; side < 2; side++) {
            const double change = side ? 1e-4 : -1e-4;
            double moved[JOINTS];
            memcpy(moved, q, sizeof moved);
            moved[i] += change;
            errors[side] = fabs(gradient[i] - (true_gap(r, moved, has_self) - gap_m) / change);
        }
        NEAR(fmin(errors[0], errors[1]), 0, 0.02);
    }
}

static void assert_gaps(rig *r, bool has_self, cw_random *random) {
    const cw_search search = begin_search(r);
    const cw_arm *arm = r->scene->arm;
    double states[CW_GAP_STATES][JOINTS];
    cw_sphere_gaps gaps;
    for (int s = 0; s < CW_GAP_STATES; s++) {
        cw_sample_uniform(search.space, random, states[s]);
        for (int b = 1; b < arm->bodies.count; b++)
            gaps.rows[b][s] = (float)cw_body_value(&arm->bodies.at[b], states[s]);
    }
    const cw_gap_rules rules = {.limit = 10, .has_self = has_self};
    cw_measure_gaps(&search.checker, &r->scene->tables, &rules, CW_GAP_STATES, &gaps);
    for (int s = 0; s < CW_GAP_STATES; s++)
        assert_gap(r, states[s], &gaps, s, has_self);
}

TEST(gaps_and_their_gradients_match_the_true_clearance) {
    static const shape_type kinds[] = {SPHERE, BOX, CYLINDER, MESH, CAPSULE, CONE};
    rig r = open_rig(ARM, NULL);
    uint64_t seed = 1;
    cw_random random = {1};
    for (int k = 0; k < 2 * COUNT(kinds); k++) {
        test_shape obstacle;
        do
            obstacle = random_shape(&seed, 0.15);
        while (obstacle.kind != kinds[k / 2]);
        obstacle.at = (vec){1.7, 0.2, 0.3};
        use_variant(&r, k % 2 ? "baseline" : NULL, 1);
        set_obstacle(&r, &obstacle);
        assert_gaps(&r, false, &random);
        assert_gaps(&r, true, &random);
    }
    close_rig(&r);
}

static void add_pillar(rig *r, double radius_m) {
    OK(cw_world_add_cylinder(r->world, "pillar", radius_m, 10, AT(0, 0, 0), &last_error));
}

/* The least distance of the ball's centre from the z axis. */
static double distance_from_axis(const double *waypoints, int count) {
    double least = INFINITY;
    for (const double *a = waypoints; a < waypoints + (size_t)(count - 1) * JOINTS; a += JOINTS) {
        const double dx = a[JOINTS] - a[0];
        const double dy = a[JOINTS + 1] - a[1];
        const double u = fmin(fmax(-(a[0] * dx + a[1] * dy) / (dx * dx + dy * dy + 1e-300), 0), 1);
        least = fmin(least, hypot(a[0] + u * dx, a[1] + u * dy));
    }
    return least;
}

/* Tightens the path from left to right through one waypoint. */
static bool tighten_through(rig *r, const double *waypoint, cw_path *path) {
    cw_search search = begin_search(r);
    assert_true(cw_can_tighten(&search));
    cw_path_reset(path, search.arena, search.space);
    OK(cw_path_extend(path, left));
    OK(cw_path_extend(path, waypoint));
    OK(cw_path_extend(path, right));
    bool is_free;
    OK(cw_tighten(&search, path, (cw_tightening){.max_length = INFINITY}, &is_free));
    return is_free;
}

/* The shortest path is two tangents and an arc, about a circle as wide as the pillar, the ball and the margin. */
TEST(a_band_around_a_pillar_comes_near_the_shortest_path_and_keeps_the_margin) {
    rig r = open_rig(GANTRY(USUAL, USUAL), NULL);
    add_pillar(&r, 0.4);
    for (int i = 0; i < 4; i++) {
        r.options.check.margin_m = i < 2 ? 0 : 0.05;
        const double radius_m = 0.5 + r.options.check.margin_m;
        const double shortest = 2 * sqrt(1.5 * 1.5 - radius_m * radius_m) + 2 * radius_m * asin(radius_m / 1.5);
        /* The first path is free, and longer by 4%. The second is 2 cm deep in the pillar's margin. */
        const double sine = (radius_m + (i % 2 ? -0.02 : 0.09)) / 1.5;
        cw_path path = {0};
        assert_true(tighten_through(&r, (double[]){0, 1.5 * tan(asin(sine)), 0, 0}, &path));
        assert_true(distance_from_axis(path.values.at, path.count) > radius_m);
        NEAR(cw_path_length(&path), 1.01 * shortest, 0.01 * shortest);
        assert_memory_equal(cw_waypoint(&path, 0), left, sizeof left);
        assert_memory_equal(cw_waypoint(&path, path.count - 1), right, sizeof right);
    }
    close_rig(&r);
}

TEST(a_band_through_a_wall_is_refused_and_leaves_the_path_alone) {
    rig r = open_rig(GANTRY(USUAL, USUAL), NULL);
    OK(cw_world_add_box(r.world, "wall", (double[]){1e-4, 10, 10}, AT(0.3, 0, 0), &last_error));
    const double waypoint[] = {0, 1, 0, 0};
    cw_path path = {0};
    assert_false(tighten_through(&r, waypoint, &path));
    assert_int_equal(path.count, 3);
    assert_memory_equal(cw_waypoint(&path, 1), waypoint, sizeof waypoint);
    close_rig(&r);
}

static cw_status plan_across(rig *r, int seed, cw_result *result) {
    r->options.seed = (uint64_t)seed;
    return cw_plan(r->workspace, r->scene, left, right, &r->options, result, &last_error);
}

/* The ball's surface is 1 mm too wide for the slot. The lazy checker's samples miss that, at least on the straight
 * edge. */
TEST(a_slot_that_only_the_lazy_checker_passes_gives_no_path) {
    rig r = open_rig(GANTRY(USUAL, USUAL), NULL);
    OK(cw_world_add_box(r.world, "one", (double[]){1e-3, 4, 10}, AT(0.03, 2.0995, 0), &last_error));
    OK(cw_world_add_box(r.world, "other", (double[]){1e-3, 4, 10}, AT(0.03, -2.0995, 0), &last_error));
    const cw_search search = begin_search(&r);
    const cw_checker lazy = cw_lazy_checker(&search.checker);
    assert_true(cw_suits_lazy_checks(r.scene->arm) && cw_edge_seems_free(&lazy, left, right));
    r.options.max_iterations = 500;
    for (int seed = 1; seed <= SEEDS; seed++) {
        cw_result result;
        assert_int_equal(plan_across(&r, seed, &result), CW_NO_PATH);
        assert_null(result.waypoints);
    }
    close_rig(&r);
}

/* A few spheres cover the plate, and are far thicker than the slot. The plate and the ball pass with 1 cm to spare. */
TEST(a_slot_that_only_the_lazy_checker_blocks_is_passed_within_few_iterations) {
    rig r = open_rig(GANTRY_WITH(SHAPE("box size='2 6 0.01'", "0 0 0"), USUAL, USUAL), NULL);
    OK(cw_world_add_box(r.world, "upper", (double[]){0.01, 30, 4}, AT(0, 0, 2.11), &last_error));
    OK(cw_world_add_box(r.world, "lower", (double[]){0.01, 30, 4}, AT(0, 0, -2.11), &last_error));
    const cw_search search = begin_search(&r);
    const cw_checker lazy = cw_lazy_checker(&search.checker);
    assert_true(cw_suits_lazy_checks(r.scene->arm) && !cw_edge_seems_free(&lazy, left, right));
    r.options.max_iterations = 100;
    cw_result result;
    OK(plan_across(&r, 1, &result));
    NEAR(result.length, 3, 1e-9);
    close_rig(&r);
}

/* The pillar leaves the ball 3 mm of room within the joint's limit, on one side only. */
TEST(a_band_keeps_to_a_joint_limit_that_an_obstacle_pushes_it_against) {
    rig r = open_rig(GANTRY("lower='-0.2' upper='0.503'", USUAL), NULL);
    add_pillar(&r, 0.4);
    scene_of(&r);
    for (int seed = 1; seed <= SEEDS; seed++) {
        cw_result result;
        OK(plan_across(&r, seed, &result));
        assert_true(distance_from_axis(result.waypoints, result.waypoint_count) > 0.5);
        for (int i = 0; i < result.waypoint_count; i++)
            assert_true(result.waypoints[i * JOINTS + 1] <= 0.503);
    }
    close_rig(&r);
}

/* Such a joint is sampled only within two revolutions of zero, but the path need not go there. */
TEST(a_joint_far_out_in_a_huge_range_stays_there) {
    rig r = open_rig(GANTRY(USUAL, "lower='-1000' upper='1000'"), NULL);
    add_pillar(&r, 0.4);
    cw_search search = begin_search(&r);
    const double waypoints[] = {-1.5, 0, 0, 50, 0, 0.8, 0, 50, 1.5, 0, 0, 50};
    cw_path path = {search.arena, search.space};
    OK(cw_path_splice(&path, 0, 0, waypoints, 3));
    bool is_free;
    OK(cw_tighten(&search, &path, (cw_tightening){.max_length = INFINITY}, &is_free));
    assert_true(is_free);
    for (int i = 0; i < path.count; i++)
        NEAR(cw_waypoint(&path, i)[3], 50, 1e-6);
    close_rig(&r);
}

static void assert_clear_of(const test_robot *robot, const test_shape *obstacle, const cw_result *result,
                            double margin_m) {
    for (int i = 0; i + 1 < result->waypoint_count; i++) {
        const double *from = result->waypoints + (size_t)i * robot->columns;
        const double distance = nearest_along(robot, obstacle, from, from + robot->columns).distance;
        REQUIRE(distance > margin_m, "segment %d comes within %g m, with a margin of %g m", i, distance, margin_m);
    }
}

/* Puts an obstacle against the robot halfway along a motion, and returns whether a detour was found. */
static bool plans_around_obstacle(rig *r, const test_robot *robot, uint64_t *seed) {
    double start[MAX_COLUMNS], goal[MAX_COLUMNS];
    random_motion(seed, robot, 1, start, goal);
    test_shape obstacle = random_shape(seed, draw(seed, 0.01, 0.1));
    obstacle.at = nearest_at(robot, &obstacle, start, goal, 0.5).from;
    set_obstacle(r, &obstacle);
    r->options.check.margin_m = draw(seed, 0, 1) < 0.5 ? 0 : 0.01;
    r->options.max_iterations = 300;
    cw_result result;
    if (cw_plan(r->workspace, scene_of(r), start, goal, &r->options, &result, &last_error) != CW_OK)
        return false;
    assert_clear_of(robot, &obstacle, &result, r->options.check.margin_m);
    return result.waypoint_count > 2;
}

TEST(paths_of_random_robots_are_free_by_the_reference) {
    const char *asked = getenv("CLEARWAY_ROBOTS");
    const int robots = asked ? (int)strtol(asked, NULL, 10) : 24;
    uint64_t seed = 1;
    int detours = 0;
    for (int tried = 0; tried < robots;) {
        const test_robot robot = random_robot(&seed);
        if (robot.columns < JOINTS)
            continue;
        rig r = open_test_robot(&robot, true);
        const cw_search search = begin_search(&r);
        const bool is_lazy = cw_can_tighten(&search) && cw_suits_lazy_checks(r.scene->arm);
        for (int trial = 0; trial < 6 && is_lazy; trial++)
            detours += plans_around_obstacle(&r, &robot, &seed);
        tried += is_lazy;
        close_rig(&r);
    }
    print_message("%d detours\n", detours);
    assert_true(detours >= robots);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gaps_and_their_gradients_match_the_true_clearance),
        cmocka_unit_test(a_band_around_a_pillar_comes_near_the_shortest_path_and_keeps_the_margin),
        cmocka_unit_test(a_band_through_a_wall_is_refused_and_leaves_the_path_alone),
        cmocka_unit_test(a_slot_that_only_the_lazy_checker_passes_gives_no_path),
        cmocka_unit_test(a_slot_that_only_the_lazy_checker_blocks_is_passed_within_few_iterations),
        cmocka_unit_test(a_band_keeps_to_a_joint_limit_that_an_obstacle_pushes_it_against),
        cmocka_unit_test(a_joint_far_out_in_a_huge_range_stays_there),
        cmocka_unit_test(paths_of_random_robots_are_free_by_the_reference),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
