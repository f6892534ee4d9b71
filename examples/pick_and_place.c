/* Takes the can from the lower shelf to the upper one, and keeps it upright. Run it from the top of the repository. */
#include <clearway/clearway.h>
#include <stdio.h>
#include <string.h>

enum { JOINTS = 7 };

typedef struct cell {
    cw_robot *robot;
    cw_world *world;
    cw_arm *arm;
    cw_scene *scene;
    cw_workspace *workspace;
    cw_check_options check;
    double state[JOINTS];
    cw_error error;
} cell;

/* The fingers point into the shelf. */
static cw_placement hand_at(double x, double z) { return (cw_placement){{x, 0, z}, {0, 1, 0, 1}}; }

/* After each change of the world. It takes microseconds. */
static cw_status look(cell *c) {
    cw_scene_destroy(c->scene);
    return cw_scene_create(c->arm, c->world, &c->scene, &c->error);
}

/* A controller would get the trajectory's rows here. */
static cw_status follow(cell *c, const char *what, const cw_result *path) {
    cw_timing_options options = cw_default_timing_options();
    cw_trajectory rows;
    options.check = c->check;
    const cw_status status =
        cw_time_path(c->workspace, c->scene, path->waypoints, path->waypoint_count, &options, &rows, &c->error);
    if (status != CW_OK)
        return status;
    printf("%-9s %.2f s in %d rows\n", what, rows.time_s[rows.row_count - 1], rows.row_count);
    memcpy(c->state, rows.position + (size_t)(rows.row_count - 1) * JOINTS, sizeof c->state);
    return CW_OK;
}

/* These return whether they failed: each step runs only if those before it gave CW_OK, which is 0. */
static bool go(cell *c, const char *what, cw_placement pose) {
    const cw_pose_bound there = cw_bound_at("hand", pose);
    const cw_goal goal = {.bounds = &there, .bound_count = 1};
    cw_plan_options options = cw_default_plan_options();
    cw_result path;
    options.check = c->check;
    return cw_plan_to(c->workspace, c->scene, c->state, &goal, 1, &options, &path, &c->error) || follow(c, what, &path);
}

static bool go_straight(cell *c, const char *what, cw_placement pose) {
    cw_straight_options options = cw_default_straight_options();
    cw_result path;
    options.check = c->check;
    return cw_move_straight(c->workspace, c->scene, c->state, "hand", pose, &options, &path, NULL, &c->error) ||
           follow(c, what, &path);
}

/* The can may touch the board only until it is lifted. */
static bool pick(cell *c) {
    const cw_grasp grasp = {.link = "hand", .arm = c->arm, .state = c->state};
    return go(c, "reach", hand_at(0.62, 0.48)) || go_straight(c, "approach", hand_at(0.71, 0.48)) ||
           cw_world_attach(c->world, "can", &grasp, &c->error) ||
           cw_world_allow(c->world, "can", "lower_board", &c->error) || look(c) ||
           go_straight(c, "lift", hand_at(0.71, 0.5)) || cw_world_forbid(c->world, "can", "lower_board", &c->error) ||
           look(c);
}

static bool carry(cell *c) {
    const cw_pose_bound upright = cw_bound_upright("hand", hand_at(0, 0), 0.08);
    c->check.upright = &upright;
    c->check.upright_count = 1;
    const bool failed = go(c, "carry", hand_at(0.66, 0.8));
    c->check.upright = NULL;
    c->check.upright_count = 0;
    return failed;
}

static bool place(cell *c) {
    return cw_world_allow(c->world, "can", "middle_board", &c->error) || look(c) ||
           go_straight(c, "lower", hand_at(0.66, 0.78)) ||
           cw_world_detach(c->world, "can", c->arm, c->state, &c->error) || look(c) ||
           go_straight(c, "retreat", hand_at(0.56, 0.78));
}

int main(void) {
    cell c = {.check = cw_default_check_options(), .state = {1.2, 0.3, 0, 1.2, 0, 0.5, 0}};
    cw_robot_options files = cw_default_robot_options();
    files.srdf_file = "scenes/shelf/arm.srdf";
    files.limits_file = "scenes/shelf/joint_limits.yaml";
    const bool failed = cw_robot_load("scenes/shelf/arm.urdf", &files, &c.robot, &c.error) ||
                        cw_world_load(c.robot, "scenes/shelf/scene0001.yaml", &c.world, &c.error) ||
                        cw_arm_create(c.robot, NULL, &c.arm, &c.error) ||
                        cw_workspace_create(NULL, &c.workspace, &c.error) || look(&c) || pick(&c) || carry(&c) ||
                        place(&c);
    if (failed)
        fprintf(stderr, "%s\n", c.error.message);

    cw_workspace_destroy(c.workspace);
    cw_scene_destroy(c.scene);
    cw_arm_destroy(c.arm);
    cw_world_destroy(c.world);
    cw_robot_destroy(c.robot);
    return failed;
}
