/* Reads the points, poses and robot states in MoveIt's messages. */
#include <string.h>

#include "io/moveit/moveit.h"
#include "model/hint.h"

/* These allow for rounding in a transform that should lie in the plane, or should be the identity. */
#define HEIGHT_TOLERANCE_M 1e-6
#define POSITION_TOLERANCE_M 1e-9
#define COSINE_TOLERANCE 1e-12

cw_status cw_refuse_unread(cw_yaml part, const char *what, cw_error *error) {
    return cw_yaml_is_empty(part) ? CW_OK : CW_YAML_REFUSE(error, part, "%s are not supported ('%s')", what, part.key);
}

cw_status cw_read_optional_text(cw_yaml value, const char **text, cw_error *error) {
    *text = "";
    return value.node ? cw_yaml_text(value, text, error) : CW_OK;
}

cw_status cw_read_optional_number(cw_yaml value, double *number, cw_error *error) {
    return value.node ? cw_yaml_number(value, number, error) : CW_OK;
}

cw_status cw_read_optional_bool(cw_yaml value, bool *truth, cw_error *error) {
    return value.node ? cw_yaml_bool(value, truth, error) : CW_OK;
}

bool cw_is_all_zero(cw_yaml value) {
    double number;
    if (cw_yaml_number(value, &number, NULL) == CW_OK)
        return number == 0;
    cw_yaml part;
    for (int i = 0; cw_yaml_entry(value, i, &part); i++)
        if (!cw_is_all_zero(part))
            return false;
    int count;
    (void)cw_yaml_count(value, &count, NULL); /* A value that is not a list counts as empty. */
    for (int i = 0; i < count; i++)
        if (!cw_is_all_zero(cw_yaml_item(value, i)))
            return false;
    return true;
}

cw_status cw_read_components(cw_yaml value, double *numbers, int count, cw_error *error) {
    static const char *const names[] = {"x", "y", "z", "w"};
    if (!cw_yaml_is_map(value))
        return cw_yaml_numbers(value, numbers, count, error);
    CW_TRY(cw_yaml_expect_keys(value, count == 3 ? "x y z" : "x y z w", error));
    for (int k = 0; k < count; k++) {
        const cw_yaml component = cw_yaml_get(value, names[k]);
        numbers[k] = 0; /* An absent field is zero, as in a ROS message. */
        if (component.node)
            CW_TRY(cw_yaml_number(component, &numbers[k], error));
    }
    return CW_OK;
}

cw_status cw_read_point(cw_yaml value, cw_vec3 *point, cw_error *error) {
    CW_TRY(cw_read_components(value, point->at, 3, error));
    return cw_is_within_max_length(*point)
               ? CW_OK
               : CW_YAML_REFUSE(error, value, "'%s' is beyond %g m", value.key, CW_MAX_LENGTH_M);
}

static cw_status read_placement(cw_yaml value, cw_vec3 *position, double quaternion[4], cw_error *error) {
    const bool is_transform = cw_yaml_get(value, "translation").node || cw_yaml_get(value, "rotation").node;
    CW_TRY(cw_yaml_expect_keys(value, is_transform ? "translation rotation" : "position orientation", error));
    const cw_yaml where = cw_yaml_get(value, is_transform ? "translation" : "position");
    const cw_yaml rotation = cw_yaml_get(value, is_transform ? "rotation" : "orientation");
    *position = cw_vec(0, 0, 0);
    memset(quaternion, 0, 4 * sizeof *quaternion);
    if (where.node)
        CW_TRY(cw_read_point(where, position, error));
    return rotation.node ? cw_read_components(rotation, quaternion, 4, error) : CW_OK;
}

cw_status cw_read_pose(cw_yaml value, cw_pose *pose, cw_error *error) {
    cw_vec3 position;
    double quaternion[4];
    CW_TRY(read_placement(value, &position, quaternion, error));
    *pose = cw_pose_from_quaternion(position, quaternion);
    return CW_OK;
}

bool cw_is_unset_pose(cw_yaml value) {
    cw_vec3 position;
    double q[4];
    return read_placement(value, &position, q, NULL) == CW_OK && cw_norm(position) == 0 &&
           cw_norm(cw_vec(q[0], q[1], q[2])) == 0 && (q[3] == 0 || q[3] == 1);
}

cw_status cw_count_pairs(cw_yaml names, cw_yaml values, int *count, cw_error *error) {
    int value_count;
    CW_TRY(cw_yaml_count(names, count, error));
    CW_TRY(cw_yaml_count(values, &value_count, error));
    if (*count == value_count)
        return CW_OK;
    return CW_YAML_REFUSE(error, values, "'%s' has %d entries but '%s' has %d", names.key, *count, values.key,
                          value_count);
}

static void warn_of_motion(const cw_state_reader *reader, cw_yaml rates, bool reads_rates, cw_yaml forces) {
    if (!reads_rates && !cw_is_all_zero(rates))
        CW_YAML_WARN(reader->warnings, rates,
                     "the state's '%s' is ignored: only a request's joint_state can start a motion", rates.key);
    if (!cw_is_all_zero(forces))
        CW_YAML_WARN(reader->warnings, forces, "the state's '%s' is ignored: torques are computed from the motion",
                     forces.key);
}

static void set_values(const cw_state_reader *reader, int first, const double *values, int count) {
    for (int k = 0; k < count; k++) {
        reader->all_joint_values[first + k] = values[k];
        reader->is_stated[first + k] = true;
    }
}

static cw_status read_joint_state(const cw_state_reader *reader, cw_yaml state) {
    const cw_robot *robot = reader->world->robot;
    CW_TRY(cw_yaml_expect_keys(state, "header name position velocity effort", reader->error));
    const cw_yaml names = cw_yaml_get(state, "name");
    const cw_yaml positions = cw_yaml_get(state, "position");
    int count;
    CW_TRY(cw_count_pairs(names, positions, &count, reader->error));
    const cw_yaml velocities = cw_yaml_get(state, "velocity");
    const bool is_moving = reader->velocity && !cw_is_all_zero(velocities);
    if (is_moving)
        CW_TRY(cw_count_pairs(names, velocities, &count, reader->error));
    warn_of_motion(reader, velocities, is_moving, cw_yaml_get(state, "effort"));
    for (int i = 0; i < count; i++) {
        const char *name;
        double value;
        CW_TRY(cw_yaml_text(cw_yaml_item(names, i), &name, reader->error));
        CW_TRY(cw_yaml_number(cw_yaml_item(positions, i), &value, reader->error));
        if (fabs(value) > CW_MAX_LENGTH_M)
            return CW_YAML_REFUSE(reader->error, positions, "joint '%s' is beyond %g", name, CW_MAX_LENGTH_M);
        int part;
        const int index = cw_find_value(robot, name, &part);
        if (index < 0)
            cw_warn(reader->warnings, "a state names joint '%s', which the robot lacks%s", name,
                    cw_hint_for(name, robot, CW_JOINTS, NULL).text);
        if (index < 0 || robot->joints.at[index].kind == CW_FIXED)
            continue;
        const cw_joint *joint = &robot->joints.at[index];
        if (part < 0 && cw_joint_value_count(joint) > 1)
            return CW_YAML_REFUSE(reader->error, names, "joint '%s' belongs in multi_dof_joint_state", name);
        if (joint->kind == CW_REVOLUTE && cw_looks_like_degrees(value, joint->lower, joint->upper))
            cw_warn(reader->warnings, "joint '%s' is at %g, which looks like degrees; angles are in radians", name,
                    value);
        const int slot = joint->first_value + (part < 0 ? 0 : part);
        set_values(reader, slot, &value, 1);
        if (is_moving)
            CW_TRY(cw_yaml_number(cw_yaml_item(velocities, i), &reader->velocity[slot], reader->error));
    }
    return CW_OK;
}

/* `correction` is the inverse of the pose of the header's frame, or NULL if that is the planning frame. */
static cw_status read_joint_transform(const cw_state_reader *reader, cw_yaml transform, const char *name,
                                      const cw_pose *correction) {
    const int index = cw_find_joint(reader->world->robot, name);
    const cw_joint *joint = index < 0 ? NULL : &reader->world->robot->joints.at[index];
    cw_vec3 at;
    double q[4];
    CW_TRY(read_placement(transform, &at, q, reader->error));
    cw_pose pose = cw_pose_from_quaternion(at, q);
    if (correction) {
        pose = cw_compose(&pose, correction);
        at = pose.origin;
        cw_quaternion_of(&pose, q);
    }
    const bool is_level = fabs(at.z) < HEIGHT_TOLERANCE_M && pose.z.z > 1 - COSINE_TOLERANCE;
    if (joint && joint->kind == CW_FLOATING) {
        const double values[] = {at.x, at.y, at.z, q[0], q[1], q[2], q[0] == 0 && q[1] == 0 && q[2] == 0 ? 1 : q[3]};
        set_values(reader, joint->first_value, values, CW_COUNT(values));
    } else if (joint && joint->kind == CW_PLANAR) {
        if (!is_level)
            return CW_YAML_REFUSE(reader->error, transform, "planar joint '%s' is moved out of its plane", name);
        const double values[] = {at.x, at.y, atan2(pose.x.y, pose.x.x)};
        set_values(reader, joint->first_value, values, CW_COUNT(values));
    } else if (joint && joint->kind != CW_FIXED) {
        return CW_YAML_REFUSE(reader->error, transform, "joint '%s' belongs in joint_state", name);
    } else if (cw_norm(at) > POSITION_TOLERANCE_M || !is_level || pose.x.x < 1 - COSINE_TOLERANCE) {
        return CW_YAML_REFUSE(reader->error, transform,
                              "'%s' is moved, but the robot has no such planar or floating joint; "
                              "a virtual joint needs the SRDF",
                              name);
    }
    return CW_OK;
}

/* MoveIt multiplies each transform on the right by the inverse of the header's frame. That is seldom what a file's
 * author expects, so it gets a warning. */
static cw_status read_correction(const cw_state_reader *reader, cw_yaml header, cw_pose *correction) {
    const char *name;
    cw_link_frame frame;
    CW_TRY(cw_read_frame_name(header, &name, reader->error));
    if (!cw_find_frame(reader->world, name, &frame))
        CW_YAML_WARN(reader->warnings, header,
                     "the frame '%s' of multi_dof_joint_state is unknown, so the planning frame is used, as in MoveIt",
                     name);
    const cw_pose pose = cw_frame_in_world(reader->world, &frame, reader->all_joint_values);
    *correction = cw_inverse(&pose);
    if (!cw_is_identity(correction))
        CW_YAML_WARN(reader->warnings, header,
                     "multi_dof_joint_state is not in the planning frame; as in MoveIt, each transform is followed by "
                     "the inverse of '%s'",
                     name);
    return CW_OK;
}

static cw_status read_multi_dof_state(const cw_state_reader *reader, cw_yaml state) {
    CW_TRY(cw_yaml_expect_keys(state, "header joint_names transforms twist wrench", reader->error));
    const cw_yaml names = cw_yaml_get(state, "joint_names");
    const cw_yaml transforms = cw_yaml_get(state, "transforms");
    int count;
    cw_pose correction;
    CW_TRY(cw_count_pairs(names, transforms, &count, reader->error));
    if (count == 0)
        return CW_OK;
    CW_TRY(read_correction(reader, cw_yaml_get(state, "header"), &correction));
    warn_of_motion(reader, cw_yaml_get(state, "twist"), false, cw_yaml_get(state, "wrench"));
    for (int i = 0; i < count; i++) {
        const char *name;
        CW_TRY(cw_yaml_text(cw_yaml_item(names, i), &name, reader->error));
        CW_TRY(read_joint_transform(reader, cw_yaml_item(transforms, i), name,
                                    cw_is_identity(&correction) ? NULL : &correction));
    }
    return CW_OK;
}

cw_status cw_read_robot_state(const cw_state_reader *reader, cw_yaml state) {
    CW_TRY(cw_yaml_expect_keys(state, "joint_state multi_dof_joint_state attached_collision_objects is_diff",
                               reader->error));
    CW_TRY(read_joint_state(reader, cw_yaml_get(state, "joint_state")));
    return read_multi_dof_state(reader, cw_yaml_get(state, "multi_dof_joint_state"));
}
