/* Makes an arm from a robot and a selection of its joints. */
#ifndef CW_COLLIDE_ARM_BUILD_H
#define CW_COLLIDE_ARM_BUILD_H

#include "collide/arm.h"

/* Makes a copy of the arm with its unplanned joints where the world's robot state puts them. */
cw_status cw_create_arm_in_world(const cw_arm *arm, const cw_world *world, cw_arm **copy, cw_error *error);

/* Makes an arm that plans the selection's joints and holds the others at its values, whatever a world says. It does
 * not look for pairs of links that can be skipped, so it is quick to make and slower to check. */
cw_status cw_create_unpruned_arm(const cw_robot *robot, const cw_selection *selection, cw_arm **arm, cw_error *error);

/* Builds the kernels' tables, the step and the rounding allowances from the arm's bodies and shapes. It does not prune
 * pairs. The step is about how far the robot moves between two samples of an edge. */
cw_status cw_make_arm_tables(cw_arm *arm);

/* Sets the extent (a bound on the robot's distance from the origin), the step and the rounding allowances from the
 * tables. */
void cw_set_arm_scales(cw_arm *arm);

#endif
