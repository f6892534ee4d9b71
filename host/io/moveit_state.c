/* Points, poses and robot states. */
#include <string.h>

#include "io/moveit.h"
#include "model/hint.h"

cw_status cw_refuse_unread(cw_yaml part, const char *what, cw_error *error) {
    return cw_yaml_is_empty(part) ? CW_OK : CW_YAML_REFUSE(error, part, "%s are not supported ('%s')", what, part.key);
}

cw_status cw_read_components(cw_yaml value, double *numbers, int count, cw_error *error) {
    static const char *const names[] = {"x", "y", "z", "w"};
    if (!cw_yaml_is_map(value)) return cw_yaml_numbers(value, numbers, count, error);
    CW_TRY(cw_yaml_expect_keys(value, count == 3 ? "x y z" : "x y z w", error));
    for (int k = 0; k < count; k++) {
        const cw_yaml component = cw_yaml_get(value, names[k]);
        numbers[k] = 0; /* As in a ROS message. */
        if (component.node) CW_TRY(cw_yaml_number(component, &numbers[k], error));
    }
    return CW_OK;
}

cw_status cw_read_point(cw_yaml value, cw_vec3 *point, cw_error *error) {
    CW_TRY(cw_read_components(value, point->at, 3, error));
    return cw_is_modest(*point) ? CW_OK
                                : CW_YAML_REFUSE(error, value, "'%s' is beyond %g m", value.key, CW_MAX_LENGTH_M);
}

static cw_status read_placement(cw_yaml value, cw_vec3 *position, double quaternion[4], cw_error *error) {
    const bool is_transform = cw_yaml_get(value, "translation").node || cw_yaml_get(value, "rotation").node;
    CW_TRY(cw_yaml_expect_keys(value, is_transform ? "translation rotation" : "position orientation", error));
    const cw_yaml where = cw_yaml_get(value, is_transform ? "translation" : "position");
    const cw_yaml turn = cw_yaml_get(value, is_transform ? "rotation" : "orientation");
    *position = cw_vec(0, 0, 0);
    memset(quaternion, 0, 4 * sizeof *quaternion);
    if (where.node) CW_TRY(cw_read_point(where, position, error));
    return turn.node ? cw_read_components(turn, quaternion, 4, error) : CW_OK;
}

cw_status cw_read_pose(cw_yaml value, cw_pose *pose, cw_error *error) {
    cw_vec3 position;
    double quaternion[4];
    CW_TRY(read_placement(value, &position, quaternion, error));
    *pose = cw_pose_from_quaternion(position, quaternion);
    return CW_OK;
}

static cw_status count_pairs(cw_yaml names, cw_yaml values, int *count, cw_error *error) {
    int value_count;
    CW_TRY(cw_yaml_count(names, count, error));
    CW_TRY(cw_yaml_count(values, &value_count, error));
    if (*count == value_count) return CW_OK;
    return CW_YAML_REFUSE(error, values, "'%s' has %d entries but '%s' has %d", names.key, *count, values.key,
                          value_count);
}

static cw_status read_joint_state(cw_yaml state, const cw_robot *robot, double *posture, bool *given,
                                  cw_warnings *warnings, cw_error *error) {
    CW_TRY(cw_yaml_expect_keys(state, "header name position velocity effort", error));
    const cw_yaml names = cw_yaml_get(state, "name"), positions = cw_yaml_get(state, "position");
    int count;
    CW_TRY(count_pairs(names, positions, &count, error));
    for (int i = 0; i < count; i++) {
        const char *name;
        double value;
        CW_TRY(cw_yaml_text(cw_yaml_item(names, i), &name, error));
        CW_TRY(cw_yaml_number(cw_yaml_item(positions, i), &value, error));
        if (fabs(value) > CW_MAX_LENGTH_M)
            return CW_YAML_REFUSE(error, positions, "joint '%s' is beyond %g", name, CW_MAX_LENGTH_M);
        int part;
        const int index = cw_find_value(robot, name, &part);
        if (index < 0)
            cw_warn(warnings, "a state names joint '%s', which the robot lacks%s", name,
                    cw_hint_for(name, robot, CW_JOINTS, NULL).text);
        if (index < 0 || robot->joints.at[index].kind == CW_FIXED) continue;
        if (part < 0 && cw_joint_value_count(&robot->joints.at[index]) > 1)
            return CW_YAML_REFUSE(error, names, "joint '%s' belongs in multi_dof_joint_state", name);
        const cw_joint *joint = &robot->joints.at[index];
        if (joint->kind == CW_REVOLUTE && cw_looks_like_degrees(value, joint->lower, joint->upper))
            cw_warn(warnings, "joint '%s' is at %g, which looks like degrees; angles are in radians", name, value);
        posture[joint->first_value + (part < 0 ? 0 : part)] = value;
        given[joint->first_value + (part < 0 ? 0 : part)] = true;
    }
    return CW_OK;
}

static cw_status read_joint_transform(cw_yaml transform, const char *name, const cw_joint *joint, double *posture,
                                      cw_error *error) {
    cw_vec3 at;
    double q[4];
    CW_TRY(read_placement(transform, &at, q, error));
    const cw_pose pose = cw_pose_from_quaternion(at, q);
    const bool is_level = fabs(at.z) < 1e-6 && pose.z.z > 1 - 1e-12;
    if (joint && joint->kind == CW_FLOATING) {
        const double values[] = {at.x, at.y, at.z, q[0], q[1], q[2], q[0] == 0 && q[1] == 0 && q[2] == 0 ? 1 : q[3]};
        memcpy(posture + joint->first_value, values, sizeof values);
    } else if (joint && joint->kind == CW_PLANAR) {
        if (!is_level) return CW_YAML_REFUSE(error, transform, "planar joint '%s' is moved out of its plane", name);
        const double values[] = {at.x, at.y, atan2(pose.x.y, pose.x.x)};
        memcpy(posture + joint->first_value, values, sizeof values);
    } else if (cw_norm(at) > 1e-9 || !is_level || pose.x.x < 1 - 1e-12) {
        return CW_YAML_REFUSE(error, transform,
                              "'%s' is moved, but the robot has no such planar or floating joint; "
                              "a virtual joint needs the SRDF",
                              name);
    }
    return CW_OK;
}

static cw_status read_multi_dof_state(cw_yaml state, const cw_robot *robot, double *posture, bool *given,
                                      cw_error *error) {
    CW_TRY(cw_yaml_expect_keys(state, "header joint_names transforms twist wrench", error));
    const cw_yaml names = cw_yaml_get(state, "joint_names"), transforms = cw_yaml_get(state, "transforms");
    int count;
    CW_TRY(count_pairs(names, transforms, &count, error));
    for (int i = 0; i < count; i++) {
        const char *name;
        CW_TRY(cw_yaml_text(cw_yaml_item(names, i), &name, error));
        const int index = cw_find_joint(robot, name);
        CW_TRY(read_joint_transform(cw_yaml_item(transforms, i), name, index < 0 ? NULL : &robot->joints.at[index],
                                    posture, error));
        const cw_joint *joint = index < 0 ? NULL : &robot->joints.at[index];
        if (!joint || (joint->kind != CW_PLANAR && joint->kind != CW_FLOATING)) continue;
        for (int k = 0; k < cw_joint_value_count(joint); k++) given[joint->first_value + k] = true;
    }
    return CW_OK;
}

cw_status cw_read_robot_state(cw_yaml state, const cw_robot *robot, double *posture, bool *given, cw_warnings *warnings,
                              cw_error *error) {
    CW_TRY(cw_yaml_expect_keys(state, "joint_state multi_dof_joint_state attached_collision_objects is_diff", error));
    CW_TRY(read_joint_state(cw_yaml_get(state, "joint_state"), robot, posture, given, warnings, error));
    return read_multi_dof_state(cw_yaml_get(state, "multi_dof_joint_state"), robot, posture, given, error);
}
