/* Makes states from values that are given by joint name, and from the SRDF's named states. A column is the index of a
 * value in a state. */
#include <clearway/pose.h>
#include <clearway/states.h>
#include <string.h>

#include "collide/scene.h"
#include "model/hint.h"

/* A joint that is not planned may differ by this much from where it is held, which allows for rounding in printed
 * values. */
#define HELD_TOLERANCE 1e-6

cw_named_state cw_robot_named_state(const cw_robot *robot, int index) {
    return index >= 0 && index < robot->named_states.count ? robot->named_states.at[index] : (cw_named_state){0};
}

static int find_column(const cw_scene *scene, const char *name) {
    for (int k = 0; k < scene->space.dimension; k++)
        if (strcmp(scene->space.axes[k].name, name) == 0)
            return k;
    return -1;
}

/* Refuses a value for a joint that is not planned, unless the joint has that value already. */
static cw_status confirm_held(const cw_scene *scene, const char *name, double value, cw_error *error) {
    const cw_robot *robot = scene->arm ? scene->arm->without_attachments->robot : NULL;
    int part = -1;
    const int index = robot ? cw_find_value(robot, name, &part) : -1;
    if (index < 0)
        return CW_REFUSE(error, "there is no joint '%s'%s", name, cw_hint_for(name, robot, CW_JOINTS, NULL).text);
    const cw_joint *joint = &robot->joints.at[index];
    if (!cw_is_active(joint))
        return CW_OK;
    if (part < 0 && cw_joint_value_count(joint) > 1)
        return CW_REFUSE(error, "joint '%s' has several values; name each, such as '%s%s'", name, name,
                         cw_value_suffix(joint, 0));
    const double held = scene->arm->selection.all_joint_values[joint->first_value + (part < 0 ? 0 : part)];
    if (fabs(value - held) <= HELD_TOLERANCE)
        return CW_OK;
    return CW_REFUSE(error, "the state puts joint '%s' at %g, but that joint is not planned, and is held at %g", name,
                     value, held);
}

/* is_set: [joint_count] marks the values of the state that have been given. */
static cw_status apply(const cw_scene *scene, const cw_named_state *given, double *state, bool *is_set,
                       cw_error *error) {
    for (int i = 0; i < given->count; i++) {
        const int column = find_column(scene, given->joint_names[i]);
        if (column < 0) {
            CW_TRY(confirm_held(scene, given->joint_names[i], given->values[i], error));
            continue;
        }
        if (is_set[column] && state[column] != given->values[i])
            return CW_REFUSE(error, "joint '%s' is given both as %g and as %g%s", given->joint_names[i], state[column],
                             given->values[i], given->group ? "; pick one state as 'group/name'" : "");
        state[column] = given->values[i];
        is_set[column] = true;
    }
    return CW_OK;
}

cw_status cw_state_from_values(const cw_scene *scene, const char *const *joint_names, const double *values, int count,
                               const double *base, double *state, cw_error *error) {
    bool is_set[CW_MAX_JOINTS] = {0};
    if (!scene || !state || (count > 0 && (!joint_names || !values)))
        return CW_REFUSE(error, "a state needs a scene, and a name for each value");
    CW_TRY(apply(scene, &(cw_named_state){.joint_names = joint_names, .values = values, .count = count}, state, is_set,
                 error));
    for (int k = 0; k < scene->space.dimension; k++) {
        if (!is_set[k] && !base)
            return CW_REFUSE(error, "the state has no value for joint '%s'", scene->space.axes[k].name);
        if (!is_set[k])
            state[k] = base[k];
    }
    return CW_OK;
}

static cw_status find_rest_state(const cw_arm *arm, double *state) {
    const cw_robot *robot = arm->without_attachments->robot;
    cw_arena scratch = {0};
    double *all_joint_values;
    CW_ALLOCATE(&scratch, all_joint_values, robot->value_count);
    cw_rest_posture(robot, all_joint_values);
    for (int i = 0; i < arm->selection.joints.count; i++) {
        const cw_joint *joint = &robot->joints.at[arm->selection.joints.at[i]];
        for (int k = 0; k < cw_joint_value_count(joint); k++)
            *state++ = all_joint_values[joint->first_value + k];
    }
    cw_arena_free(&scratch);
    return CW_OK;
}

static bool has_name(const cw_named_state *state, const char *name) {
    const size_t length = strlen(state->group);
    const bool names_group = strncmp(name, state->group, length) == 0 && name[length] == '/';
    return strcmp(name, state->name) == 0 || (names_group && strcmp(name + length + 1, state->name) == 0);
}

static bool sets_planned_joint(const cw_scene *scene, const cw_named_state *state) {
    for (int i = 0; i < state->count; i++)
        if (find_column(scene, state->joint_names[i]) >= 0)
            return true;
    return false;
}

static cw_status refuse_name(const cw_scene *scene, const char *name, cw_error *error) {
    const cw_robot *robot = scene->arm->without_attachments->robot;
    char known[600] = "";
    for (int i = 0; i < robot->named_states.count; i++)
        if (sets_planned_joint(scene, &robot->named_states.at[i]))
            CW_APPEND(known, ", '%s'", robot->named_states.at[i].name);
    return CW_REFUSE(error, "the planned joints have no state named '%.200s'; they have 'rest'%s", name, known);
}

cw_status cw_state_from_name(const cw_scene *scene, const char *name, const double *base, double *state,
                             cw_error *error) {
    if (!scene || !scene->arm || !name || !state)
        return CW_REFUSE(error, "a named state needs a scene with a robot, and a name");
    const cw_robot *robot = scene->arm->without_attachments->robot;
    double made[CW_MAX_JOINTS] = {0};
    bool is_set[CW_MAX_JOINTS] = {0};
    bool is_found = false;
    CW_TRY(cw_finish(find_rest_state(scene->arm, made), error));
    for (int i = 0; i < robot->named_states.count; i++) {
        const cw_named_state *named = &robot->named_states.at[i];
        if (!has_name(named, name) || !sets_planned_joint(scene, named))
            continue;
        CW_TRY(apply(scene, named, made, is_set, error));
        is_found = true;
    }
    if (!is_found && strcmp(name, "rest") != 0)
        return refuse_name(scene, name, error);
    for (int k = 0; k < scene->space.dimension; k++)
        state[k] = is_found && base && !is_set[k] ? base[k] : made[k];
    return CW_OK;
}

cw_status cw_link_poses(const cw_scene *scene, const double *states, int count, const char *link, cw_placement *poses,
                        cw_error *error) {
    if (!scene || count < 0 || (count > 0 && (!states || !poses)))
        return CW_REFUSE(error, "poses need a scene, states and room for the poses");
    for (int i = 0; i < count; i++)
        CW_TRY(cw_link_pose(scene, states + (size_t)i * scene->space.dimension, link, &poses[i], error));
    return CW_OK;
}
