/* Reads MoveIt's joint_limits.yaml, which overrides the URDF. What MoveIt ignores is ignored with a warning. */
#include <string.h>

#include "io/other_keys.h"
#include "io/robot/robot_files.h"

/* A limit beyond two revolutions was probably written in degrees. */
#define LIKELY_RADIANS (4 * CW_PI + 0.1)

static const char root_keys[] = "joint_limits default_velocity_scaling_factor default_acceleration_scaling_factor";

/* The keys from angle_wraparound on are ros2_control's, and have no bearing on a path or its timing. */
static const char joint_keys[] =
    "has_position_limits min_position max_position has_velocity_limits max_velocity has_acceleration_limits "
    "max_acceleration has_deceleration_limits max_deceleration has_jerk_limits max_jerk "
    "has_effort_limits max_effort angle_wraparound k_position k_velocity";

/* Reads a limit such as max_velocity, with its flag such as has_velocity_limits. A false flag removes the URDF's limit.
 * That limit is replaced only if the flag is true and the value is not 0. */
static cw_status read_rate(cw_yaml entry, const char *flag, const char *key, double *rate, cw_warnings *warnings,
                           cw_error *error) {
    const cw_yaml flag_value = cw_yaml_get(entry, flag);
    const cw_yaml value = cw_yaml_get(entry, key);
    bool has_limit = true;
    double given = 0;
    if (flag_value.node)
        CW_TRY(cw_yaml_bool(flag_value, &has_limit, error));
    if (has_limit && value.node)
        CW_TRY(cw_yaml_number(value, &given, error));
    if (!has_limit)
        *rate = 0;
    else if (flag_value.node && given != 0)
        *rate = fabs(given);
    else if (flag_value.node)
        cw_warn(warnings, "the %s of joint '%s' is %s, so its %s is ignored", key, entry.key,
                value.node ? "0, which allows no motion" : "missing", flag);
    else if (given != 0)
        cw_warn(warnings, "the %s of joint '%s' is ignored, as in MoveIt: it needs %s: true", key, entry.key, flag);
    return CW_OK;
}

/* `part` is the value of a planar or floating joint that the entry names, or -1 for all its values. */
static cw_status read_rates(cw_yaml entry, cw_joint *joint, int part, cw_warnings *warnings, cw_error *error) {
    for (int k = 0; k < CW_COUNT(joint->velocity); k++) {
        if (part >= 0 && k != part)
            continue;
        double *acceleration = &joint->acceleration[k];
        double deceleration = 0;
        CW_TRY(read_rate(entry, "has_velocity_limits", "max_velocity", &joint->velocity[k], warnings, error));
        CW_TRY(read_rate(entry, "has_acceleration_limits", "max_acceleration", acceleration, warnings, error));
        CW_TRY(read_rate(entry, "has_deceleration_limits", "max_deceleration", &deceleration, warnings, error));
        CW_TRY(read_rate(entry, "has_jerk_limits", "max_jerk", &joint->jerk[k], warnings, error));
        CW_TRY(read_rate(entry, "has_effort_limits", "max_effort", &joint->effort[k], warnings, error));
        *acceleration = cw_stricter_rate(*acceleration, deceleration);
    }
    return CW_OK;
}

static cw_status read_range(cw_yaml entry, double *lower, double *upper, cw_error *error) {
    const cw_yaml low = cw_yaml_get(entry, "min_position");
    const cw_yaml high = cw_yaml_get(entry, "max_position");
    if (low.node)
        CW_TRY(cw_yaml_number(low, lower, error));
    if (high.node)
        CW_TRY(cw_yaml_number(high, upper, error));
    if (*lower > *upper || !cw_is_within_max_length(cw_vec(low.node ? *lower : 0, high.node ? *upper : 0, 0)))
        return CW_YAML_REFUSE(error, entry, "the limits of joint '%s' must be in order and within %g", entry.key,
                              CW_MAX_LENGTH_M);
    return CW_OK;
}

static cw_status read_own_range(cw_yaml entry, cw_joint *joint, cw_warnings *warnings, cw_error *error) {
    const bool has_low = cw_yaml_get(entry, "min_position").node;
    const bool has_high = cw_yaml_get(entry, "max_position").node;
    const double reach_before = cw_max(fabs(joint->lower), fabs(joint->upper));
    CW_TRY(read_range(entry, &joint->lower, &joint->upper, error));
    joint->soft_lower = has_low ? joint->lower : cw_min(joint->soft_lower, joint->upper);
    joint->soft_upper = has_high ? joint->upper : cw_max(joint->soft_upper, joint->lower);
    joint->omits_limits = false;
    if (joint->kind == CW_REVOLUTE && reach_before <= LIKELY_RADIANS &&
        cw_max(fabs(joint->lower), fabs(joint->upper)) > LIKELY_RADIANS)
        cw_warn(warnings, "the limits of joint '%s', %g to %g, are read as radians; for degrees write !degrees",
                joint->name, joint->lower, joint->upper);
    return CW_OK;
}

/* As in MoveIt, min_position and max_position apply even if has_position_limits is false. */
static cw_status read_positions(cw_yaml entry, cw_joint *joint, int part, cw_warnings *warnings, cw_error *error) {
    const cw_yaml flag = cw_yaml_get(entry, "has_position_limits");
    bool has_limits = true;
    if (flag.node)
        CW_TRY(cw_yaml_bool(flag, &has_limits, error));
    if (!has_limits && cw_has_position_limits(joint))
        cw_warn(warnings, "joint '%s' keeps its position limits despite has_position_limits: false, as in MoveIt",
                entry.key);
    if (!cw_yaml_get(entry, "min_position").node && !cw_yaml_get(entry, "max_position").node)
        return CW_OK;
    if (cw_has_position_limits(joint))
        return read_own_range(entry, joint, warnings, error);
    if (part >= 0 && part < cw_translation_count(joint))
        return read_range(entry, &joint->bounds_m[part], &joint->bounds_m[part + 3], error);
    if (has_limits)
        cw_warn(warnings, "min_position and max_position of '%s' are ignored, as in MoveIt: the joint is %s", entry.key,
                cw_joint_kind_name(joint->kind));
    return CW_OK;
}

static cw_status read_joint(cw_robot *robot, cw_yaml joints, cw_yaml entry, cw_error *error) {
    int part;
    const int index = cw_find_value(robot, entry.key, &part);
    if (index < 0) {
        cw_warn(&robot->warnings, "the limits name joint '%s', which the robot lacks", entry.key);
        return CW_OK;
    }
    if (cw_yaml_get(joints, entry.key).node != entry.node)
        return CW_YAML_REFUSE(error, entry, "'%s' is given twice", entry.key);
    CW_TRY(cw_warn_of_other_keys(entry, joint_keys, &robot->warnings, error));
    CW_TRY(read_rates(entry, &robot->joints.at[index], part, &robot->warnings, error));
    return read_positions(entry, &robot->joints.at[index], part, &robot->warnings, error);
}

/* MoveIt's clients use the default scaling factors only as defaults for their requests. The robot's limits stay as they
 * are. */
static cw_status warn_of_scaling(cw_yaml root, const char *key, const char *flag, cw_warnings *warnings,
                                 cw_error *error) {
    double factor = 1;
    if (cw_yaml_get(root, key).node)
        CW_TRY(cw_yaml_number(cw_yaml_get(root, key), &factor, error));
    if (factor != 1)
        cw_warn(warnings, "%s: %s is not applied; to scale a trajectory by it, give %s %g", cw_yaml_file_name(root),
                key, flag, factor);
    return CW_OK;
}

/* A file of ROS 2 parameters holds the same keys under a node's name, ros__parameters and robot_description_planning.
 */
static cw_yaml unwrap(cw_yaml root) {
    cw_yaml inner = root;
    cw_yaml only;
    while (cw_yaml_entry(inner, 0, &only) && strcmp(only.key, "joint_limits") != 0 &&
           !cw_yaml_entry(inner, 1, &(cw_yaml){0}))
        inner = only;
    return cw_yaml_get(inner, "joint_limits").node ? inner : root;
}

static cw_status read_file(cw_yaml file, void *context, cw_error *error) {
    cw_robot *robot = context;
    const cw_yaml root = unwrap(file);
    const cw_yaml joints = cw_yaml_get(root, "joint_limits");
    if (!cw_yaml_is_map(joints))
        return CW_YAML_REFUSE(error, joints, "'joint_limits' must be a map of joints");
    /* cw_yaml_expect_keys accepts a key that only holds anchors for the rest of the file, so such a key gets no
     * warning. */
    if (cw_yaml_expect_keys(root, root_keys, NULL) != CW_OK)
        CW_TRY(cw_warn_of_other_keys(root, root_keys, &robot->warnings, error));
    CW_TRY(warn_of_scaling(root, "default_velocity_scaling_factor", "--speed-scale", &robot->warnings, error));
    CW_TRY(
        warn_of_scaling(root, "default_acceleration_scaling_factor", "--acceleration-scale", &robot->warnings, error));
    cw_yaml entry;
    for (int i = 0; cw_yaml_entry(joints, i, &entry); i++)
        CW_TRY(read_joint(robot, joints, entry, error));
    return CW_OK;
}

cw_status cw_read_joint_limits(const char *file, cw_robot *robot, cw_error *error) {
    return cw_read_yaml(file, read_file, robot, error);
}
