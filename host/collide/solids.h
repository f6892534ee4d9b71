/* Solids are the shapes that the kernels check spheres against. This makes their table rows, and the AABB tree over
 * them. */
#ifndef CW_COLLIDE_SOLIDS_H
#define CW_COLLIDE_SOLIDS_H

#include "geometry/shape.h"
#include "tables.h"

typedef struct cw_solids {
    CW_LIST(cw_solid_row) rows;
    CW_LIST(cw_node_row) nodes;
} cw_solids;

/* Stores the x, y and z axes, then the origin. */
void cw_store_pose(float row[12], const cw_pose *pose);

/* pose is the solid's, in the frame of the body or world that carries it. kind is a CW_SOLID_ value,
 * which sets the meaning of size (half sides for a box). owner is the link or obstacle that the solid belongs to, and
 * piece identifies its true shape to the exact test. */
cw_solid_row cw_solid(int kind, cw_vec3 size, const cw_pose *pose, int owner, int piece);
cw_solid_row cw_primitive_solid(const cw_shape *shape, const cw_pose *pose, int piece);
cw_solid_row cw_triangle_solid(const cw_vec3 corners[3], int owner, int piece);

/* Appends a tree over the rows from `first_row` on. */
cw_status cw_add_box_tree(cw_arena *arena, cw_solids *solids, int first_row);

/* Copies the boxes of the leaves. There must be 1 to CW_MAX_SOLID_BOXES solids, each with a leaf. */
void cw_list_solid_boxes(const cw_solids *solids, cw_solid_boxes *boxes);

#endif
