/* The self filter removes from a point cloud the points that lie on the robot itself. */
#ifndef CW_COLLIDE_SELF_FILTER_H
#define CW_COLLIDE_SELF_FILTER_H

#include "collide/arm.h"

struct cw_self_filter;

/* Creates a filter for the points that lie in a shape of the robot at q, or within padding_m of one. It lives in the
 * arena. */
cw_status cw_open_self_filter(cw_arena *scratch, const cw_arm *arm, const double *q, double padding_m,
                              const cw_pose *world_from_cloud, struct cw_self_filter **result);

/* Removes those points and returns how many are left. Its `user` argument is a cw_self_filter. */
cw_point_filter cw_filter_robot_points;

#endif
