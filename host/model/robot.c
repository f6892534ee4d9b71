/* Looks up a robot's links, joints and groups, and computes its forward kinematics in double precision. A posture has
 * the values of all the joints. A joint's `leader` is the joint that it mimics, or -1. */
#include "model/robot.h"

#include <string.h>

int cw_find_link(const cw_robot *robot, const char *name) {
    for (int i = 0; i < robot->links.count; i++)
        if (strcmp(robot->links.at[i].name, name) == 0)
            return i;
    return -1;
}

int cw_find_joint(const cw_robot *robot, const char *name) {
    for (int i = 0; i < robot->joints.count; i++)
        if (strcmp(robot->joints.at[i].name, name) == 0)
            return i;
    return -1;
}

int cw_find_group(const cw_robot *robot, const char *name) {
    for (int i = 0; i < robot->groups.count; i++)
        if (strcmp(robot->groups.at[i].name, name) == 0)
            return i;
    return -1;
}

const char *cw_joint_kind_name(int kind) {
    static const char *const names[] = {"fixed", "revolute", "continuous", "prismatic", "planar", "floating"};
    return kind < CW_COUNT(names) ? names[kind] : NULL;
}

int cw_joint_value_count(const cw_joint *joint) {
    switch (joint->kind) {
    case CW_FIXED:
        return 0;
    case CW_PLANAR:
        return 3;
    case CW_FLOATING:
        return 7;
    default:
        return 1;
    }
}

const char *cw_value_suffix(const cw_joint *joint, int value) {
    static const char *const planar[] = {"/x", "/y", "/theta"};
    static const char *const floating[] = {"/trans_x", "/trans_y", "/trans_z", "/rot_x", "/rot_y", "/rot_z", "/rot_w"};
    if (joint->kind == CW_PLANAR)
        return planar[value];
    return joint->kind == CW_FLOATING ? floating[value] : "";
}

int cw_find_value(const cw_robot *robot, const char *name, int *value) {
    const int named = cw_find_joint(robot, name);
    for (int j = 0; j < robot->joints.count && named < 0; j++) {
        const cw_joint *joint = &robot->joints.at[j];
        const size_t length = strlen(joint->name);
        for (*value = 0; strncmp(name, joint->name, length) == 0 && *value < cw_joint_value_count(joint); ++*value)
            if (strcmp(name + length, cw_value_suffix(joint, *value)) == 0)
                return j;
    }
    *value = -1;
    return named;
}

bool cw_is_below(const cw_robot *robot, int link, int ancestor) {
    while (link >= 0 && link != ancestor)
        link = cw_parent_link(robot, link);
    return link >= 0;
}

void cw_set_allowed(cw_robot *robot, int link, int other, bool allowed) {
    robot->allowed[link * robot->links.count + other] = robot->allowed[other * robot->links.count + link] = allowed;
}

cw_status cw_add_joint(cw_robot *robot, cw_joint joint) {
    for (int k = 0; k < CW_COUNT(joint.bounds_m); k++)
        joint.bounds_m[k] = k < 3 ? -INFINITY : INFINITY;
    joint.first_value = robot->value_count;
    robot->value_count += cw_joint_value_count(&joint);
    robot->links.at[joint.child].joint = robot->joints.count;
    CW_PUSH(&robot->arena, robot->joints, joint);
    return CW_OK;
}

void cw_rest_posture(const cw_robot *robot, double *all_joint_values) {
    memset(all_joint_values, 0, (size_t)robot->value_count * sizeof *all_joint_values);
    for (int j = 0; j < robot->joints.count; j++) {
        const cw_joint *joint = &robot->joints.at[j];
        if (joint->kind == CW_FLOATING)
            all_joint_values[joint->first_value + 6] = 1;
        if (cw_joint_value_count(joint) == 1)
            all_joint_values[joint->first_value] = cw_clamp(0, joint->range.lower, joint->range.upper);
        for (int k = 0; k < cw_translation_count(joint); k++)
            all_joint_values[joint->first_value + k] = cw_clamp(0, joint->bounds_m[k], joint->bounds_m[k + 3]);
    }
}

cw_pose cw_joint_pose(const cw_robot *robot, const cw_joint *joint, const double *all_joint_values) {
    const double *values = all_joint_values + joint->first_value;
    double followed;
    if (joint->leader >= 0) {
        followed = joint->multiplier * all_joint_values[robot->joints.at[joint->leader].first_value] + joint->offset;
        values = &followed;
    }
    cw_pose motion = cw_identity();
    if (joint->kind == CW_REVOLUTE || joint->kind == CW_CONTINUOUS)
        motion = cw_rotation_about(joint->axis, values[0]);
    else if (joint->kind == CW_PRISMATIC)
        motion.origin = cw_scale(joint->axis, values[0]);
    else if (joint->leader < 0 && joint->kind == CW_PLANAR)
        motion = cw_pose_from_rpy(cw_vec(values[0], values[1], 0), cw_vec(0, 0, values[2]));
    else if (joint->leader < 0 && joint->kind == CW_FLOATING)
        motion = cw_pose_from_quaternion(cw_vec(values[0], values[1], values[2]), values + 3);
    return cw_compose(&joint->origin, &motion);
}

cw_pose cw_world_from_link(const cw_robot *robot, int link, const double *all_joint_values) {
    cw_pose pose = cw_identity();
    for (; link >= 0 && robot->links.at[link].joint >= 0; link = cw_parent_link(robot, link)) {
        const cw_pose step = cw_joint_pose(robot, &robot->joints.at[robot->links.at[link].joint], all_joint_values);
        pose = cw_compose(&step, &pose);
    }
    return pose;
}

const char *cw_robot_warnings(const cw_robot *robot) { return robot->warnings.text; }

const char *cw_robot_unchecked_link(const cw_robot *robot, int index) {
    for (int i = 0; i < robot->links.count; i++) {
        const cw_link *link = &robot->links.at[i];
        if (link->is_visual_only && link->shape_count == 0 && index-- == 0)
            return link->name;
    }
    return NULL;
}

bool cw_robot_always_touching(const cw_robot *robot, int index, const char **names) {
    if (index < 0 || index >= robot->always_touching.count)
        return false;
    names[0] = robot->links.at[robot->always_touching.at[index].link].name;
    names[1] = robot->links.at[robot->always_touching.at[index].other].name;
    return true;
}

bool cw_robot_has_group(const cw_robot *robot, const char *name) { return cw_find_group(robot, name) >= 0; }
