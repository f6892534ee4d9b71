/* A program written against release 0.1, which every later release must build and pass. Add others; never change this
 * one. It runs from the top of the repository, and is given a file that it may write. */
#include <clearway/clearway.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static cw_error error;

static void require(bool holds, int line) {
    if (holds) return;
    fprintf(stderr, "line %d: %s\n", line, error.message);
    exit(1);
}

#define REQUIRE(condition) require(condition, __LINE__)
#define OK(call) REQUIRE((call) == CW_OK)

static const double start[] = {0, 0.6, 0, 1.4, 0, -0.4, 0}, goal[] = {2, 0.6, 0, 1.4, 0, -0.4, 0};

static void check_and_plan(cw_workspace *workspace, const cw_scene *scene) {
    double ends[14];
    cw_contact contact;
    cw_result result;
    cw_clearance clearance;
    bool is_free[2];
    memcpy(ends, start, sizeof start), memcpy(ends + 7, goal, sizeof goal);
    REQUIRE(cw_check_path(workspace, scene, ends, 2, NULL, &contact, &error) == CW_NOT_FREE &&
            strcmp(contact.other, "post") == 0);
    REQUIRE(cw_check_states(workspace, scene, ends, 2, NULL, is_free, &error) == CW_OK && is_free[0] && is_free[1]);
    REQUIRE(cw_check_edges(workspace, scene, start, goal, 1, NULL, is_free, &error) == CW_OK && !is_free[0]);
    REQUIRE(cw_measure_clearances(scene, start, 1, 1, &clearance, &error) == CW_OK && clearance.world.distance_m > 0.1);
    cw_plan_options options = cw_default_plan_options();
    options.planner = "rrt-connect", options.seed = 7, options.timeout_s = 500, options.check.margin_m = 0.01;
    OK(cw_plan(workspace, scene, start, goal, &options, &result, &error));
    REQUIRE(result.proved && result.waypoint_count > 2 && result.length > 2 &&
            cw_workspace_usage(workspace).states_checked > 0);
    OK(cw_check_path(workspace, scene, result.waypoints, result.waypoint_count, &options.check, NULL, &error));
    options.check.margin_m = 1;
    REQUIRE(strcmp(cw_status_name(cw_plan(workspace, scene, start, goal, &options, &result, &error)),
                   "invalid_start") == 0);
}

static void reach_and_time(cw_workspace *workspace, const cw_scene *scene) {
    cw_placement pose;
    cw_result result;
    cw_trajectory rows;
    double fraction;
    OK(cw_link_pose(scene, goal, "hand", &pose, &error));
    const cw_pose_bound there = cw_bound_at("hand", pose);
    OK(cw_plan_to(workspace, scene, start, &(cw_goal){.bounds = &there, .bound_count = 1}, 1, NULL, &result, &error));
    cw_timing_options timing = cw_default_timing_options();
    timing.rate_hz = 50, timing.speed_scale = 0.5;
    OK(cw_time_path(workspace, scene, result.waypoints, result.waypoint_count, &timing, &rows, &error));
    REQUIRE(fabs(rows.time_s[1] - 0.02) < 1e-12 && rows.position[1] == start[1] && rows.velocity[0] == 0);
    pose.position_m[2] += 0.05;
    REQUIRE(cw_move_straight(workspace, scene, goal, "hand", pose, NULL, &result, &fraction, &error) == CW_OK &&
            fraction == 1);
}

static void keep_and_watch(cw_workspace *workspace, const cw_scene *scene, const char *file) {
    cw_plan_options options = cw_default_plan_options();
    cw_roadmap *built;
    cw_metrics *metrics;
    cw_result result;
    options.planner = "prm", options.nodes = 100, options.timeout_s = 500;
    OK(cw_roadmap_build(workspace, scene, &options, &built, &error));
    OK(cw_roadmap_save(built, file, &error));
    OK(cw_roadmap_load(scene, file, &options.roadmap, &error));
    REQUIRE(cw_roadmap_describe(options.roadmap).node_count == 100);
    OK(cw_plan(workspace, scene, start, goal, &options, &result, &error));
    cw_roadmap_destroy(built), cw_roadmap_destroy(options.roadmap);
    OK(cw_metrics_create(scene, NULL, &metrics, &error));
    options.roadmap = NULL, options.planner = "rrt", options.observer = cw_metrics_observe,
    options.observer_user = metrics;
    OK(cw_explore(workspace, scene, start, NULL, &options, &error));
    REQUIRE(cw_metrics_describe(metrics).total.nodes == 100 && cw_metrics_node(metrics, 0).kind == CW_NODE_CREATE);
    cw_metrics_destroy(metrics);
}

int main(int argc, char **argv) {
    cw_robot *robot;
    cw_world *world;
    cw_arm *arm;
    cw_scene *scene;
    cw_workspace *workspace;
    cw_robot_options files = cw_default_robot_options();
    cw_arm_options joints = cw_default_arm_options();
    files.srdf_file = "scenes/shelf/arm.srdf", files.limits_file = "scenes/shelf/joint_limits.yaml",
    joints.group = "arm";
    REQUIRE(argc == 2 && cw_robot_load("nothing.urdf", NULL, &robot, &error) == CW_BAD_INPUT && !robot);
    OK(cw_robot_load("scenes/shelf/arm.urdf", &files, &robot, &error));
    OK(cw_world_create(robot, &world, &error));
    OK(cw_world_add_cylinder(world, "post", 0.05, 0.8, (cw_placement){.position_m = {0.3, 0.5, 0.4}}, &error));
    OK(cw_world_add_cloud(world, "dust", &(cw_cloud){.xyz = (float[]){2, 2, 2}, .count = 1}, NULL, &error));
    OK(cw_world_add_sphere(world, "ball", 0.01, (cw_placement){.position_m = {0, 0, 0.1}}, &error));
    OK(cw_world_attach(world, "ball", &(cw_grasp){.link = "hand"}, &error));
    OK(cw_arm_create(robot, &joints, &arm, &error));
    OK(cw_scene_create(arm, world, &scene, &error));
    OK(cw_workspace_create(NULL, &workspace, &error));
    REQUIRE(cw_scene_joint_count(scene) == 7 &&
            strcmp(cw_scene_joint_name(scene, 1), cw_robot_joint(robot, 1).name) == 0);
    check_and_plan(workspace, scene), reach_and_time(workspace, scene), keep_and_watch(workspace, scene, argv[1]);
    cw_workspace_destroy(workspace), cw_scene_destroy(scene), cw_arm_destroy(arm), cw_world_destroy(world),
        cw_robot_destroy(robot);
    return 0;
}
