/* Sorts states into the cells of a grid in the world, by where they put the robot's tips: a point in the last body of
 * each chain. A body is a set of links that move as one. */
#ifndef CW_PLAN_TREE_PROJECTION_H
#define CW_PLAN_TREE_PROJECTION_H

#include "plan/tree/control_points.h"

typedef struct cw_projection {
    const cw_scene *scene;
    cw_control_points tips;
    cw_lattice lattice; /* A cell is the space around one vertex. */
} cw_projection;

/* The cells cover the start and all that the robot can reach. cell_size is a length in joint space, which is scaled to
 * the world. */
cw_projection cw_make_projection(const cw_scene *scene, const double *start, double cell_size);

/* Returns the index of a vertex of the lattice. */
int cw_cell_of(const cw_projection *projection, const double *q);

#endif
