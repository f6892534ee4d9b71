/* Tests point clouds and occupancy grids against a brute-force check of every point and cell. */
#include "support.h"

#define HALF_X 0.3
#define HALF_Y 0.1
#define HALF_Z 0.05
#define RADIUS 0.004

// clang-format off
#define PLANAR_ROBOT(geometry) \
    LINK("base", "") LINK("a", "") LINK("b", "") LINK("skate", SHAPE(geometry, "0 0 0")) \
    JOINT("x", "prismatic", "base", "a", AXIS("1 0 0", "-3", "3")) \
    JOINT("y", "prismatic", "a", "b", AXIS("0 1 0", "-3", "3")) \
    JOINT("turn", "revolute", "b", "skate", AXIS("0 0 1", "-4", "4"))
// clang-format on

static rig open_planar_robot(bool is_mesh) {
    write_file("box.obj", "v -0.3 -0.1 -0.05\nv 0.3 -0.1 -0.05\nv 0.3 0.1 -0.05\nv -0.3 0.1 -0.05\nv -0.3 -0.1 0.05\nv "
                          "0.3 -0.1 0.05\nv 0.3 0.1 0.05\n"
                          "v -0.3 0.1 0.05\nf 4 3 2 1\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n");
    return open_rig(is_mesh ? PLANAR_ROBOT("mesh filename='box.obj'") : PLANAR_ROBOT("box size='0.6 0.2 0.1'"), NULL);
}

static double gap_to_point(const double *q, double cosine, double sine, const float *p) {
    const double dx = p[0] - q[0];
    const double dy = p[1] - q[1];
    const double x = fmax(fabs(cosine * dx + sine * dy) - HALF_X, 0);
    const double y = fmax(fabs(cosine * dy - sine * dx) - HALF_Y, 0);
    const double z = fmax(fabsf(p[2]) - HALF_Z, 0);
    return sqrt(x * x + y * y + z * z);
}

/* Returns the least distance to any point, over `steps` + 1 states of the edge. It skips the states at which a point
 * cannot be nearer than the least so far. */
static double gap_to_cloud(const double *from, const double *to, int steps, const float *xyz, int count) {
    double least = INFINITY;
    double q[201][5];
    for (int step = 0; step <= steps; step++) {
        for (int k = 0; k < 3; k++)
            q[step][k] = from[k] + (to[k] - from[k]) * step / fmax(steps, 1);
        q[step][3] = cos(q[step][2]);
        q[step][4] = sin(q[step][2]);
    }
    for (const float *p = xyz; p < xyz + 3 * (size_t)count; p += 3)
        for (int step = 0; step <= steps;) {
            const double gap = gap_to_point(q[step], q[step][3], q[step][4], p);
            least = fmin(least, gap);
            step += 1 + (int)((gap - least) / 0.0015); /* No point of the robot moves more than 1.5 mm in a step. */
        }
    return least - RADIUS;
}

/* The cloud has a slanted wall, a post, many coincident points, a ceiling, and outliers up to 100 m away. */
static float *draw_cloud(int count, uint64_t *seed) {
    float *xyz = calloc(3 * (size_t)count + 1, sizeof *xyz);
    REQUIRE(xyz, "no memory");
    for (int i = 0; i < count; i++) {
        const double u = draw(seed, -1, 1);
        const double v = draw(seed, -1, 1);
        const double w = draw(seed, -1, 1);
        const double kinds[][3] = {{1 + 0.4 * u, u + 0.002 * w, 0.5 * v},
                                   {-1 + 0.1 * cos(4 * u), 0.1 * sin(4 * u), 0.3 * v},
                                   {0, -1, 0.02},
                                   {2 * u, 1.5 + 0.5 * v, 0.06 + 0.01 * v + 0.01},
                                   {100 * u * u * u, 100 * v, w}};
        for (int k = 0; k < 3; k++)
            xyz[3 * i + k] = (float)kinds[i % 100 == 99 ? 4 : i % 4][k];
    }
    return xyz;
}

static bool passes(rig *r, const double *from, const double *to, bool is_state, double margin_m) {
    bool is_clear;
    r->options.check.margin_m = margin_m;
    OK(is_state ? cw_check_states(r->workspace, r->scene, from, 1, &r->options.check, &is_clear, &last_error)
                : cw_check_edges(r->workspace, r->scene, from, to, 1, &r->options.check, &is_clear, &last_error));
    return is_clear;
}

/* Checks random motions with margins just above and just below their clearance. Returns how many of them collide with
 * no margin.
 */
static int compare_verdicts(rig *r, const float *xyz, int count, bool is_mesh, uint64_t *seed) {
    int touching = 0;
    for (int motion = 0; motion < 30; motion++) {
        const bool is_state = motion % 2;
        double ends[2][3];
        for (int k = 0; k < 3; k++) {
            ends[0][k] = draw(seed, -1.6, 1.6);
            ends[1][k] = ends[0][k] + !is_state * draw(seed, -0.15, 0.15);
        }
        const double gap = gap_to_cloud(ends[0], ends[1], is_state ? 0 : 200, xyz, count);
        const double slack = is_state ? 5e-5 : 1e-3;
        if (count == 0)
            assert_true(passes(r, ends[0], ends[1], is_state, 0));
        if (count == 0 || (is_mesh && gap <= -RADIUS))
            continue; /* A point may lie inside a mesh. */
        touching += gap <= 0;
        REQUIRE(!passes(r, ends[0], ends[1], is_state, fmax(gap + 1e-6, 0)), "motion %d, with a gap of %g, passes",
                motion, gap);
        REQUIRE(!is_free(r, ends[0], 2), "motion %d, with a gap of %g, is reported free", motion, gap);
        if (gap <= slack)
            continue;
        r->options.check.margin_m = gap - slack;
        REQUIRE(is_free(r, ends[0], 2), "motion %d, with a gap of %g, is refused", motion, gap);
        if (gap < 0.3)
            REQUIRE(passes(r, ends[0], ends[1], is_state, gap - slack), "motion %d, with a gap of %g, fails", motion,
                    gap);
    }
    return touching;
}

TEST(verdicts_match_a_test_of_every_point) {
    static const int counts[] = {0, 1, 2, 100000};
    static const char *const variants[] = {NULL, "baseline", "portable16", "opencl-float16", "opencl-float"};
    uint64_t seed = 7;
    int touching = 0;
    for (int is_mesh = 0; is_mesh < 2; is_mesh++) {
        rig r = open_planar_robot(is_mesh);
        for (int v = 0; v < COUNT(variants); v++) {
            use_variant(&r, variants[v], 1);
            for (int c = 0; c < COUNT(counts); c++) {
                float *xyz = draw_cloud(counts[c], &seed);
                const int first = v % 2 * counts[c] / 2; /* Every other variant gets two clouds. */
                const cw_sensed_options options = {.point_radius_m = RADIUS};
                clear_world(&r);
                OK(cw_world_add_cloud(r.world, "a", &(cw_cloud){xyz, NULL, first}, &options, &last_error));
                OK(cw_world_add_box(r.world, "far", (double[]){1, 1, 1}, AT(0, 0, 50), &last_error));
                OK(cw_world_add_cloud(r.world, "b", &(cw_cloud){xyz + 3 * (size_t)first, NULL, counts[c] - first},
                                      &options, &last_error));
                scene_of(&r);
                touching += compare_verdicts(&r, xyz, counts[c], is_mesh, &seed);
                free(xyz);
            }
        }
        close_rig(&r);
    }
    assert_true(touching > 10);
}

/* The box's front face reaches 0.1 mm into each point in turn, which is too little for the inner spheres to tell. Other
 * points only add collisions. */
TEST(every_variant_finds_a_graze_of_each_point_of_a_sparse_cloud) {
    enum { POINTS = 300 };
    static const char *const variants[] = {NULL, "opencl-float16", "opencl-float"};
    float xyz[POINTS][3];
    double grazing[POINTS][3];
    bool is_clear[POINTS];
    uint64_t seed = 3;
    for (int i = 0; i < POINTS; i++) {
        xyz[i][0] = (float)draw(&seed, 1, 1.002);
        xyz[i][1] = (float)draw(&seed, -2, 2);
        xyz[i][2] = (float)draw(&seed, -HALF_Z, HALF_Z);
        memcpy(grazing[i], (double[]){xyz[i][0] - HALF_X - RADIUS + 1e-4, xyz[i][1], 0}, sizeof *grazing);
    }
    rig r = open_planar_robot(false);
    OK(cw_world_add_cloud(r.world, "wall", &(cw_cloud){*xyz, NULL, POINTS},
                          &(cw_sensed_options){.point_radius_m = RADIUS}, &last_error));
    for (int v = 0; v < COUNT(variants); v++) {
        use_variant(&r, variants[v], 1);
        OK(cw_check_states(r.workspace, scene_of(&r), *grazing, POINTS, NULL, is_clear, &last_error));
        for (int i = 0; i < POINTS; i++)
            REQUIRE(!is_clear[i], "variant %d calls the graze of point %d free", v, i);
    }
    close_rig(&r);
}

TEST(exactly_the_points_near_the_robot_are_removed) {
    const double q[] = {0.5, -0.2, 0.7};
    const double padding_m = 0.02;
    uint64_t seed = 3;
    for (int is_mesh = 0; is_mesh < 2; is_mesh++) {
        rig r = open_planar_robot(is_mesh);
        scene_of(&r);
        const cw_arm *arm = r.arm;
        cw_sensed_options options = {AT(0, 0, 1), 0, .arm = arm, .state = q, .padding_m = padding_m};
        int removed = 0;
        for (int motion = 0; motion < 300; motion++) {
            const float p[] = {(float)draw(&seed, 0.2, 0.8), (float)draw(&seed, -0.45, 0.05),
                               (float)draw(&seed, -0.09, 0.09)};
            const float seen[] = {p[0], p[1], p[2] - 1};
            cw_world *world;
            cw_scene *scene;
            OK(cw_world_create(r.robot, &world, &last_error));
            OK(cw_world_add_cloud(world, "cloud", &(cw_cloud){seen, NULL, 1}, &options, &last_error));
            OK(cw_scene_create(arm, world, &scene, &last_error));
            const bool is_gone = cw_check_path(r.workspace, scene, q, 1, &(cw_check_options){.step = 1, .margin_m = 1},
                                               NULL, NULL) == CW_OK;
            assert_int_equal(is_gone, gap_to_point(q, cos(q[2]), sin(q[2]), p) <= padding_m);
            removed += is_gone;
            cw_scene_destroy(scene);
            cw_world_destroy(world);
        }
        assert_in_range(removed, 60, 240);
        close_rig(&r);
    }
}

TEST(a_grid_collides_as_its_cells_do_as_boxes) {
    enum { X = 9, Y = 7, Z = 3, EDGES = 400 };
    uint64_t seed = 5;
    for (int has_columns = 0; has_columns < 2; has_columns++) {
        unsigned char cells[Z * Y * X];
        rig grid = open_planar_robot(true);
        rig boxes = open_planar_robot(true);
        for (int i = 0; i < (has_columns ? 1 : Z) * Y * X; i++) {
            const int x = i % X;
            const int y = i / X % Y;
            const int z = i / X / Y;
            cells[i] = draw(&seed, 0, 1) < 0.08 || (x > 5 && y > 3) ? CW_CELL_OCCUPIED : CW_CELL_FREE;
            if (cells[i])
                OK(cw_world_add_box(boxes.world, "cell", (double[]){0.3, 0.3, has_columns ? 9 : 0.3},
                                    AT(1 - 0.3 * (y + 0.5), 0.3 * (x + 0.5) - 1, 0.3 * z - 0.42), &last_error));
        }
        const cw_sensed_options turned = {{{1, -1, -0.57}, {0, 0, 1, 1}}};
        OK(cw_world_add_grid(grid.world, "grid", &(cw_grid){cells, {X, Y, has_columns ? 1 : Z}, 0.3, has_columns},
                             &turned, &last_error));
        double ends[2][EDGES * 3];
        for (int i = 0; i < EDGES * 3; i++) {
            ends[0][i] = draw(&seed, -2, 2);
            ends[1][i] = ends[0][i] + draw(&seed, -0.4, 0.4);
        }
        bool answers[2][EDGES];
        OK(cw_check_edges(grid.workspace, scene_of(&grid), ends[0], ends[1], EDGES, NULL, answers[0], &last_error));
        OK(cw_check_edges(boxes.workspace, scene_of(&boxes), ends[0], ends[1], EDGES, NULL, answers[1], &last_error));
        assert_memory_equal(answers[0], answers[1], EDGES);
        assert_true(memchr(answers[0], true, EDGES) && memchr(answers[0], false, EDGES));
        close_rig(&grid);
        close_rig(&boxes);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(verdicts_match_a_test_of_every_point),
        cmocka_unit_test(every_variant_finds_a_graze_of_each_point_of_a_sparse_cloud),
        cmocka_unit_test(exactly_the_points_near_the_robot_are_removed),
        cmocka_unit_test(a_grid_collides_as_its_cells_do_as_boxes),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
