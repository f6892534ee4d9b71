/* The parts of MoveIt's messages, as Robowflex writes them and as ROS 1 and 2 echo them. */
#ifndef CW_IO_MOVEIT_H
#define CW_IO_MOVEIT_H

#include "io/yaml.h"
#include "model/world.h"

/* A list, or a map of x, y and z. */
cw_status cw_read_point(cw_yaml value, cw_vec3 *point, cw_error *error);

/* A Pose or a Transform. Whatever is absent is the identity. */
cw_status cw_read_pose(cw_yaml value, cw_pose *pose, cw_error *error);

/* Lays a RobotState over the posture. given: [joints.count] or NULL; set for each joint that it names. */
cw_status cw_read_robot_state(cw_yaml state, const cw_robot *robot, double *posture, bool *given, cw_warnings *warnings,
                              cw_error *error);

/* Reads the obstacles of a PlanningScene, once the world's posture is set. */
cw_status cw_read_obstacles(cw_yaml scene, cw_world *world, cw_error *error);

/* Refuses a part that is not empty, because to go on without it would be unsafe. */
cw_status cw_refuse_unread(cw_yaml part, const char *what, cw_error *error);

#endif
