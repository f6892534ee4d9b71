/* What a robot is made of, and what in it will get in the way of planning. The robot owns all the texts. */
#ifndef CLEARWAY_INSPECT_H
#define CLEARWAY_INSPECT_H

#include <clearway/robot.h>

typedef struct cw_robot_info {
    const char *name;
    int link_count, joint_count, group_count; /* Fixed joints count too. */
} cw_robot_info;

typedef struct cw_link_info {
    const char *name;
    int boxes, spheres, cylinders, meshes, triangles;
} cw_link_info;

typedef struct cw_joint_info {
    const char *name, *kind;       /* The kind is as the URDF spells it. */
    const char *parent, *child;    /* Links. A virtual joint has no parent. */
    const char *leader;            /* The joint that it mimics, or NULL. */
    double lower, upper;           /* Narrowed by the joints that mimic it; infinite if nothing limits it. */
    double velocity, acceleration; /* 0 for no limit. */
} cw_joint_info;

CW_API cw_robot_info cw_robot_describe(const cw_robot *robot);

/* Each is all zero, or NULL, for an index out of range. */
CW_API cw_link_info cw_robot_link(const cw_robot *robot, int link);
CW_API cw_joint_info cw_robot_joint(const cw_robot *robot, int joint);
CW_API const char *cw_robot_group_name(const cw_robot *robot, int group);

/* The joints that the group plans, in the order of its columns. */
CW_API const char *cw_robot_group_joint(const cw_robot *robot, int group, int place);

typedef struct cw_touching_pair {
    const char *link, *other;
    double share;     /* Of random poses in which the two touch. */
    bool is_adjacent; /* No link with a shape lies between them. */
    bool is_hopeless; /* They are adjacent or nearly always touch, so cw_robot_write_srdf allows them. */
} cw_touching_pair;

/* The checked pairs of links that touch in any of 300 random poses, the most often first. It fills up to `capacity`
 * pairs; *count is of all. free_share, of the poses in which no pair touches, may be NULL. */
CW_API cw_status cw_robot_find_touching(const cw_robot *robot, cw_touching_pair *pairs, int capacity, int *count,
                                        double *free_share, cw_error *error);

/* An SRDF to start from. It has the groups and the rules that the robot has now, and allows the adjacent pairs and
 * those that nearly always touch. It allows no pair for never being seen to touch, which would be a guess. */
CW_API cw_status cw_robot_write_srdf(const cw_robot *robot, const char *file, cw_error *error);

#endif
