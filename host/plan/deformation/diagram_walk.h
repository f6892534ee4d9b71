/* Finds a route through the free cells of a grid from one corner to the opposite one, and asks about few cells. */
#ifndef CW_PLAN_DEFORMATION_DIAGRAM_WALK_H
#define CW_PLAN_DEFORMATION_DIAGRAM_WALK_H

#include "base/arena.h"

typedef struct cw_cell {
    int row, column;
} cw_cell;

typedef CW_LIST(cw_cell) cw_cells;

/* Returns whether a cell is free. It may be asked about a cell more than once, and must give the same answer. The two
 * corners must be free. */
typedef bool cw_cell_test(cw_cell cell, void *user);

/* Fills `route` with cells that touch at sides or corners, from (0, 0) to `last`. It is empty if there is no route. */
cw_status cw_walk_grid(cw_arena *arena, cw_cell last, cw_cell_test *is_free, void *user, cw_cells *route);

#endif
