/* Lists a robot's links, joints and groups, and finds self-collisions that would block planning. The robot owns all the
 * returned strings. */
#ifndef CLEARWAY_INSPECT_H
#define CLEARWAY_INSPECT_H

#include <clearway/robot.h>

typedef struct cw_robot_info {
    const char *name;
    int link_count, joint_count, group_count; /* Fixed joints count too. */
    /* The obstacles in the MuJoCo (MJCF) file that the robot was converted from, if any. Every new world of the robot
     * begins with them. */
    int obstacle_count;
} cw_robot_info;

typedef struct cw_link_info {
    const char *name;
    int boxes, spheres, cylinders, meshes, triangles; /* Counts of its collision shapes. */
    int capsules, cones, ellipsoids;
} cw_link_info;

typedef struct cw_joint_info {
    const char *name, *kind;       /* The kind is as the URDF spells it. */
    const char *parent, *child;    /* The names of its links. A virtual joint has no parent. */
    const char *leader;            /* The joint that it mimics, or NULL. */
    double lower, upper;           /* Its limits, narrowed by the joints that mimic it; infinite if there are none. */
    double velocity, acceleration; /* The most that the joint allows; 0 means no limit. */
} cw_joint_info;

CW_API cw_robot_info cw_robot_describe(const cw_robot *robot);

/* Each returns all zeros, or NULL, if the index is out of range. */
CW_API cw_link_info cw_robot_link(const cw_robot *robot, int link);
CW_API cw_joint_info cw_robot_joint(const cw_robot *robot, int joint);
CW_API const char *cw_robot_group_name(const cw_robot *robot, int group);

/* Returns the name of the group's planned joint at index `place`, in the order of a state; NULL past the last. */
CW_API const char *cw_robot_group_joint(const cw_robot *robot, int group, int place);

/* Lists a link's collision shapes as triangles in its frame, for drawing. A curved shape becomes a polyhedron around
 * it. It fills at most `capacity` of corners_m[capacity][3][3], and sets *count to the number that there are. */
CW_API cw_status cw_robot_link_triangles(const cw_robot *robot, const char *link, double *corners_m, int capacity,
                                         int *count, cw_error *error);

typedef struct cw_touching_pair {
    const char *link, *other;
    double share;     /* The fraction of random states in which the two touch. */
    bool is_adjacent; /* At most one moving joint lies between them, and no link that has a shape. */
    bool is_hopeless; /* Whether cw_robot_write_srdf disables collision checks of this pair. */
    /* Why the checks are disabled: "Adjacent", "Always", "Gripper" if they touch as a gripper opens or closes, or
     * "Default" if they touch with every joint at rest. Otherwise NULL. */
    const char *reason;
    bool needs_decision; /* They often touch but their checks stay enabled, so the user should look at them. */
} cw_touching_pair;

/* Finds the checked pairs of links that touch at rest, as a gripper closes or in any of 300 random states, the most
 * frequent first. It fills at most `capacity` pairs, and sets *count to the number found. *free_share is the fraction
 * of states in which no pair touches; free_share may be NULL. */
CW_API cw_status cw_robot_find_touching(const cw_robot *robot, cw_touching_pair *pairs, int capacity, int *count,
                                        double *free_share, cw_error *error);

/* Writes an SRDF to start from. It keeps the robot's groups, named states and collision rules. A robot with no groups
 * gets one for each arm and gripper. It disables checks of the pairs that have a cw_touching_pair.reason, and lists
 * those that need a decision as comments. It does not disable a pair merely because it was never seen to touch, since
 * that would be a guess. */
CW_API cw_status cw_robot_write_srdf(const cw_robot *robot, const char *file, cw_error *error);

#endif
