/* A world's robot state may change the values of an arm's unplanned joints, as when a mobile base has moved. That needs
 * another arm, which is slow to make, so each arm keeps the last few that were made from it. */
#ifndef CW_COLLIDE_ARM_CACHE_H
#define CW_COLLIDE_ARM_CACHE_H

#include "collide/arm.h"

/* Sets *moved to the arm with its unplanned joints where the world puts them, or to NULL if the given arm is right as
 * it is. Release it with cw_arm_destroy. Any thread may call this, and world may be NULL. */
cw_status cw_find_arm_in_world(const cw_arm *arm, const cw_world *world, cw_arm **moved, cw_error *error);

#endif
