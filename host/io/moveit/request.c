/* Reads a MoveIt MotionPlanRequest: the start state, the goals, the path constraints and the workspace. A joint may
 * have several values. all_joint_values holds those of all the robot's joints at the start, and is_stated marks the
 * ones that the start state gives. A goal's bounds are its constraints on the poses of links. */
#include <stdlib.h>
#include <string.h>

#include "io/moveit/moveit.h"
#include "model/hint.h"
#include "model/selection.h"
#include "model/world_checkpoint.h"

typedef struct request_reader {
    cw_request *request;
    cw_world *world;
    const char *group;
    cw_constraint_reader constraints;
    cw_world_checkpoint checkpoint; /* Restores the world if the request is refused. */
    CW_LIST(double *) targets;      /* For each goal, [value_count] joint values; NaN where it names none. */
} request_reader;

static cw_status read_path_constraints(request_reader *reader, cw_yaml root, cw_error *error) {
    const cw_yaml path = cw_yaml_get(root, "path_constraints");
    const cw_yaml trajectory = cw_yaml_get(root, "trajectory_constraints");
    CW_TRY(cw_yaml_expect_keys(trajectory, "constraints", error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(trajectory, "constraints"), "trajectory constraints", error));
    return cw_read_path_constraints(&reader->constraints, path, reader->request);
}

/* Returns the index of the joint's first value in a planned state, or -1 if the joint is not planned. */
static int first_column(const cw_request *request, int joint) {
    return cw_driving_column(request->robot, &(cw_selection){request->joints}, joint);
}

/* Adds the joint to the planned joints, unless it is among them. */
static cw_status plan_joint(request_reader *reader, int index) {
    cw_request *request = reader->request;
    const cw_joint *joint = &request->robot->joints.at[index];
    if (first_column(request, index) >= 0)
        return CW_OK;
    const double *start = request->all_joint_values + joint->first_value;
    if (!request->is_stated[joint->first_value])
        cw_warn(&request->warnings, "the start state omits joint '%s'; it starts at %g", joint->name, *start);
    CW_PUSH(&request->arena, request->joints, index);
    for (int k = 0; k < cw_joint_value_count(joint); k++)
        CW_PUSH(&request->arena, request->start, start[k]);
    return CW_OK;
}

/* A pose goal names no joints, so the group's joints are planned, or all movable joints if there is no group. */
static cw_status plan_group(request_reader *reader, cw_yaml root, cw_error *error) {
    cw_arm_options options = {.group = reader->group};
    const cw_yaml own = cw_yaml_get(root, "group_name");
    if (!reader->group && !cw_yaml_is_empty(own) && reader->request->robot->groups.count > 0)
        CW_TRY(cw_yaml_text(own, &options.group, error));
    else if (!reader->group && !cw_yaml_is_empty(own))
        CW_YAML_WARN(&reader->request->warnings, own,
                     "'%s' is ignored, and all joints are planned: groups come from an SRDF", own.key);
    cw_selection selection;
    CW_TRY(cw_locate(cw_select_joints(&reader->request->arena, reader->request->robot, &options, &selection, error),
                     error, cw_yaml_file_name(root), own.line));
    for (int i = 0; i < selection.joints.count; i++)
        CW_TRY(plan_joint(reader, selection.joints.at[i]));
    return CW_OK;
}

/* Reads the goal position. If it is outside the joint's limits but its tolerance reaches them, the limit is used. */
static cw_status read_joint_target(cw_yaml constraint, const cw_joint *joint, double *target, cw_error *error) {
    double above = 0;
    double below = 0;
    CW_TRY(cw_yaml_number(cw_yaml_get(constraint, "position"), target, error));
    CW_TRY(cw_read_optional_number(cw_yaml_get(constraint, "tolerance_above"), &above, error));
    CW_TRY(cw_read_optional_number(cw_yaml_get(constraint, "tolerance_below"), &below, error));
    if (above < 0 || below < 0)
        return CW_YAML_REFUSE(error, constraint, "a tolerance of joint '%s' is negative", joint->name);
    if (joint->kind != CW_REVOLUTE && joint->kind != CW_PRISMATIC)
        return CW_OK;
    const double nearest = cw_clamp(*target, joint->lower, joint->upper);
    if (nearest >= *target - below && nearest <= *target + above)
        *target = nearest;
    return CW_OK;
}

/* The first goal's joints are all planned. A later goal's joint is planned only if that goal moves it from its start
 * value. */
static cw_status read_joint_constraint(request_reader *reader, cw_yaml constraint, double *targets, cw_error *error) {
    cw_request *request = reader->request;
    CW_TRY(cw_yaml_expect_keys(constraint, "joint_name position tolerance_above tolerance_below weight", error));
    const char *name;
    CW_TRY(cw_yaml_text(cw_yaml_get(constraint, "joint_name"), &name, error));
    int part;
    const int index = cw_find_value(request->robot, name, &part);
    if (index < 0)
        return CW_YAML_REFUSE(error, constraint, "the robot has no joint '%s'%s", name,
                              cw_hint_for(name, request->robot, CW_JOINTS, NULL).text);
    const cw_joint *joint = &request->robot->joints.at[index];
    if (!cw_is_active(joint)) {
        cw_warn(&request->warnings, "the goal for joint '%s' is ignored: it is fixed or a mimic", name);
        return CW_OK;
    }
    if (part < 0 && cw_joint_value_count(joint) > 1)
        return CW_YAML_REFUSE(error, constraint, "joint '%s' has several values; name each, as in '%s%s'", name, name,
                              cw_value_suffix(joint, 0));
    const int value = joint->first_value + (part < 0 ? 0 : part);
    if (!isnan(targets[value]))
        return CW_YAML_REFUSE(error, constraint, "joint '%s' has two goals", name);
    CW_TRY(read_joint_target(constraint, joint, &targets[value], error));
    return request->goals.count == 0 || targets[value] != request->all_joint_values[value] ? plan_joint(reader, index)
                                                                                           : CW_OK;
}

static cw_status read_workspace(request_reader *reader, cw_yaml workspace, cw_error *error) {
    cw_request *request = reader->request;
    CW_TRY(cw_yaml_expect_keys(workspace, "header min_corner max_corner", error));
    for (size_t k = 0; k < 2; k++) {
        const cw_yaml corner = cw_yaml_get(workspace, k ? "max_corner" : "min_corner");
        cw_vec3 point = {0};
        if (corner.node)
            CW_TRY(cw_read_point(corner, &point, error));
        memcpy(request->bounds_m + 3 * k, point.at, sizeof point.at);
    }
    bool is_mobile = false;
    for (int i = 0; i < request->joints.count; i++)
        is_mobile |= cw_joint_value_count(&request->robot->joints.at[request->joints.at[i]]) > 1;
    if (!is_mobile ||
        (cw_is_all_zero(cw_yaml_get(workspace, "min_corner")) && cw_is_all_zero(cw_yaml_get(workspace, "max_corner"))))
        return CW_OK;
    if (request->bounds_m[0] >= request->bounds_m[3])
        CW_YAML_WARN(&request->warnings, workspace, "'%s' is ignored: it has no extent in x", workspace.key);
    const char *name;
    cw_link_frame frame;
    CW_TRY(cw_read_frame_name(cw_yaml_get(workspace, "header"), &name, error));
    if (!cw_find_frame(reader->constraints.world, name, &frame) || frame.link >= 0 || !cw_is_identity(&frame.pose))
        CW_YAML_WARN(&request->warnings, workspace,
                     "the frame '%s' of '%s' is ignored, as in MoveIt: the corners bound a mobile joint's own values",
                     name, workspace.key);
    return CW_OK;
}

static cw_status read_goal(request_reader *reader, cw_yaml root, cw_yaml value, cw_error *error) {
    cw_request *request = reader->request;
    const cw_yaml constraints = cw_yaml_get(value, "joint_constraints");
    cw_goal goal = {0};
    int combinations, count;
    double *targets;
    CW_ALLOCATE(&request->arena, targets, request->robot->value_count);
    for (int i = 0; i < request->robot->value_count; i++)
        targets[i] = NAN;
    CW_TRY(cw_read_pose_bounds(&reader->constraints, value, 0, &combinations, &goal));
    if (goal.bound_count > 0 && request->goals.count == 0)
        CW_TRY(plan_group(reader, root, error));
    CW_TRY(cw_yaml_count(constraints, &count, error));
    for (int i = 0; i < count; i++)
        CW_TRY(read_joint_constraint(reader, cw_yaml_item(constraints, i), targets, error));
    if (request->joints.count == 0 || count + goal.bound_count == 0)
        return CW_YAML_REFUSE(error, value, "the request has no goal for a movable joint");
    for (int choice = 0; choice < combinations; choice++) {
        if (choice > 0)
            CW_TRY(cw_read_pose_bounds(&reader->constraints, value, choice, &combinations, &goal));
        CW_PUSH(&request->arena, request->goals, goal);
        CW_PUSH(&request->arena, reader->targets, targets);
    }
    return CW_OK;
}

/* Builds the goal's state, once the planned joints are known. Unless the goal has a pose to reach, a joint that it
 * omits keeps its start value. */
static cw_status set_goal_state(cw_request *request, const double *targets, cw_goal *goal) {
    double *state;
    CW_ALLOCATE(&request->arena, state, request->start.count);
    goal->state = state;
    for (int i = 0; i < request->joints.count; i++) {
        const cw_joint *joint = &request->robot->joints.at[request->joints.at[i]];
        for (int value = joint->first_value; value < joint->first_value + cw_joint_value_count(joint); value++)
            *state++ =
                isnan(targets[value]) && goal->bound_count == 0 ? request->all_joint_values[value] : targets[value];
    }
    return CW_OK;
}

/* As in MoveIt, a scaling factor that is out of range means 1. A message that leaves it unset has 0. */
static cw_status read_scale(cw_request *request, cw_yaml value, double *scale, cw_error *error) {
    CW_TRY(cw_read_optional_number(value, scale, error));
    if (*scale < 0 || *scale > 1)
        CW_YAML_WARN(&request->warnings, value, "'%s' is not between 0 and 1, so it is taken as 1, as in MoveIt",
                     value.key);
    if (!(*scale > 0 && *scale <= 1))
        *scale = 1;
    return CW_OK;
}

/* ROS 1 and early ROS 2 call the link cartesian_speed_end_effector_link. A speed of 0 or less means no limit. */
static cw_status read_tool_speed(cw_request *request, cw_yaml root, cw_error *error) {
    const cw_yaml speed = cw_yaml_get(root, "max_cartesian_speed");
    double limit = 0;
    const char *name;
    CW_TRY(cw_read_optional_number(speed, &limit, error));
    if (limit <= 0)
        return CW_OK;
    CW_TRY(cw_read_optional_text(cw_yaml_get(root, "cartesian_speed_limited_link"), &name, error));
    if (!*name)
        CW_TRY(cw_read_optional_text(cw_yaml_get(root, "cartesian_speed_end_effector_link"), &name, error));
    if (!*name)
        return CW_YAML_REFUSE(error, speed, "'max_cartesian_speed' needs a 'cartesian_speed_limited_link'");
    request->max_tool_speed = limit;
    CW_NEED(request->tool_link = cw_arena_copy_text(&request->arena, name));
    return CW_OK;
}

/* Keeps the velocities of the planned joints. velocity: [value_count]. */
static cw_status keep_start_velocity(cw_request *request, const double *velocity) {
    for (int j = 0; j < request->robot->joints.count; j++) {
        const cw_joint *joint = &request->robot->joints.at[j];
        const int column = first_column(request, j);
        for (int k = 0; k < cw_joint_value_count(joint); k++) {
            if (velocity[joint->first_value + k] == 0 || (column >= 0 && joint->leader >= 0))
                continue;
            if (column < 0) {
                cw_warn(&request->warnings, "joint '%s' is not planned, so its velocity is ignored", joint->name);
                continue;
            }
            if (!request->start_velocity)
                CW_ALLOCATE(&request->arena, request->start_velocity, request->start.count);
            request->start_velocity[column + k] = velocity[joint->first_value + k];
        }
    }
    return CW_OK;
}

static void warn_of_unused_fields(cw_request *request, cw_yaml root) {
    const cw_yaml references = cw_yaml_get(root, "reference_trajectories");
    const cw_yaml level = cw_yaml_get(root, "smoothness_level");
    if (!cw_yaml_is_empty(references))
        CW_YAML_WARN(&request->warnings, references, "'%s' is ignored", references.key);
    if (!cw_is_all_zero(level))
        CW_YAML_WARN(&request->warnings, level, "'%s' is ignored", level.key);
}

static cw_status read_request(cw_yaml root, void *context, cw_error *error) {
    request_reader *reader = context;
    cw_request *request = reader->request;
    const cw_yaml state = cw_yaml_get(root, "start_state");
    const cw_yaml goals = cw_yaml_get(root, "goal_constraints");
    CW_TRY(cw_yaml_expect_keys(root,
                               "start_state goal_constraints path_constraints trajectory_constraints "
                               "reference_trajectories workspace_parameters pipeline_id planner_id group_name "
                               "num_planning_attempts allowed_planning_time max_velocity_scaling_factor "
                               "max_acceleration_scaling_factor cartesian_speed_limited_link "
                               "cartesian_speed_end_effector_link max_cartesian_speed smoothness_level",
                               error));
    warn_of_unused_fields(request, root);
    CW_TRY(read_scale(request, cw_yaml_get(root, "max_velocity_scaling_factor"), &request->speed_scale, error));
    CW_TRY(
        read_scale(request, cw_yaml_get(root, "max_acceleration_scaling_factor"), &request->acceleration_scale, error));
    CW_TRY(read_tool_speed(request, root, error));
    cw_state_reader start = {.world = reader->constraints.world,
                             .all_joint_values = request->all_joint_values,
                             .is_stated = request->is_stated,
                             .warnings = &request->warnings,
                             .error = error};
    CW_ALLOCATE(&request->arena, start.velocity, request->robot->value_count);
    CW_TRY(cw_read_robot_state(&start, state));
    if (reader->world && cw_yaml_get(state, "attached_collision_objects").node)
        CW_TRY(cw_save_world(reader->world, &reader->checkpoint));
    if (reader->world)
        CW_TRY(cw_read_start_objects(state, reader->world, request->all_joint_values, &request->warnings, error));
    else if (!cw_yaml_is_empty(cw_yaml_get(state, "attached_collision_objects")))
        return CW_YAML_REFUSE(error, state, "the request holds objects, so it needs a world");
    CW_TRY(read_path_constraints(reader, root, error));
    int count;
    CW_TRY(cw_yaml_count(goals, &count, error));
    /* The first goal is read even if there is none, so that its absence is reported. */
    for (int i = 0; i < count || i == 0; i++)
        CW_TRY(read_goal(reader, root, cw_yaml_item(goals, i), error));
    for (int i = 0; i < reader->targets.count; i++)
        CW_TRY(set_goal_state(request, reader->targets.at[i], &request->goals.at[i]));
    CW_TRY(keep_start_velocity(request, start.velocity));
    return read_workspace(reader, cw_yaml_get(root, "workspace_parameters"), error);
}

static cw_status load(cw_world *world, const char *file, const char *text, const char *group, cw_request *request,
                      cw_error *error) {
    const cw_robot *robot = request->robot;
    request_reader reader = {.request = request, .world = world, .group = group};
    CW_ALLOCATE(&request->arena, request->is_stated, robot->value_count);
    CW_ALLOCATE(&request->arena, request->all_joint_values, robot->value_count);
    if (world)
        memcpy(request->all_joint_values, world->all_joint_values, (size_t)robot->value_count * sizeof(double));
    else
        cw_rest_posture(robot, request->all_joint_values);
    reader.constraints = (cw_constraint_reader){.arena = &request->arena,
                                                .world = world ? world : &(cw_world){.robot = robot},
                                                .all_joint_values = request->all_joint_values,
                                                .warnings = &request->warnings,
                                                .error = error};
    const cw_status status = cw_read_yaml_source(file, text, read_request, &reader, error);
    cw_close_checkpoint(&reader.checkpoint, world, status != CW_OK);
    return status;
}

cw_status cw_request_parse(const cw_robot *robot, cw_world *world, const char *name, const char *text,
                           const char *group, cw_request **request, cw_error *error) {
    *request = NULL;
    if (!robot || (world && world->robot != robot))
        return CW_REFUSE(error, "a request needs a robot, and that robot's world");
    *request = calloc(1, sizeof **request);
    if (*request)
        (*request)->robot = robot;
    const cw_status status = *request ? load(world, name, text, group, *request, error) : CW_OUT_OF_MEMORY;
    if (status != CW_OK) {
        cw_request_destroy(*request);
        *request = NULL;
    }
    return cw_finish(status, error);
}

cw_status cw_request_load(const cw_robot *robot, cw_world *world, const char *request_file, const char *group,
                          cw_request **request, cw_error *error) {
    return cw_request_parse(robot, world, request_file, NULL, group, request, error);
}
