/* Rows for the things that balls are checked against, and the tree of boxes above them. */
#ifndef CW_COLLIDE_SOLIDS_H
#define CW_COLLIDE_SOLIDS_H

#include "geometry/shape.h"
#include "tables.h"

typedef struct cw_solids {
    CW_LIST(cw_solid_row) rows;
    CW_LIST(cw_node_row) nodes;
} cw_solids;

void cw_store_pose(float row[12], const cw_pose *pose);

/* pose: of the solid, in the frame of what carries it. */
cw_solid_row cw_solid(int kind, cw_vec3 size, const cw_pose *pose, int owner, int piece);
cw_solid_row cw_primitive_solid(const cw_shape *shape, const cw_pose *pose, int piece);
cw_solid_row cw_triangle_solid(const cw_vec3 corners[3], int owner, int piece);

/* Appends a tree over the rows from `first_row` on. */
cw_status cw_add_box_tree(cw_arena *arena, cw_solids *solids, int first_row);

#endif
