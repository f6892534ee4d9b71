/* Finds the links and joints that path constraints name, and refuses constraints that cannot be kept. The option
 * `upright` holds all the constraints on links' poses. A column is an index into a state. */
#include "validity/constraint_lookup.h"

#include "kinematics/pose_bound.h"
#include "model/hint.h"

static int find_column(const cw_space *space, const char *name) {
    for (int i = 0; i < space->dimension; i++)
        if (strcmp(space->axes[i].name, name) == 0)
            return i;
    return -1;
}

/* A joint that is not planned cannot move into its bound, so it must be held there. */
static cw_status confirm_held_within(const cw_arm *arm, const cw_joint_bound *bound, cw_error *error) {
    int part;
    const int index = arm ? cw_find_value(arm->robot, bound->joint, &part) : -1;
    if (index < 0)
        return CW_REFUSE(error, "there is no joint '%s' to constrain%s", bound->joint,
                         cw_hint_for(bound->joint, arm ? arm->robot : NULL, CW_JOINTS, NULL).text);
    const cw_joint *joint = &arm->robot->joints.at[index];
    if (!cw_is_active(joint))
        return CW_REFUSE(error, "joint '%s' is fixed or a mimic, so it cannot be constrained", bound->joint);
    if (part < 0 && cw_joint_value_count(joint) > 1)
        return CW_REFUSE(error, "joint '%s' has several values; constrain each, as in '%s%s'", joint->name, joint->name,
                         cw_value_suffix(joint, 0));
    const double held = arm->selection.all_joint_values[joint->first_value + (part < 0 ? 0 : part)];
    const double value = joint->kind == CW_CONTINUOUS ? held - cw_revolutions_from(bound, held) : held;
    if (value < bound->lower - CW_JOINT_ROUNDING || value > bound->upper + CW_JOINT_ROUNDING)
        return CW_REFUSE(error, "joint '%s' is not planned, and is held at %g, outside its bound of %g to %g",
                         bound->joint, held, bound->lower, bound->upper);
    return CW_OK;
}

static cw_status resolve_joint_bound(const cw_scene *scene, const cw_joint_bound *bound, int16_t *found,
                                     cw_error *error) {
    if (!bound->joint)
        return CW_REFUSE(error, "a joint's bound needs the joint's name");
    if (!(bound->lower <= bound->upper && cw_is_within_max_length(cw_vec(bound->lower, bound->upper, 0))))
        return CW_REFUSE(error, "the bounds of joint '%s' must be in order and within %g", bound->joint,
                         CW_MAX_LENGTH_M);
    const int column = find_column(&scene->space, bound->joint);
    *found = -1;
    if (column < 0)
        return confirm_held_within(scene->arm, bound, error);
    const cw_axis *axis = &scene->space.axes[column];
    if (axis->quaternion_part)
        return CW_REFUSE(error, "'%s' is part of a quaternion; constrain the link's orientation instead", axis->name);
    if (!axis->wraps || bound->upper - bound->lower < 2 * CW_PI)
        *found = (int16_t)column;
    return CW_OK;
}

cw_status cw_resolve_constraints(cw_workspace *workspace, const cw_scene *scene, const cw_check_options *options,
                                 int16_t *columns, cw_error *error) {
    if (options->upright_count < 0 || options->upright_count > CW_MAX_BOUNDS ||
        (options->upright_count > 0 && !options->upright))
        return CW_REFUSE(error, "a path may have up to %d bounds", CW_MAX_BOUNDS);
    if (options->joint_bound_count < 0 || options->joint_bound_count > CW_MAX_JOINT_BOUNDS ||
        (options->joint_bound_count > 0 && !options->joint_bounds))
        return CW_REFUSE(error, "a path may have up to %d bounds on joints", CW_MAX_JOINT_BOUNDS);
    if (options->upright_count > 0 && !workspace->path_bounds)
        CW_ALLOCATE(&workspace->arena, workspace->path_bounds, CW_MAX_BOUNDS);
    for (int i = 0; i < options->upright_count; i++)
        CW_TRY(cw_resolve_bound(scene->arm, &options->upright[i], &workspace->path_bounds[i], error));
    for (int i = 0; i < options->joint_bound_count; i++)
        CW_TRY(resolve_joint_bound(scene, &options->joint_bounds[i], &columns[i], error));
    return CW_OK;
}
