/* Estimates how deep an edge takes the robot into the obstacles. This ranks edges that are blocked according to the
 * sensed data. */
#ifndef CW_SENSING_PENETRATION_H
#define CW_SENSING_PENETRATION_H

#include "collide/scene.h"

/* Returns the greatest depth of any of the spheres that enclose the robot, at states sampled along the edge. It is
 * never negative. A stride above 1 takes only some of those states, which gives a quick lower bound. */
double cw_penetration_m(const cw_scene *scene, const double *from, const double *to, int stride);

#endif
