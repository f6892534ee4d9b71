/* Writes an arm's shapes into the kernels' tables. A body is a set of links that move as one. A cluster is a few
 * neighbouring spheres of one link, and a solid is a shape or a part of one. */
#ifndef CW_COLLIDE_ARM_SHAPES_H
#define CW_COLLIDE_ARM_SHAPES_H

#include "collide/arm.h"

/* Fills the arm's `body_rows`, `clusters`, `spheres` and `solids`, once its bodies are made. */
cw_status cw_add_shape_rows(cw_arm *arm);

#endif
