/* Sorts points into the cells of a grid, in Morton order. */
#ifndef CW_GEOMETRY_MORTON_SORT_H
#define CW_GEOMETRY_MORTON_SORT_H

#include <stddef.h>

#include "geometry/point.h"

enum { CW_MAX_GRID_BITS = 18 }; /* Limits a table of cells to a megabyte. */

/* A strided view of a caller's points. */
typedef struct cw_point_view {
    const float *xyz;
    const float *radii; /* [count], or NULL. */
    size_t stride;      /* In floats. */
    float least_radius;
    int count;
} cw_point_view;

/* The least and the greatest of each coordinate and of the radius. */
typedef struct cw_point_range {
    cw_point low, high;
} cw_point_range;

/* A box that is halved `bits` times. A cell's Morton code has a bit for each halving, with the first as the highest. */
typedef struct cw_morton_grid {
    int bits;
    int axes[CW_MAX_GRID_BITS]; /* The axis of each halving. */
    float corner[3], cells_per_m[3];
} cw_morton_grid;

/* A coordinate that is NaN is left out. With no other, `low` is above `high`. */
cw_point_range cw_range_of_view(const cw_point_view *view);
cw_point_range cw_range_of_points(const cw_point *points, int count);

/* Both write the points to `sorted`, from index starts[0] on, and keep their order within a cell. Every point must lie
 * in the grid, except that one with a NaN in a view goes after the last cell. starts: [cells + 1], filled with the
 * index at which each cell begins. cursors: [cells + 1], scratch memory. */
void cw_sort_view(const cw_point_view *view, const cw_morton_grid *grid, cw_point *sorted, int *starts, int *cursors);
void cw_sort_points(const cw_point *points, int count, const cw_morton_grid *grid, cw_point *sorted, int *starts,
                    int *cursors);

#endif
