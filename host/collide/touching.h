/* Finds links that touch in every posture, as manufacturers' meshes often do. The results come from sampling. */
#ifndef CW_COLLIDE_TOUCHING_H
#define CW_COLLIDE_TOUCHING_H

#include "model/robot.h"

/* Allows the checked pairs that touch in every posture that it tries, since the robot would have no free state
 * otherwise. Each goes into robot->always_touching, and gets a warning. */
cw_status cw_allow_always_touching(cw_arena *scratch, cw_robot *robot);

/* If the two are links that an SRDF should allow to collide, this appends to the error's message how to write such an
 * SRDF. The names must be the robot's own pointers. */
void cw_advise_srdf(const cw_robot *robot, const char *link, const char *other, cw_error *error);

#endif
