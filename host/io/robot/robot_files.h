/* Readers for the files that describe a robot. Each fills in a robot whose package paths are already set. */
#ifndef CW_IO_ROBOT_ROBOT_FILES_H
#define CW_IO_ROBOT_ROBOT_FILES_H

#include "io/xml.h"
#include "model/robot.h"

/* These read `text` instead of the file, unless it is NULL. The URDF's reader leaves each link allowed to touch its
 * parent, which is the rule if no SRDF follows. */
cw_status cw_read_urdf(cw_arena *scratch, const char *file, const char *text, cw_robot *robot, cw_error *error);
cw_status cw_read_srdf(cw_arena *scratch, const char *file, const char *text, cw_robot *robot, cw_error *error);

/* Reads one <group_state> of an SRDF. */
cw_status cw_read_named_state(const cw_element *element, cw_robot *robot);

cw_status cw_read_joint_limits(const char *file, cw_robot *robot, cw_error *error);

#endif
