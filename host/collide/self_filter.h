/* Telling the points that a sensor took of the robot itself. */
#ifndef CW_COLLIDE_SELF_FILTER_H
#define CW_COLLIDE_SELF_FILTER_H

#include "collide/arm.h"

struct cw_self_filter;

/* Those that lie in a shape of the robot at q, or within the padding of one. */
cw_status cw_open_self_filter(cw_arena *scratch, const cw_arm *arm, const double *q, double padding_m,
                              const cw_pose *world_from_cloud, struct cw_self_filter **own);

/* Its user is such a set. */
cw_point_filter cw_filter_robot_points;

#endif
