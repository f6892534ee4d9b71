/* Takes the can from the lower shelf to the upper one, and keeps it upright. Run it from the top of the repository. */
#include <clearway/clearway.h>
#include <stdio.h>
#include <string.h>

enum { JOINTS = 7 };

/* All that the robot's work cell needs, and its current joint values. */
typedef struct work_cell {
    cw_robot *robot;
    cw_world *world;
    cw_arm *arm;
    cw_scene *scene;
    cw_workspace *workspace;
    cw_check_options check;
    double state[JOINTS];
    cw_error error;
} work_cell;

/* The fingers point into the shelf. */
static cw_placement hand_at(double x, double z) { return (cw_placement){{x, 0, z}, {0, 1, 0, 1}}; }

/* A scene is a snapshot of the world, so make a new one after each change. It takes microseconds. */
static cw_status rebuild_scene(work_cell *cell) {
    cw_scene_destroy(cell->scene);
    return cw_scene_create(cell->arm, cell->world, &cell->scene, &cell->error);
}

/* Turns the path into a trajectory. A real program would send its points to the controller here. */
static cw_status follow(work_cell *cell, const char *what, const cw_result *path) {
    cw_timing_options options = cw_default_timing_options();
    cw_trajectory trajectory;
    options.check = cell->check;
    const cw_status status = cw_time_path(cell->workspace, cell->scene, path->waypoints, path->waypoint_count, &options,
                                          &trajectory, &cell->error);
    if (status != CW_OK)
        return status;
    const int last = trajectory.row_count - 1;
    printf("%-9s %.2f s in %d rows\n", what, trajectory.time_s[last], trajectory.row_count);
    memcpy(cell->state, trajectory.position + (size_t)last * JOINTS, sizeof cell->state);
    return CW_OK;
}

/* The functions below return true on failure. CW_OK is 0, so a chain of || stops at the first step that fails. */
static bool move_to(work_cell *cell, const char *what, cw_placement pose) {
    const cw_pose_bound at_pose = cw_bound_at("hand", pose);
    const cw_goal goal = {.bounds = &at_pose, .bound_count = 1};
    cw_plan_options options = cw_default_plan_options();
    cw_result path;
    options.check = cell->check;
    return cw_plan_to(cell->workspace, cell->scene, cell->state, &goal, 1, &options, &path, &cell->error) ||
           follow(cell, what, &path);
}

static bool move_straight(work_cell *cell, const char *what, cw_placement pose) {
    cw_straight_options options = cw_default_straight_options();
    cw_result path;
    options.check = cell->check;
    return cw_move_straight(cell->workspace, cell->scene, cell->state, "hand", pose, &options, &path, NULL,
                            &cell->error) ||
           follow(cell, what, &path);
}

/* The can may touch the board only until it is lifted. */
static bool pick(work_cell *cell) {
    const cw_grasp grasp = {.link = "hand", .arm = cell->arm, .state = cell->state};
    return move_to(cell, "reach", hand_at(0.62, 0.48)) || move_straight(cell, "approach", hand_at(0.71, 0.48)) ||
           cw_world_attach(cell->world, "can", &grasp, &cell->error) ||
           cw_world_allow(cell->world, "can", "lower_board", &cell->error) || rebuild_scene(cell) ||
           move_straight(cell, "lift", hand_at(0.71, 0.5)) ||
           cw_world_forbid(cell->world, "can", "lower_board", &cell->error) || rebuild_scene(cell);
}

static bool carry(work_cell *cell) {
    const double max_tilt_rad = 0.08;
    const cw_pose_bound upright = cw_bound_upright("hand", hand_at(0, 0), max_tilt_rad);
    cell->check.upright = &upright;
    cell->check.upright_count = 1;
    const bool failed = move_to(cell, "carry", hand_at(0.66, 0.8));
    cell->check.upright = NULL;
    cell->check.upright_count = 0;
    return failed;
}

static bool place(work_cell *cell) {
    return cw_world_allow(cell->world, "can", "middle_board", &cell->error) || rebuild_scene(cell) ||
           move_straight(cell, "lower", hand_at(0.66, 0.78)) ||
           cw_world_detach(cell->world, "can", cell->arm, cell->state, &cell->error) || rebuild_scene(cell) ||
           move_straight(cell, "retreat", hand_at(0.56, 0.78));
}

int main(void) {
    work_cell cell = {.check = cw_default_check_options(), .state = {1.2, 0.3, 0, 1.2, 0, 0.5, 0}};
    cw_robot_options files = cw_default_robot_options();
    files.srdf_file = "scenes/shelf/arm.srdf";
    files.limits_file = "scenes/shelf/joint_limits.yaml";
    const bool failed = cw_robot_load("scenes/shelf/arm.urdf", &files, &cell.robot, &cell.error) ||
                        cw_world_load(cell.robot, "scenes/shelf/scene0001.yaml", &cell.world, &cell.error) ||
                        cw_arm_create(cell.robot, NULL, &cell.arm, &cell.error) ||
                        cw_workspace_create(NULL, &cell.workspace, &cell.error) || rebuild_scene(&cell) ||
                        pick(&cell) || carry(&cell) || place(&cell);
    if (failed)
        fprintf(stderr, "%s\n", cell.error.message);

    cw_workspace_destroy(cell.workspace);
    cw_scene_destroy(cell.scene);
    cw_arm_destroy(cell.arm);
    cw_world_destroy(cell.world);
    cw_robot_destroy(cell.robot);
    return failed;
}
