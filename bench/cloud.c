/* Measures the time from a raw point cloud in memory to a proved path. The points lie on each problem's obstacles in
 * random order, as a perfect sensor would see them from all sides. */
#include "base/random.h"
#include "bench.h"
#include "collide/scene.h"

/* Each point is inflated by this, to close the gaps between points. */
#define POINT_RADIUS_M 0.0025

/* When the sensor also sees the robot, one point in this many lies on it. */
enum { POINTS_PER_ROBOT_POINT = 10 };

/* Returns a random point on the shape's surface, in the shape's frame. */
static cw_vec3 point_on(const cw_shape *shape, cw_random *random) {
    const cw_vec3 h = shape->half_m;
    cw_vec3 p =
        cw_vec(cw_random_between(random, -1, 1), cw_random_between(random, -1, 1), cw_random_between(random, -1, 1));
    if (shape->kind == CW_MESH) {
        cw_vec3 c[3];
        cw_triangle_corners(shape->mesh, cw_random_index(random, shape->mesh->triangle_count), c);
        const double root = sqrt(fabs(p.x));
        return cw_add_scaled(cw_add_scaled(c[0], cw_sub(c[1], c[0]), root), cw_sub(c[2], c[1]), root * fabs(p.y));
    }
    if (shape->kind == CW_SPHERE)
        return cw_scale(cw_unit(p), h.x);
    if (shape->kind == CW_CYLINDER) {
        const bool is_end = cw_random_between(random, 0, h.x + 2 * h.z) < h.x;
        const double radius = is_end ? h.x * sqrt(fabs(p.y)) : h.x;
        return cw_vec(radius * cos(CW_PI * p.x), radius * sin(CW_PI * p.x), h.z * (is_end ? copysign(1, p.z) : p.z));
    }
    const double pick = cw_random_between(random, 0, h.y * h.z + h.x * h.z + h.x * h.y);
    int face = 2;
    if (pick < h.y * h.z)
        face = 0;
    else if (pick < h.y * h.z + h.x * h.z)
        face = 1;
    p.at[face] = copysign(1, p.at[face]);
    return cw_vec(p.x * h.x, p.y * h.y, p.z * h.z);
}

/* Fills xyz, [count][3]. Larger obstacles get more points. with_robot adds points on the robot in its start state. */
static void sense(const bench_problem *p, bool with_robot, float *xyz, int count) {
    cw_random random = {1};
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(p->arm, cw_request_start(p->request), bodies);
    double largest = 0;
    for (int s = 0; s < p->world->shapes.count; s++)
        largest = cw_max(largest, cw_norm(p->world->shapes.at[s].half_m));
    for (size_t i = 0; i < (size_t)count;) {
        const bool is_on_robot = with_robot && i % POINTS_PER_ROBOT_POINT == 0;
        const int index = cw_random_index(&random, is_on_robot ? p->robot->shapes.count : p->world->shapes.count);
        const cw_shape *shape = is_on_robot ? &p->robot->shapes.at[index] : &p->world->shapes.at[index];
        const cw_vec3 h = shape->half_m;
        if (!is_on_robot && cw_random_between(&random, 0, largest * largest) > h.x * h.y + h.y * h.z + h.z * h.x)
            continue;
        const cw_pose pose = is_on_robot ? cw_shape_pose(p->arm, bodies, index) : shape->pose;
        cw_store(xyz + 3 * i, cw_apply(&pose, point_on(shape, &random)));
        i++;
    }
}

static void run(const bench_problem *p, cw_workspace *workspace, const float *xyz, int count, bool with_robot) {
    cw_sensed_options options = cw_default_sensed_options();
    options.point_radius_m = POINT_RADIUS_M;
    if (with_robot) {
        options.arm = p->arm;
        options.state = cw_request_start(p->request);
    }
    cw_world *world;
    cw_scene *scene;
    cw_result result;
    const double began_s = cw_now_s();
    must(cw_world_create(p->robot, &world, &bench_error));
    must(cw_world_add_cloud(world, "cloud", &(cw_cloud){xyz, NULL, count}, &options, &bench_error));
    must(cw_scene_create(p->arm, world, &scene, &bench_error));
    const double built_s = cw_now_s();
    const cw_status status = cw_plan(workspace, scene, cw_request_start(p->request), cw_request_goal(p->request), NULL,
                                     &result, &bench_error);
    printf("{\"points\": %d, \"robot\": %d, \"valid\": %d, \"solved\": %d, \"build_s\": %g, \"s\": %g}\n", count,
           with_robot, status != CW_INVALID_START && status != CW_INVALID_GOAL, status == CW_OK && result.proved,
           built_s - began_s, cw_now_s() - began_s);
    cw_scene_destroy(scene);
    cw_world_destroy(world);
}

int main(int argc, char **argv) {
    if (argc < 7) {
        fprintf(stderr, "Usage: bench_cloud POINTS WITH_ROBOT URDF SRDF SCENE REQUEST [SCENE REQUEST]...\n");
        return 2;
    }
    const int count = (int)strtol(argv[1], NULL, 10);
    float *xyz = calloc((size_t)count, 3 * sizeof *xyz);
    must(xyz ? CW_OK : CW_OUT_OF_MEMORY);
    cw_workspace *workspace = open_variant(NULL, 1);
    bench_problem p = load_problem(argv + 3);
    for (int i = 5; i + 1 < argc; i += 2) {
        must(cw_world_load(p.robot, argv[i], &p.world, &bench_error));
        must(cw_request_load(p.robot, p.world, argv[i + 1], NULL, &p.request, &bench_error));
        sense(&p, argv[2][0] == '1', xyz, count);
        run(&p, workspace, xyz, count, argv[2][0] == '1');
    }
    free(xyz);
    return 0;
}
