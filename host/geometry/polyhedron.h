/* Encloses a primitive in a convex polyhedron. */
#ifndef CW_GEOMETRY_POLYHEDRON_H
#define CW_GEOMETRY_POLYHEDRON_H

#include "geometry/shape.h"

/* The mesh is in the shape's frame, lives in the arena, and holds the shape's origin. It is exact for a box, and stands
 * out from a curved shape by about 1% of its radius. */
cw_status cw_wrap_primitive(cw_arena *arena, const cw_shape *shape, cw_mesh *mesh);

#endif
