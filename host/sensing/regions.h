/* What a moving robot observes of a noisy grid. Its regions are cubes of a few cells, in three shells around each body.
 * Each counts the occupied among the cells that it newly sweeps. */
#ifndef CW_SENSING_REGIONS_H
#define CW_SENSING_REGIONS_H

#include "validity/checker.h"

/* The outermost comes first. It sees an obstacle that is near, and the innermost one that touches. */
enum { CW_SHELLS = 3 };

typedef struct cw_region {
    int body;
    cw_vec3 centre;
} cw_region;

typedef struct cw_observation {
    unsigned char cells, occupied;
} cw_observation;

typedef struct cw_grid_view {
    cw_arena *arena;
    const cw_arm *arm;
    const cw_shape *shape;
    const cw_boxes *sensed; /* Where nothing is observed, since the truth is known. */
    int side;               /* Of a region, in cells. */
    int low[3], size[3];    /* In cells. */
    unsigned char *sums;    /* [size + 1], of the occupied cells below each corner. They wrap, as no region has 256. */
    CW_LIST(cw_region) shells[CW_SHELLS];

    /* Of the edge under way. */
    int steps;
    CW_LIST(cw_pose) poses; /* [bodies][steps], in the grid's frame. */
    CW_LIST(cw_observation) seen;
} cw_grid_view;

/* The arena, the arm, the shape and the sensed boxes are set. checked: [links], at that pitch. */
cw_status cw_open_grid_view(cw_grid_view *view, double cell_error, double margin_m, const unsigned char *checked,
                            int pitch, cw_error *error);

cw_status cw_view_edge(cw_grid_view *view, const double *from, const double *to);

/* Fills view->seen for one region, along that edge. */
void cw_observe(cw_grid_view *view, const cw_region *region);

/* How far from the robot a region can look. */
static inline double cw_view_reach_m(const cw_grid_view *view) { return (view->side + 2) * view->shape->bvh->cell_m; }

/* The occupied cells within the sensed boxes. */
cw_status cw_sensed_cells(const cw_grid_view *view, cw_bvh *bvh);

#endif
