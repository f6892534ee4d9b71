/* Lists the pairs of bodies that an arm must check. A body is a set of links that move as one. */
#ifndef CW_COLLIDE_ARM_PAIRS_H
#define CW_COLLIDE_ARM_PAIRS_H

#include "collide/arm.h"

/* Fills the arm's `pairs`, and its `terms`: the joints between each pair's bodies. Call cw_add_shape_rows first. */
cw_status cw_add_pairs(cw_arm *arm);

/* Whether some link of one body is checked against some link of the other. checked: [links.count][pitch]. */
bool cw_bodies_checked(const cw_arm *arm, const unsigned char *checked, int pitch, int body, int other);

#endif
