/* What a moving robot observes of a noisy occupancy grid. A region is a cube a few cells wide that moves with a body.
 * The regions lie in three layers around each body, called shells. As the robot moves along an edge, each region counts
 * the cells that it newly sweeps, and how many of those are occupied. A body is a set of links that move as one. */
#ifndef CW_SENSING_REGIONS_H
#define CW_SENSING_REGIONS_H

#include "validity/checker.h"

/* Shell 0 is the outermost, and detects an obstacle that is near. The innermost detects one that touches the robot. */
enum { CW_SHELLS = 3 };

typedef struct cw_region {
    int body;
    cw_vec3 centre; /* In the body's frame. */
} cw_region;

/* The cells that a region newly sweeps in one step, and how many of them are occupied. */
typedef struct cw_observation {
    unsigned char cells, occupied;
} cw_observation;

/* One noisy grid, prepared for one robot to observe. */
typedef struct cw_grid_view {
    cw_arena *arena;
    const cw_arm *arm;
    const cw_shape *shape;
    const cw_boxes *sensed; /* Boxes in which the data is known to be true. Nothing is observed there. */
    int side;               /* A region's side, in cells. */
    int low[3], size[3];    /* The part of the grid within the robot's reach, in cells. */
    /* A summed-area table, [size[2] + 1][size[1] + 1][size[0] + 1], of the occupied cells below each corner. The sums
     * wrap at 256, which is harmless because a region has fewer cells. */
    unsigned char *sums;
    CW_LIST(cw_region) shells[CW_SHELLS];

    /* These describe the edge last given to cw_view_edge. */
    int steps;                    /* The number of states sampled along it. */
    CW_LIST(cw_pose) poses;       /* [bodies][steps], in the grid's frame. */
    CW_LIST(cw_observation) seen; /* The result of the last cw_observe. */
} cw_grid_view;

/* The caller first sets the view's arena, arm, shape and sensed boxes. checked[link * pitch] tells whether a link is
 * checked against this grid. cell_error is the probability that a cell is wrong. */
cw_status cw_open_grid_view(cw_grid_view *view, double cell_error, double margin_m, const unsigned char *checked,
                            int pitch, cw_error *error);

/* Finds the bodies' poses along an edge, for cw_observe. */
cw_status cw_view_edge(cw_grid_view *view, const double *from, const double *to);

/* Fills view->seen with one region's observations along the current edge. */
void cw_observe(cw_grid_view *view, const cw_region *region);

/* How far from the robot a region can look. */
static inline double cw_view_reach_m(const cw_grid_view *view) { return (view->side + 2) * view->shape->bvh->cell_m; }

/* Builds a BVH of the occupied cells that lie within the sensed boxes. */
cw_status cw_sensed_cells(const cw_grid_view *view, cw_bvh *bvh);

#endif
