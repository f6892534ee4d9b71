/* Tests cw_check_facets, which checks triangles in joint space by a cover of free balls or by a fan of edges. */
#include "random_robot.h"

enum { GRID = 12 };

/* Brings q within half a turn of `near` on each joint that wraps, as the library's scene reports them. */
static void unwrap_near(const rig *r, const test_robot *c, const double *near, double *q) {
    for (int k = 0; k < c->columns; k++) {
        double lower, upper;
        cw_scene_joint_range(r->scene, k, &lower, &upper);
        if (upper == M_PI)
            q[k] = near[k] + remainder(q[k] - near[k], 2 * M_PI);
    }
}

static void find_spoke(const rig *r, const test_robot *c, const double *corners, double t, double *end) {
    double b[MAX_COLUMNS];
    memcpy(b, corners + 2 * c->columns, (size_t)c->columns * sizeof *b);
    unwrap_near(r, c, corners + c->columns, b);
    state_between(c, corners + c->columns, b, t, end);
    unwrap_near(r, c, corners, end);
}

/* Measures the clearance by dense sampling with the reference checker. */
static double facet_clearance(const rig *r, const test_robot *c, const test_shape *obstacle, const double *corners) {
    double least = INFINITY;
    double end[MAX_COLUMNS];
    for (int t = 0; t <= GRID && least > 0; t++) {
        find_spoke(r, c, corners, (double)t / GRID, end);
        for (int s = 0; s <= GRID; s++)
            least = fmin(least, nearest_at(c, obstacle, corners, end, (double)s / GRID).distance);
    }
    return least;
}

/* With `wraps`, the triangle's base crosses the angle opposite the apex on each continuous joint. */
static void random_facet(uint64_t *seed, const test_robot *c, bool wraps, double *corners) {
    double far[MAX_COLUMNS];
    double *a = corners + c->columns;
    double *b = a + c->columns;
    random_motion(seed, c, 0.15, corners, a);
    random_state(seed, c, far);
    state_between(c, corners, far, 0.15, b);
    for (int k = 0; k < c->columns && wraps; k++)
        if (c->upper[k] == 7) {
            a[k] = corners[k] + 2.9;
            b[k] = corners[k] - 3;
        }
}

static bool facet_is_free(rig *r, const double *corners) {
    bool is_free;
    OK(cw_check_facets(r->workspace, scene_of(r), corners, 1, &r->options, &is_free, &last_error));
    return is_free;
}

TEST(balls_never_cover_a_facet_in_which_dense_sampling_finds_a_collision) {
    uint64_t seed = 21;
    int covered = 0;
    int refused = 0;
    for (int robot = 0; robot < 16; robot++) {
        const test_robot c = random_robot(&seed);
        rig r = open_test_robot(&c, true);
        r.options.facet_test = CW_FACETS_BALLS;
        for (int f = 0; f < 6; f++) {
            test_shape obstacle = random_shape(&seed, 0.05);
            obstacle.at = between((vec){0, 0, 0}, obstacle.at, 0.9 / length_of(obstacle.at));
            double corners[3 * MAX_COLUMNS];
            set_obstacle(&r, &obstacle);
            scene_of(&r);
            random_facet(&seed, &c, f % 2, corners);
            const double clearance = facet_clearance(&r, &c, &obstacle, corners);
            r.options.check.margin_m = clearance; /* The nearest sample then just collides. */
            REQUIRE(!facet_is_free(&r, corners), "robot %d, facet %d is wrongly free", robot, f);
            r.options.check.margin_m = clearance / 2;
            covered += facet_is_free(&r, corners);
            refused++;
        }
        close_rig(&r);
    }
    print_message("%d grazing facets refused, %d covered at half the margin\n", refused, covered);
    assert_true(covered > refused / 2);
}

TEST(a_facet_splits_where_a_joint_wraps) {
    rig r = open_rig(LINK("base", "") LINK("tip", SHAPE("sphere radius='0.01'", "1 0 0"))
                         JOINT("j", "continuous", "base", "tip", "<axis xyz='0 0 1'/>"),
                     NULL);
    OK(cw_world_add_sphere(r.world, "post", 0.01, AT(0, -1, 0), &last_error));
    for (int test = CW_FACETS_BALLS; test <= CW_FACETS_FAN; test++) {
        r.options.facet_test = (cw_facet_test)test;
        assert_true(facet_is_free(&r, (double[]){0, 2.9, 3.1}));
        assert_false(
            facet_is_free(&r, (double[]){0, 2.9, 3.3})); /* Beyond pi, the shorter arc from 0 passes the post. */
        assert_true(facet_is_free(&r, (double[]){1, 2.9, -2.9}));
    }
    close_rig(&r);
}

TEST(balls_find_a_speck_that_lies_between_the_spokes_of_a_fan) {
    rig r = open_example("yard", false);
    clear_world(&r);
    OK(cw_world_add_sphere(r.world, "speck", 0.001, AT(2, 0, 0), &last_error));
    const double corners[] = {-4, 0, 4, -2, 4, 2};
    r.options.resolution = 4; /* This gives two spokes. */
    r.options.facet_test = CW_FACETS_FAN;
    assert_true(facet_is_free(&r, corners));
    r.options.facet_test = CW_FACETS_BALLS;
    assert_false(facet_is_free(&r, corners));
    close_rig(&r);
}

/* Checks each spoke as a path of its own. The library uses the same spokes if no joint wraps or floats. */
static bool plain_fan_is_free(rig *r, const double *corners) {
    double length2 = 0;
    double ends[14];
    for (int k = 0; k < 7; k++)
        length2 += pow(corners[14 + k] - corners[7 + k], 2);
    const int steps = (int)ceil(sqrt(length2) / r->options.resolution);
    for (int spoke = 0; spoke <= steps; spoke++) {
        for (int k = 0; k < 7; k++) {
            ends[k] = corners[k];
            ends[7 + k] = corners[7 + k] + (corners[14 + k] - corners[7 + k]) * spoke / steps;
        }
        if (!is_free(r, ends, 2))
            return false;
    }
    return true;
}

TEST(every_variant_of_the_fan_agrees_with_the_plain_one) {
    enum { FANS = 120 };
    rig r = open_shelf();
    r.options.facet_test = CW_FACETS_FAN;
    r.options.resolution = 0.1;
    uint64_t seed = 22;
    static double corners[FANS * 21];
    bool expected[FANS], answers[FANS];
    int free_count = 0;
    for (int f = 0; f < FANS; f++) {
        for (int k = 0; k < 21; k++)
            corners[21 * f + k] = cw_request_start(r.request)[k % 7] + draw(&seed, -1, 1) * (0.03 + 0.03 * (f % 8));
        free_count += expected[f] = plain_fan_is_free(&r, corners + 21 * f);
    }
    assert_in_range(free_count, FANS / 5, FANS - FANS / 5);
    cw_variant_info variants[16];
    for (int v = 0, count = cw_list_variants(variants, COUNT(variants)); v < count; v++) {
        if (!variants[v].available)
            continue;
        use_variant(&r, variants[v].name, 1 + v % 2);
        OK(cw_check_facets(r.workspace, r.scene, corners, FANS, &r.options, answers, &last_error));
        assert_memory_equal(answers, expected, sizeof answers);
        assert_int_equal(cw_workspace_usage(r.workspace).launches, variants[v].backend == CW_BACKEND_OPENCL);
    }
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(balls_never_cover_a_facet_in_which_dense_sampling_finds_a_collision),
        cmocka_unit_test(a_facet_splits_where_a_joint_wraps),
        cmocka_unit_test(balls_find_a_speck_that_lies_between_the_spokes_of_a_fan),
        cmocka_unit_test(every_variant_of_the_fan_agrees_with_the_plain_one),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
