/* MoveIt's joint_limits.yaml, which overrides the URDF. */
#include <string.h>

#include "io/robot_files.h"
#include "io/yaml.h"

/* A flag that is false removes the limit, and one that is absent leaves it. */
static cw_status read_rate(cw_yaml entry, const char *flag, const char *key, double *rates, int count,
                           cw_error *error) {
    bool has_limit;
    double rate = 0;
    if (!cw_yaml_get(entry, flag).node) return CW_OK;
    CW_TRY(cw_yaml_bool(cw_yaml_get(entry, flag), &has_limit, error));
    if (has_limit) CW_TRY(cw_yaml_number(cw_yaml_get(entry, key), &rate, error));
    if (has_limit && rate == 0) return CW_YAML_REFUSE(error, entry, "the %s of joint '%s' is 0", key, entry.key);
    for (int k = 0; k < count; k++) rates[k] = fabs(rate);
    return CW_OK;
}

static cw_status read_positions(cw_yaml entry, cw_joint *joint, cw_error *error) {
    const cw_yaml low = cw_yaml_get(entry, "min_position"), high = cw_yaml_get(entry, "max_position");
    if (!low.node && !high.node) return CW_OK;
    if (joint->kind != CW_REVOLUTE && joint->kind != CW_PRISMATIC)
        return CW_YAML_REFUSE(error, entry, "joint '%s' is of a kind that has no position limits", joint->name);
    if (low.node) CW_TRY(cw_yaml_number(low, &joint->lower, error));
    if (high.node) CW_TRY(cw_yaml_number(high, &joint->upper, error));
    if (joint->lower > joint->upper || !cw_is_modest(cw_vec(joint->lower, joint->upper, 0)))
        return CW_YAML_REFUSE(error, entry, "the limits of joint '%s' must be in order and within %g", joint->name,
                              CW_MAX_LENGTH_M);
    joint->soft_lower = low.node ? joint->lower : cw_min(joint->soft_lower, joint->upper);
    joint->soft_upper = high.node ? joint->upper : cw_max(joint->soft_upper, joint->lower);
    return CW_OK;
}

static cw_status read_joint(cw_robot *robot, cw_yaml entry, cw_error *error) {
    CW_TRY(cw_yaml_expect_keys(
        entry,
        "has_position_limits min_position max_position has_velocity_limits max_velocity has_acceleration_limits "
        "max_acceleration has_deceleration_limits max_deceleration has_jerk_limits max_jerk has_effort_limits "
        "max_effort angle_wraparound",
        error));
    int part;
    const int index = cw_find_value(robot, entry.key, &part);
    if (index < 0)
        return cw_warn(&robot->warnings, "the limits name joint '%s', which the robot lacks", entry.key), CW_OK;
    cw_joint *joint = &robot->joints.at[index];
    const int first = part < 0 ? 0 : part % 3, count = part < 0 ? 3 : 1;
    double deceleration = 0, jerk = 0;
    CW_TRY(read_rate(entry, "has_velocity_limits", "max_velocity", joint->velocity + first, count, error));
    CW_TRY(read_rate(entry, "has_acceleration_limits", "max_acceleration", joint->acceleration + first, count, error));
    CW_TRY(read_rate(entry, "has_deceleration_limits", "max_deceleration", &deceleration, 1, error));
    CW_TRY(read_rate(entry, "has_jerk_limits", "max_jerk", &jerk, 1, error));
    for (int k = first; k < first + count && deceleration > 0; k++)
        joint->acceleration[k] = cw_min(joint->acceleration[k], deceleration);
    if (jerk > 0)
        cw_warn(&robot->warnings, "%s: a trajectory does not keep to limits on jerk", cw_yaml_file_name(entry));
    return read_positions(entry, joint, error);
}

static cw_status read_file(cw_yaml root, void *robot, cw_error *error) {
    const cw_yaml joints = cw_yaml_get(root, "joint_limits");
    CW_TRY(cw_yaml_expect_keys(root, "joint_limits default_velocity_scaling_factor default_acceleration_scaling_factor",
                               error));
    if (!cw_yaml_is_map(joints)) return CW_YAML_REFUSE(error, joints, "'joint_limits' must be a map of joints");
    cw_yaml entry;
    for (int i = 0; cw_yaml_entry(joints, i, &entry); i++) CW_TRY(read_joint(robot, entry, error));
    return CW_OK;
}

cw_status cw_read_joint_limits(const char *file, cw_robot *robot, cw_error *error) {
    return cw_read_yaml(file, read_file, robot, error);
}
