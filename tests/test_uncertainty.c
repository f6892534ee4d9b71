/* Tests planning under sensing errors: collision probabilities, sensing again, and fitting the model of grid cells. */
#include "support.h"

#define PUCK SCENES "/yard/robot.urdf"
#define PUCK_RADIUS 0.15

static double phi(double z) { return 0.5 * (1 + erf(z / sqrt(2))); }

static void add_wall(cw_world *world, const char *name, double low_y, double high_y) {
    OK(cw_world_add_box(world, name, (double[]){0.2, high_y - low_y, 2}, AT(0, (low_y + high_y) / 2, 0), &last_error));
}

/* Adds a wall along x = 0, with a door at y that leaves 3 cm on each side of the puck. */
static void add_door(cw_world *world, double y, bool has_detour) {
    add_wall(world, "south", -6, y - PUCK_RADIUS - 0.03);
    add_wall(world, "north", y + PUCK_RADIUS + 0.03, has_detour ? 2.5 : 6);
}

static const double start[] = {-2, 0}, goal[] = {2, 0};

static cw_status plan(rig *r, cw_result *result) {
    return cw_plan(r->workspace, scene_of(r), start, goal, &r->options, result, &last_error);
}

static rig open_door(bool has_detour) {
    rig r = open_rig_files(PUCK, NULL);
    add_door(r.world, 0, has_detour);
    r.options.planner = "uncertain-prm";
    r.options.errors.position_m = 0.1;
    r.options.certainty = 0.95;

    r.options.timeout_s = 200;
    return r;
}

static double crossing_y(const cw_result *result) {
    const double *q = result->waypoints;
    while (q[2] < 0)
        q += 2;
    return q[1] + (q[3] - q[1]) * -q[0] / (q[2] - q[0]);
}

TEST(certainty_is_the_gaussian_of_the_clearance) {
    rig r = open_door(false);
    for (int cm = -10; cm < 40; cm += 3) {
        const double gap = cm / 100.0;
        const double from[] = {-2, 3};
        const double to[] = {-0.1 - PUCK_RADIUS - gap, 3.5};
        const double slack = gap > 0 ? 0 : 0.03; /* Depth is measured on the spheres that cover the puck. */
        double certainty;
        OK(cw_edge_certainties(r.workspace, scene_of(&r), from, to, 1, NULL, &r.options.errors, &certainty,
                               &last_error));
        REQUIRE(certainty <= phi(gap / 0.1) + 1e-9 && certainty > phi((gap - slack) / 0.1) - 0.005, "%g at %d cm",
                certainty, cm);
    }
    close_rig(&r);
}

TEST(a_wide_detour_beats_a_tight_door) {
    rig r = open_door(true);
    for (r.options.seed = 1; r.options.seed <= 10; r.options.seed++) {
        cw_result raw, result;
        r.options.simplify = false;
        OK(plan(&r, &raw));
        r.options.simplify = true;
        OK(plan(&r, &result));
        assert_true(crossing_y(&result) > 2.5 && result.proved && result.certainty >= raw.certainty &&
                    result.length <= raw.length);
        assert_true(result.certainty >= 0.95);
        r.options.check.margin_m = 0.1645; /* The 95% quantile is 1.645 standard deviations. */
        assert_true(is_free(&r, result.waypoints, result.waypoint_count));
        r.options.check.margin_m = 0;
    }
    close_rig(&r);
}

typedef struct sensor {
    const cw_scene *truth;
    int calls;
} sensor;

static const cw_scene *sense(const cw_box *boxes, int count, void *user) {
    assert_true(count > 0 && boxes->min_m[0] < boxes->max_m[0]);
    ((sensor *)user)->calls++;
    return ((sensor *)user)->truth;
}

static bool refines(const cw_result *result, double x, double y) {
    for (const cw_box *b = result->refine; b < result->refine + result->refine_count; b++)
        if (b->min_m[0] < x && x < b->max_m[0] && b->min_m[1] < y && y < b->max_m[1] && b->min_m[2] < 0 &&
            0 < b->max_m[2])
            return true;
    return false;
}

TEST(a_lone_tight_door_is_uncertain_until_it_is_sensed) {
    rig r = open_door(false);
    cw_world *world;
    cw_scene *truth;
    OK(cw_world_create(r.robot, &world, &last_error));
    add_door(world, 0.08, false);
    scene_of(&r);
    OK(cw_scene_create(r.arm, world, &truth, &last_error));
    for (r.options.seed = 1; r.options.seed <= 10; r.options.seed++) {
        cw_result result;
        sensor s = {NULL};
        r.options.sense = r.options.seed % 2 ? sense : NULL;
        r.options.sense_user = &s;
        assert_int_equal(cw_plan(r.workspace, r.scene, start, goal, &r.options, &result, &last_error), CW_UNCERTAIN);
        assert_true(result.certainty <= phi(0.3) && result.certainty >= 0.5 && result.proved);
        assert_true(refines(&result, 0, 0) && !refines(&result, 0, 3) && !refines(&result, -3, 0));

        s = (sensor){truth};
        r.options.sense = sense;
        OK(cw_plan(r.workspace, r.scene, start, goal, &r.options, &result, &last_error));
        assert_true(s.calls == 1 && result.certainty >= 0.95 && result.proved && result.edges_sensed > 0);
        NEAR(crossing_y(&result), 0.08, 0.03);
        OK(cw_check_path(r.workspace, truth, result.waypoints, result.waypoint_count, NULL, NULL, &last_error));
    }
    cw_scene_destroy(truth);
    cw_world_destroy(world);
    close_rig(&r);
}

TEST(an_exact_obstacle_is_proved_and_adds_no_collision_probability) {
    rig r = open_door(false);
    cw_result result;
    r.options.errors.exact_names = (const char *[]){"north", "south"};
    r.options.errors.exact_count = 2;
    OK(cw_world_add_sphere(r.world, "stool", 0.2, AT(-1, 0, 0), &last_error));
    OK(plan(&r, &result));
    assert_true(result.certainty > 0.95 && result.proved && is_free(&r, result.waypoints, result.waypoint_count));
    r.options.errors.exact_names = (const char *[]){"north", "west"};
    assert_int_equal(plan(&r, &result), CW_BAD_INPUT);
    SAYS(last_error.message, "'west'");
    close_rig(&r);
}

TEST(another_planner_only_reports_its_certainty) {
    rig r = open_door(true);
    cw_result result;
    r.options.planner = "rrt-connect";
    assert_int_equal(plan(&r, &result), CW_UNCERTAIN);
    NEAR(result.certainty, phi(0.3), 0.005);
    close_rig(&r);
}

TEST(a_link_that_does_not_move_adds_no_collision_probability) {
    rig r =
        open_rig(LINK("base", SHAPE("sphere radius='0.5'", "0 0 0")) LINK("tip", SHAPE("sphere radius='0.1'", "0 0 2"))
                     JOINT("j", "prismatic", "base", "tip", AXIS("1 0 0", "-5", "5")),
                 NULL);
    OK(cw_world_add_sphere(r.world, "beside", 0.1, AT(0.61, 0, 0), &last_error));
    double certainty;
    OK(cw_edge_certainties(r.workspace, scene_of(&r), (double[]){-1}, (double[]){1}, 1, NULL,
                           &(cw_error_model){.position_m = 0.1}, &certainty, &last_error));
    assert_true(certainty > 0.999);
    close_rig(&r);
}

TEST(a_kept_roadmap_answers_again_from_its_cache) {
    rig r = open_door(true);
    r.options.simplify = false;
    r.options.nodes = 1500;
    OK(cw_roadmap_build(r.workspace, scene_of(&r), &r.options, &r.options.roadmap, &last_error));
    assert_int_equal(cw_roadmap_describe(r.options.roadmap).edge_count, 0);
    uint64_t states[2];
    cw_result result;
    for (int i = 0; i < 4; i++) {
        OK(plan(&r, &result));
        states[i > 0] = cw_workspace_usage(r.workspace).states_checked;
    }
    REQUIRE(3 * states[1] < states[0], "%g states, then %g", (double)states[0], (double)states[1]);
    OK(cw_world_add_box(r.world, "crate", (double[]){1, 1, 1}, AT(0, 3, 0), &last_error));
    OK(plan(&r, &result));
    assert_true(crossing_y(&result) > 3.8);
    cw_roadmap_destroy(r.options.roadmap);
    close_rig(&r);
}

enum { SIDE = 200 };

/* Adds a wall 20 cm thick with one door, 0.8 m wide, in cells of 5 cm. Cells outside the boxes are flipped with
 * probability `error`. */
static void add_noisy_wall(cw_world *world, double error, uint64_t seed, const cw_box *boxes, int count) {
    static unsigned char cells[SIDE * SIDE];
    for (int i = 0; i < SIDE * SIDE; i++) {
        const int column = i % SIDE;
        const int row = i / SIDE;
        const double x = -5 + 0.05 * (column + 0.5);
        const double y = -5 + 0.05 * (row + 0.5);
        bool flips = draw(&seed, 0, 1) < error;
        for (const cw_box *b = boxes; b < boxes + count; b++)
            flips &= !(b->min_m[0] <= x && x <= b->max_m[0] && b->min_m[1] <= y && y <= b->max_m[1]);
        cells[i] = (fabs(x) < 0.1 && fabs(y - 2) > 0.4) != flips;
    }
    OK(cw_world_add_grid(world, "map", &(cw_grid){cells, {SIDE, SIDE, 1}, 0.05, true},
                         &(cw_sensed_options){AT(-5, -5, 0)}, &last_error));
}

TEST(noise_closes_no_door_and_hides_no_wall) {
    rig r = open_rig_files(PUCK, NULL);
    rig truth = open_rig_files(PUCK, NULL);
    add_wall(truth.world, "south", -6, 1.6);
    add_wall(truth.world, "north", 2.4, 6);
    int good = 0;
    for (r.options.seed = 1; r.options.seed <= 20; r.options.seed++) {
        clear_world(&r);
        add_noisy_wall(r.world, 0.1, r.options.seed, NULL, 0);
        cw_result result;
        r.options.planner = "prm";
        r.options.timeout_s = 200;
        r.options.max_iterations = 2000;

        r.options.errors = (cw_error_model){0};
        assert_int_not_equal(plan(&r, &result), CW_OK);
        r.options.planner = "uncertain-prm";
        r.options.max_iterations = 0;
        r.options.errors.cells = (cw_cell_model){0.1, r.options.seed % 2 ? CW_CELLS_HMM : CW_CELLS_BAYES};
        good += plan(&r, &result) == CW_OK && is_free(&truth, result.waypoints, result.waypoint_count);
        assert_false(result.proved);
    }
    assert_true(good >= 18);
    cw_result result;
    assert_int_equal(cw_plan(r.workspace, r.scene, (double[]){0, -2}, goal, &r.options, &result, &last_error),
                     CW_INVALID_START);
    close_rig(&r);
    close_rig(&truth);
}

enum { MOST_CALLS = 32 };

typedef struct rescanner {
    rig *rig;
    cw_box boxes[256];
    int count, calls;
    cw_world *worlds[MOST_CALLS];
    cw_scene *scenes[MOST_CALLS];
} rescanner;

static const cw_scene *rescan(const cw_box *boxes, int count, void *user) {
    rescanner *s = user;
    REQUIRE(s->calls < MOST_CALLS && s->count + count <= COUNT(s->boxes), "it senses too often");
    memcpy(s->boxes + s->count, boxes, (size_t)count * sizeof *boxes);
    OK(cw_world_create(s->rig->robot, &s->worlds[s->calls], &last_error));
    add_noisy_wall(s->worlds[s->calls], 0.2, 1, s->boxes, s->count += count);
    OK(cw_scene_create(s->rig->arm, s->worlds[s->calls], &s->scenes[s->calls], &last_error));
    return s->scenes[s->calls++];
}

TEST(sensed_cells_are_proved) {
    rig r = open_rig_files(PUCK, NULL);
    rig truth = open_rig_files(PUCK, NULL);
    add_wall(truth.world, "south", -6, 1.6);
    add_wall(truth.world, "north", 2.4, 6);
    add_noisy_wall(r.world, 0.2, 1, NULL, 0);
    static rescanner s;
    s.rig = &r;
    r.options.planner = "uncertain-prm";
    r.options.errors.cells.error = 0.2;
    r.options.certainty = 0.99999;
    r.options.sense = rescan;
    r.options.sense_user = &s;
    r.options.timeout_s = 200;
    cw_result result;
    OK(plan(&r, &result));
    assert_true(s.calls > 0);
    assert_true(result.certainty >= 0.99999 && is_free(&truth, result.waypoints, result.waypoint_count));
    for (int i = 0; i < s.calls; i++) {
        cw_scene_destroy(s.scenes[i]);
        cw_world_destroy(s.worlds[i]);
    }
    close_rig(&r);
    close_rig(&truth);
}

TEST(a_fit_finds_the_true_rates_and_beats_the_papers_observation) {
    enum { EDGES = 300 };
    rig r = open_rig_files(PUCK, NULL);
    add_noisy_wall(r.world, 0.12, 1, NULL, 0);
    double from[EDGES][2], to[EDGES][2], certainties[EDGES];
    bool is_clear[EDGES];
    uint64_t seed = 2;
    for (int i = 0; i < EDGES; i++) {
        is_clear[i] = i % 2;
        from[i][0] = draw(&seed, -2.5, -1);
        to[i][0] = is_clear[i] ? draw(&seed, -4, -1) : draw(&seed, 0, 1);
        from[i][1] = draw(&seed, -4, 1);
        to[i][1] = draw(&seed, -4, 1);
    }
    for (cw_cell_method method = CW_CELLS_HMM; method <= CW_CELLS_ANY; method++) {
        cw_error_model errors = {{0.05, method}};
        OK(cw_fit_cell_model(r.workspace, scene_of(&r), *from, *to, is_clear, EDGES, &errors.cells, &last_error));
        OK(cw_edge_certainties(r.workspace, r.scene, *from, *to, EDGES, NULL, &errors, certainties, &last_error));
        int right = 0;
        for (int i = 0; i < EDGES; i++)
            right += (certainties[i] > 0.5) == is_clear[i];
        REQUIRE(method == CW_CELLS_ANY ? right < 0.75 * EDGES : right > 0.95 * EDGES, "method %d gets %d right", method,
                right);
        if (method != CW_CELLS_ANY)
            NEAR(errors.cells.free_rate, 0.12, 0.01);
    }
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(certainty_is_the_gaussian_of_the_clearance),
        cmocka_unit_test(a_wide_detour_beats_a_tight_door),
        cmocka_unit_test(a_lone_tight_door_is_uncertain_until_it_is_sensed),
        cmocka_unit_test(an_exact_obstacle_is_proved_and_adds_no_collision_probability),
        cmocka_unit_test(another_planner_only_reports_its_certainty),
        cmocka_unit_test(a_link_that_does_not_move_adds_no_collision_probability),
        cmocka_unit_test(a_kept_roadmap_answers_again_from_its_cache),
        cmocka_unit_test(noise_closes_no_door_and_hides_no_wall),
        cmocka_unit_test(sensed_cells_are_proved),
        cmocka_unit_test(a_fit_finds_the_true_rates_and_beats_the_papers_observation),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
