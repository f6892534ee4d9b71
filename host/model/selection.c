/* Works out from an arm's options which joints are planned, and the values at which the others are held. */
#include "model/selection.h"

#include <string.h>

#include "model/hint.h"

/* Returns the index in a state of the joint's first value, or -1 if it is held. A mimic joint has that of its
 * leader. */
int cw_driving_column(const cw_robot *robot, const cw_selection *selection, int joint) {
    const int leader = robot->joints.at[joint].leader;
    int column = 0;
    for (int i = 0; i < selection->joints.count; i++) {
        if (selection->joints.at[i] == (leader < 0 ? joint : leader))
            return column;
        column += cw_joint_value_count(&robot->joints.at[selection->joints.at[i]]);
    }
    return -1;
}

static cw_status find_active_joint(const cw_robot *robot, const char *name, int *joint, int *value, cw_error *error) {
    *joint = cw_find_value(robot, name, value);
    if (*joint < 0)
        return CW_REFUSE(error, "the robot has no joint '%s'%s", name, cw_hint_for(name, robot, CW_JOINTS, NULL).text);
    if (!cw_is_active(&robot->joints.at[*joint]))
        return CW_REFUSE(error, "joint '%s' is fixed or a mimic", name);
    return CW_OK;
}

static cw_status select_named(cw_arena *arena, const cw_robot *robot, const cw_arm_options *options,
                              cw_selection *selection, cw_error *error) {
    for (int i = 0; i < options->joint_count; i++) {
        int joint, value;
        CW_TRY(find_active_joint(robot, options->joint_names[i], &joint, &value, error));
        if (cw_driving_column(robot, selection, joint) < 0)
            CW_PUSH(arena, selection->joints, joint);
        else if (value < 0)
            return CW_REFUSE(error, "joint '%s' is named twice", options->joint_names[i]);
    }
    return CW_OK;
}

static cw_status select_group(cw_arena *arena, const cw_robot *robot, const cw_group *group, cw_ints *joints) {
    for (int i = 0; i < robot->links.count; i++) {
        const int joint = robot->links.at[robot->link_order[i]].joint;
        if (joint >= 0 && group->has_joint[joint] && cw_is_active(&robot->joints.at[joint]))
            CW_PUSH(arena, *joints, joint);
    }
    return CW_OK;
}

static cw_status select_planned(cw_arena *arena, const cw_robot *robot, const cw_arm_options *options,
                                cw_selection *selection, cw_error *error) {
    const int group = options->group ? cw_find_group(robot, options->group) : -1;
    if (options->group && group < 0)
        return CW_REFUSE(error, "there is no group '%s'%s%s", options->group,
                         robot->groups.count ? " in the SRDF" : ": groups come from an SRDF",
                         cw_hint_for(options->group, robot, CW_GROUPS, NULL).text);
    if (options->joint_names)
        return select_named(arena, robot, options, selection, error);
    if (options->request) {
        for (int i = 0; i < options->request->joints.count; i++)
            CW_PUSH(arena, selection->joints, options->request->joints.at[i]);
        return CW_OK;
    }
    if (group >= 0)
        return select_group(arena, robot, &robot->groups.at[group], &selection->joints);
    for (int j = 0; j < robot->joints.count; j++)
        if (cw_is_active(&robot->joints.at[j]) && robot->joints.at[j].parent >= 0)
            CW_PUSH(arena, selection->joints, j);
    return CW_OK;
}

static bool is_planned_value(const cw_robot *robot, const cw_selection *selection, int value) {
    for (int i = 0; i < selection->joints.count; i++)
        if (robot->joints.at[selection->joints.at[i]].first_value == value)
            return true;
    return false;
}

/* world->settings holds the values of cw_world_set_joint. Otherwise a value that `follows_world` is taken from the
 * world's robot state, if that states it. */
static double value_in_world(const cw_selection *selection, const cw_world *world, int value) {
    if (world->settings && !isnan(world->settings[value]) && !is_planned_value(world->robot, selection, value))
        return world->settings[value];
    return selection->follows_world[value] && world->is_stated[value] ? world->all_joint_values[value]
                                                                      : selection->all_joint_values[value];
}

bool cw_world_moves_held_joints(const cw_selection *selection, const cw_world *world) {
    for (int v = 0; world && v < world->robot->value_count; v++)
        if (value_in_world(selection, world, v) != selection->all_joint_values[v])
            return true;
    return false;
}

void cw_posture_in_world(const cw_selection *selection, const cw_world *world, double *all_joint_values) {
    for (int v = 0; v < world->robot->value_count; v++)
        all_joint_values[v] = value_in_world(selection, world, v);
}

void cw_put_state(const cw_robot *robot, const cw_selection *selection, const double *state, double *all_joint_values) {
    for (int i = 0; i < selection->joints.count; i++) {
        const cw_joint *joint = &robot->joints.at[selection->joints.at[i]];
        for (int k = 0; k < cw_joint_value_count(joint); k++)
            all_joint_values[joint->first_value + k] = *state++;
    }
}

/* A value named in the options comes first, then the request's start state, then the world's robot state. */
static cw_status hold_others(const cw_robot *robot, const cw_arm_options *options, cw_selection *selection,
                             cw_error *error) {
    const cw_request *request = options->request;
    double *all_joint_values = selection->all_joint_values;
    if (request)
        memcpy(all_joint_values, request->all_joint_values, (size_t)robot->value_count * sizeof *all_joint_values);
    else
        cw_rest_posture(robot, all_joint_values);
    for (int v = 0; v < robot->value_count; v++)
        selection->follows_world[v] = !request || !request->is_stated[v];
    if (options->world)
        cw_posture_in_world(selection, options->world, all_joint_values);
    for (int i = 0; i < options->held_count; i++) {
        int joint, value;
        CW_TRY(find_active_joint(robot, options->held_names[i], &joint, &value, error));
        if ((value < 0 && cw_joint_value_count(&robot->joints.at[joint]) != 1) ||
            !(fabs(options->held_values[i]) <= CW_MAX_LENGTH_M))
            return CW_REFUSE(error, "joint '%s' cannot be held at %g", options->held_names[i], options->held_values[i]);
        const int held = robot->joints.at[joint].first_value + (value < 0 ? 0 : value);
        all_joint_values[held] = options->held_values[i];
        selection->follows_world[held] = false;
    }
    return CW_OK;
}

static cw_status choose_bounds(const cw_arm_options *options, cw_selection *selection, cw_error *error) {
    const double *asked = options->request ? options->request->bounds_m : NULL;
    const double *bounds = options->bounds_m;
    if (!bounds && asked && asked[0] < asked[3])
        bounds = asked;
    selection->has_bounds = bounds != NULL;
    for (int k = 0; k < 3; k++) {
        selection->bounds_m[k] = bounds ? bounds[k] : -CW_UNBOUNDED_M;
        selection->bounds_m[k + 3] = bounds ? bounds[k + 3] : CW_UNBOUNDED_M;
        if (bounds && !(cw_is_within_max_length(cw_vec(bounds[k], bounds[k + 3], 0)) && bounds[k] <= bounds[k + 3]))
            return CW_REFUSE(error,
                             "the bounds must be xmin, ymin, zmin, xmax, ymax, zmax, each minimum at most its maximum");
    }
    return CW_OK;
}

cw_status cw_select_joints(cw_arena *arena, const cw_robot *robot, const cw_arm_options *options,
                           cw_selection *selection, cw_error *error) {
    if ((options->request && options->request->robot != robot) || (options->world && options->world->robot != robot))
        return CW_REFUSE(error, "the request or the world was made for another robot");
    *selection = (cw_selection){0};
    CW_ALLOCATE(arena, selection->all_joint_values, robot->value_count);
    CW_ALLOCATE(arena, selection->follows_world, robot->value_count);
    CW_TRY(select_planned(arena, robot, options, selection, error));
    if (selection->joints.count == 0)
        return CW_REFUSE(error, "there is no movable joint to plan");
    CW_TRY(hold_others(robot, options, selection, error));
    bool is_mobile = false;
    for (int i = 0; i < selection->joints.count; i++) {
        const cw_joint *joint = &robot->joints.at[selection->joints.at[i]];
        for (int v = joint->first_value; v < joint->first_value + cw_joint_value_count(joint); v++) {
            selection->all_joint_values[v] = 0;
            selection->follows_world[v] = false;
        }
        is_mobile |= cw_joint_value_count(joint) > 1;
    }
    return is_mobile ? choose_bounds(options, selection, error) : CW_OK;
}

cw_status cw_select_in_world(cw_arena *arena, const cw_selection *given, const cw_world *world,
                             cw_selection *selection) {
    const int values = world->robot->value_count;
    *selection = *given;
    selection->joints = (cw_ints){0};
    for (int i = 0; i < given->joints.count; i++)
        CW_PUSH(arena, selection->joints, given->joints.at[i]);
    CW_ALLOCATE(arena, selection->all_joint_values, values);
    CW_ALLOCATE(arena, selection->follows_world, values);
    cw_posture_in_world(given, world, selection->all_joint_values);
    memcpy(selection->follows_world, given->follows_world, (size_t)values * sizeof(bool));
    return CW_OK;
}

bool cw_same_selection(const cw_robot *robot, const cw_selection *a, const cw_selection *b) {
    if (a->joints.count != b->joints.count || a->has_bounds != b->has_bounds)
        return false;
    for (int k = 0; k < 6; k++)
        if (a->bounds_m[k] != b->bounds_m[k])
            return false;
    for (int i = 0; i < a->joints.count; i++)
        if (a->joints.at[i] != b->joints.at[i])
            return false;
    for (int i = 0; i < robot->value_count; i++)
        if (a->all_joint_values[i] != b->all_joint_values[i] || a->follows_world[i] != b->follows_world[i])
            return false;
    return true;
}
