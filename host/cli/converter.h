/* Loads a robot that is given as xacro, MJCF or a MoveIt configuration package, through the pip package's converter. */
#ifndef CW_CLI_CONVERTER_H
#define CW_CLI_CONVERTER_H

#include "flags/settings.h"

/* Loads the robot that the flags name. It converts the files first if they need that. */
cw_status load_any_robot(const settings *given, cw_robot_options options, cw_robot **robot, cw_error *error);

#endif
