/* The parts of MoveIt's messages, as Robowflex writes them and as ROS 1 and 2 echo them. */
#ifndef CW_IO_MOVEIT_H
#define CW_IO_MOVEIT_H

#include <clearway/pose.h>

#include "io/yaml.h"
#include "model/world.h"

/* A list, or a map of x, y and z. */
cw_status cw_read_point(cw_yaml value, cw_vec3 *point, cw_error *error);

/* A Pose or a Transform. Whatever is absent is the identity. */
cw_status cw_read_pose(cw_yaml value, cw_pose *pose, cw_error *error);

/* Lays a RobotState over the posture. given: [value_count], set for each value that it gives. */
cw_status cw_read_robot_state(cw_yaml state, const cw_robot *robot, double *posture, bool *given, cw_warnings *warnings,
                              cw_error *error);

/* Reads the obstacles of a PlanningScene, once the world's posture is set. */
cw_status cw_read_obstacles(cw_yaml scene, cw_world *world, cw_unknown_space unknown, cw_error *error);

/* Refuses a part that is not empty, because to go on without it would be unsafe. */
cw_status cw_refuse_unread(cw_yaml part, const char *what, cw_error *error);

/* A list, or a map of x, y, z and perhaps w. */
cw_status cw_read_components(cw_yaml value, double *numbers, int count, cw_error *error);
cw_status cw_read_primitive(cw_yaml primitive, cw_shape *shape, cw_error *error);

/* Where the frame that a header names is, at that posture. */
cw_status cw_read_frame(const cw_world *world, const double *posture, cw_yaml header, cw_pose *pose, cw_error *error);

/* A RobotState's attached objects, once the posture has been read from it. */
cw_status cw_read_held_objects(cw_yaml state, cw_world *world, const double *posture, cw_error *error);

typedef struct cw_constraint_reader {
    cw_arena *arena;
    const cw_world *world;
    const double *posture;
    cw_error *error;
} cw_constraint_reader;

/* Sets the goal's bounds. Where a constraint has several regions, `choice` picks one of the *ways to combine them. */
cw_status cw_read_pose_bounds(cw_constraint_reader *r, cw_yaml constraints, int choice, int *ways, cw_goal *goal);

cw_status cw_read_text_scene(cw_arena *scratch, const char *file, cw_world *world, cw_error *error);

#endif
