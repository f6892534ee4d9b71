/* Telling the points that a sensor took of the robot itself. */
#ifndef CW_COLLIDE_OWN_POINTS_H
#define CW_COLLIDE_OWN_POINTS_H

#include "collide/arm.h"

struct cw_own_points;

/* Those that lie in a shape of the robot at q, or within the padding of one. */
cw_status cw_find_own_points(cw_arena *scratch, const cw_arm *arm, const double *q, double padding_m,
                             const cw_pose *world_from_cloud, struct cw_own_points **own);

/* Its user is such a set. */
cw_point_filter cw_drop_own_points;

#endif
