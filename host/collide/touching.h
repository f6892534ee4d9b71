/* Links that touch in most poses, as makers' meshes often do. It is for advice, and proves nothing. */
#ifndef CW_COLLIDE_TOUCHING_H
#define CW_COLLIDE_TOUCHING_H

#include "model/robot.h"

#define CW_NEARLY_ALWAYS 0.95

bool cw_are_adjacent(const cw_robot *robot, int link, int other);

/* The highest link that is fixed to this one. */
int cw_rigid_root(const cw_robot *robot, int link);

/* Each pair that is checked and touches: shares[link * links.count + other], with the first below the second. */
cw_status cw_measure_touching(const cw_robot *robot, cw_arena *arena, double **shares, double *free_share,
                              cw_error *error);

/* If the two are links that an SRDF should allow, this adds to the message how to get one. */
void cw_advise_srdf(const cw_robot *robot, const char *link, const char *other, cw_error *error);

#endif
