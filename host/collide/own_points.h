/* Telling the points that a sensor took of the robot itself. */
#ifndef CW_COLLIDE_OWN_POINTS_H
#define CW_COLLIDE_OWN_POINTS_H

#include "collide/arm.h"

/* Drops those that lie in a shape of the robot, or within the padding of one, and keeps the order of the rest. */
cw_status cw_drop_own_points(const cw_arm *arm, const double *q, double padding_m, const cw_pose *world_from_cloud,
                             cw_points *points);

#endif
