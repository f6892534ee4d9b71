/* Finds links that touch in most postures, as manufacturers' meshes often do. The results come from sampling and serve
 * only as advice. */
#ifndef CW_COLLIDE_TOUCHING_H
#define CW_COLLIDE_TOUCHING_H

#include "model/robot.h"

#define CW_NEARLY_ALWAYS 0.95 /* An SRDF should allow a pair that touches in this share of postures. */

/* Returns whether one link is the other's parent, ignoring links that have no shapes. */
bool cw_are_adjacent(const cw_robot *robot, int link, int other);

/* Returns the link nearest to the root that is rigidly fixed to this one. */
int cw_rigid_root(const cw_robot *robot, int link);

/* Samples random postures. (*shares)[link * links.count + other], with link < other, is the share of them in which a
 * checked pair touches, and *free_share is the share in which none does. The array lives in the arena. */
cw_status cw_measure_touching(const cw_robot *robot, cw_arena *arena, double **shares, double *free_share,
                              cw_error *error);

/* If the two are links that an SRDF should allow to collide, this appends to the error's message how to write such an
 * SRDF. The names must be the robot's own pointers. */
void cw_advise_srdf(const cw_robot *robot, const char *link, const char *other, cw_error *error);

#endif
