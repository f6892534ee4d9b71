/* How far rounding can move the shapes of a pair, when the kernels test their convex hulls in floats. */
#ifndef CW_COLLIDE_FLOAT_ALLOWANCE_H
#define CW_COLLIDE_FLOAT_ALLOWANCE_H

#include "collide/arm.h"

/* Fills allowances_m, [pairs.count]. They leave out the rounding of the obstacles, which depends on the scene. */
void cw_find_float_allowances(const cw_arm *arm, float *allowances_m);

#endif
