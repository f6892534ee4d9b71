/* Makes states from joint names and from an SRDF's named states. */
#ifndef CLEARWAY_STATES_H
#define CLEARWAY_STATES_H

#include <clearway/scene.h>

/* A <group_state> of the SRDF. The robot owns its strings and arrays. */
typedef struct cw_named_state {
    const char *name, *group;
    const char *const *joint_names; /* [count], as cw_scene_joint_name spells them. Mimic joints are left out. */
    const double *values;           /* [count] */
    int count;
} cw_named_state;

/* Returns all zeros if the index is out of range. */
CW_API cw_named_state cw_robot_named_state(const cw_robot *robot, int index);

/* Fills state[joint_count] from values[count], which belong to joint_names[count] in any order. A planned joint that is
 * not named takes its value from base[joint_count], or is an error if base is NULL. A joint that is not planned must
 * have the value at which it is held, since the state cannot move it. Fixed and mimic joints are skipped. */
CW_API cw_status cw_state_from_values(const cw_scene *scene, const char *const *joint_names, const double *values,
                                      int count, const double *base, double *state, cw_error *error);

/* Likewise, for the SRDF's state of that name. If several groups with planned joints have a state of that name, they
 * all apply, and "group/name" picks one. If base is NULL, the other joints are at rest: at 0, clamped into their
 * limits. The name "rest" puts every planned joint at rest, unless the SRDF has a state of that name. */
CW_API cw_status cw_state_from_name(const cw_scene *scene, const char *name, const double *base, double *state,
                                    cw_error *error);

/* Like cw_link_pose, for many states. states: [count][joint_count]; poses: [count]. */
CW_API cw_status cw_link_poses(const cw_scene *scene, const double *states, int count, const char *link,
                               cw_placement *poses, cw_error *error);

#endif
