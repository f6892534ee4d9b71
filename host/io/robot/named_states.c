/* Reads an SRDF's <group_state> elements. As in MoveIt, an entry that cannot be used is skipped with a warning. */
#include "io/robot/robot_files.h"

#include <stdio.h>

enum { MAX_JOINT_VALUES = 7 }; /* A floating joint's. */

typedef struct state_values {
    CW_LIST(const char *) names;
    cw_doubles values;
} state_values;

static cw_status add_joint_values(cw_robot *robot, const cw_joint *joint, const double *values, state_values *state) {
    for (int k = 0; k < cw_joint_value_count(joint); k++) {
        char *name;
        const size_t size = (size_t)snprintf(NULL, 0, "%s%s", joint->name, cw_value_suffix(joint, k)) + 1;
        CW_ALLOCATE(&robot->arena, name, size);
        snprintf(name, size, "%s%s", joint->name, cw_value_suffix(joint, k));
        CW_PUSH(&robot->arena, state->names, name);
        CW_PUSH(&robot->arena, state->values, values[k]);
    }
    return CW_OK;
}

static cw_status read_joint_values(const cw_element *element, cw_robot *robot, state_values *state) {
    const char *name = cw_xml_attribute(element, "name");
    const int index = name ? cw_find_joint(robot, name) : -1;
    if (index < 0) {
        cw_warn(&robot->warnings, "%s: the URDF has no joint '%s'", element->file, name ? name : "");
        return CW_OK;
    }
    const cw_joint *joint = &robot->joints.at[index];
    double values[MAX_JOINT_VALUES];
    cw_error fault;
    if (!cw_is_active(joint)) /* It is fixed, or mimics another. */
        return CW_OK;
    if (cw_xml_required_numbers(element, "value", values, cw_joint_value_count(joint), &fault) == CW_OK)
        return add_joint_values(robot, joint, values, state);
    cw_warn(&robot->warnings, "%s, so it is left out of its state", fault.message);
    return CW_OK;
}

cw_status cw_read_named_state(const cw_element *element, cw_robot *robot) {
    const char *name = cw_xml_attribute(element, "name");
    const char *group = cw_xml_attribute(element, "group");
    if (!name || !group) {
        cw_warn(&robot->warnings, "%s:%ld: <group_state> is ignored: it needs 'name' and 'group'", element->file,
                element->line);
        return CW_OK;
    }
    state_values read = {0};
    CW_EACH_CHILD(joint, element, "joint")
        CW_TRY(read_joint_values(joint, robot, &read));
    const cw_named_state state = {cw_arena_copy_text(&robot->arena, name), cw_arena_copy_text(&robot->arena, group),
                                  read.names.at, read.values.at, read.values.count};
    CW_NEED(state.name && state.group);
    CW_PUSH(&robot->arena, robot->named_states, state);
    return CW_OK;
}
