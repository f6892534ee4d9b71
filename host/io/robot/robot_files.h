/* Readers for the files that describe a robot. Each fills in a robot whose package paths are already set. */
#ifndef CW_IO_ROBOT_ROBOT_FILES_H
#define CW_IO_ROBOT_ROBOT_FILES_H

#include "model/robot.h"

/* Leaves each link allowed to touch its parent, which is the rule if no SRDF follows. */
cw_status cw_read_urdf(cw_arena *scratch, const char *file, cw_robot *robot, cw_error *error);
cw_status cw_read_srdf(cw_arena *scratch, const char *file, cw_robot *robot, cw_error *error);

cw_status cw_read_joint_limits(const char *file, cw_robot *robot, cw_error *error);

#endif
