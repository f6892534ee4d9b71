/* How deep an edge takes the robot into the world's obstacles, for ranking edges that the data says are blocked. */
#ifndef CW_SENSING_PENETRATION_H
#define CW_SENSING_PENETRATION_H

#include "collide/scene.h"

/* An estimate: the deepest of the robot's outer balls, at states along the edge. Never below zero. */
double cw_penetration_m(const cw_scene *scene, const double *from, const double *to);

#endif
