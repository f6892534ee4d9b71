/* A MotionPlanRequest with a goal in joint space. */
#include <stdlib.h>
#include <string.h>

#include "io/moveit.h"
#include "model/request.h"

static cw_status refuse_cartesian(cw_yaml constraints, cw_error *error) {
    CW_TRY(cw_yaml_expect_keys(
        constraints, "name joint_constraints position_constraints orientation_constraints visibility_constraints",
        error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(constraints, "position_constraints"), "position constraints", error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(constraints, "orientation_constraints"), "orientation constraints", error));
    return cw_refuse_unread(cw_yaml_get(constraints, "visibility_constraints"), "visibility constraints", error);
}

static cw_status refuse_path_constraints(cw_yaml root, cw_error *error) {
    const cw_yaml path = cw_yaml_get(root, "path_constraints"),
                  trajectory = cw_yaml_get(root, "trajectory_constraints");
    CW_TRY(refuse_cartesian(path, error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(path, "joint_constraints"), "path constraints", error));
    CW_TRY(cw_yaml_expect_keys(trajectory, "constraints", error));
    return cw_refuse_unread(cw_yaml_get(trajectory, "constraints"), "trajectory constraints", error);
}

/* Sets the joint's first column, and adds its columns if it is new. */
static cw_status find_columns(cw_request *request, int index, bool is_in_start, int *column) {
    const cw_joint *joints = request->robot->joints.at;
    *column = 0;
    for (int i = 0; i < request->joints.count; *column += cw_joint_value_count(&joints[request->joints.at[i++]]))
        if (request->joints.at[i] == index) return CW_OK;
    const double *start = request->posture + joints[index].first_value;
    if (!is_in_start)
        cw_warn(&request->warnings, "the start state omits joint '%s'; it starts at %g", joints[index].name, *start);
    CW_PUSH(&request->arena, request->joints, index);
    for (int k = 0; k < cw_joint_value_count(&joints[index]); k++) {
        CW_PUSH(&request->arena, request->start, start[k]);
        CW_PUSH(&request->arena, request->goal, start[k]);
        CW_PUSH(&request->arena, request->has_goal, false);
    }
    return CW_OK;
}

static cw_status read_joint_constraint(cw_yaml constraint, cw_request *request, const bool *in_start, cw_error *error) {
    CW_TRY(cw_yaml_expect_keys(constraint, "joint_name position tolerance_above tolerance_below weight", error));
    const char *name;
    double position;
    CW_TRY(cw_yaml_text(cw_yaml_get(constraint, "joint_name"), &name, error));
    CW_TRY(cw_yaml_number(cw_yaml_get(constraint, "position"), &position, error));
    int part;
    const int index = cw_find_value(request->robot, name, &part);
    if (index < 0) return CW_YAML_REFUSE(error, constraint, "the robot has no joint '%s'", name);
    const cw_joint *joint = &request->robot->joints.at[index];
    if (!cw_is_active(joint)) {
        cw_warn(&request->warnings, "the goal for joint '%s' is ignored: it is fixed or a mimic", name);
        return CW_OK;
    }
    if (part < 0 && cw_joint_value_count(joint) > 1)
        return CW_YAML_REFUSE(error, constraint, "joint '%s' has several values; name each, as in '%s%s'", name, name,
                              cw_value_suffix(joint, 0));
    int column;
    CW_TRY(find_columns(request, index, in_start[index], &column));
    column += part < 0 ? 0 : part;
    if (request->has_goal.at[column]) return CW_YAML_REFUSE(error, constraint, "joint '%s' has two goals", name);
    request->has_goal.at[column] = true;
    request->goal.at[column] = position;
    return CW_OK;
}

static cw_status read_workspace(cw_yaml workspace, cw_request *request, cw_error *error) {
    for (size_t k = 0; k < 2; k++) {
        const cw_yaml corner = cw_yaml_get(workspace, k ? "max_corner" : "min_corner");
        cw_vec3 point = {0};
        if (corner.node) CW_TRY(cw_read_point(corner, &point, error));
        memcpy(request->bounds_m + 3 * k, point.at, sizeof point.at);
    }
    return CW_OK;
}

static cw_status read_goal(cw_yaml goals, cw_request *request, const bool *in_start, cw_error *error) {
    int count;
    CW_TRY(cw_yaml_count(goals, &count, error));
    if (count > 1) cw_warn(&request->warnings, "the request has %d goals; only the first is planned for", count);
    const cw_yaml goal = cw_yaml_item(goals, 0), constraints = cw_yaml_get(goal, "joint_constraints");
    CW_TRY(refuse_cartesian(goal, error));
    CW_TRY(cw_yaml_count(constraints, &count, error));
    for (int i = 0; i < count; i++)
        CW_TRY(read_joint_constraint(cw_yaml_item(constraints, i), request, in_start, error));
    return request->joints.count ? CW_OK : CW_YAML_REFUSE(error, goal, "the request has no goal for a movable joint");
}

static cw_status read_request(cw_yaml root, void *target, cw_error *error) {
    cw_request *request = target;
    bool *in_start;
    CW_ALLOCATE(&request->arena, in_start, request->robot->joints.count);
    CW_TRY(cw_yaml_expect_keys(root,
                               "start_state goal_constraints path_constraints trajectory_constraints "
                               "reference_trajectories workspace_parameters pipeline_id planner_id group_name "
                               "num_planning_attempts allowed_planning_time max_velocity_scaling_factor "
                               "max_acceleration_scaling_factor cartesian_speed_limited_link "
                               "cartesian_speed_end_effector_link max_cartesian_speed smoothness_level",
                               error));
    CW_TRY(refuse_path_constraints(root, error));
    CW_TRY(read_workspace(cw_yaml_get(root, "workspace_parameters"), request, error));
    CW_TRY(cw_read_robot_state(cw_yaml_get(root, "start_state"), request->robot, request->posture, in_start,
                               &request->warnings, error));
    return read_goal(cw_yaml_get(root, "goal_constraints"), request, in_start, error);
}

static cw_status load(const cw_world *world, const char *file, cw_request *request, cw_error *error) {
    const cw_robot *robot = request->robot;
    CW_ALLOCATE(&request->arena, request->posture, robot->value_count);
    if (world) memcpy(request->posture, world->posture, (size_t)robot->value_count * sizeof(double));
    else cw_rest_posture(robot, request->posture);
    return cw_read_yaml(file, read_request, request, error);
}

cw_status cw_request_load(const cw_robot *robot, const cw_world *world, const char *request_file, cw_request **request,
                          cw_error *error) {
    *request = NULL;
    if (!robot || (world && world->robot != robot))
        return CW_REFUSE(error, "a request needs a robot, and that robot's world");
    *request = calloc(1, sizeof **request);
    if (*request) (*request)->robot = robot;
    const cw_status status = *request ? load(world, request_file, *request, error) : CW_OUT_OF_MEMORY;
    if (status != CW_OK) cw_request_destroy(*request), *request = NULL;
    return cw_finish(status, error);
}
